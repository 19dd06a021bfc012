"""The figures of experiments."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from scenarios.experiments.calibration import MOST_OBSERVATIONS
from scenarios.experiments.measures import MEASURES
from scenarios.experiments.outcome import Outcome
from scenarios.experiments.ranges import Range
from scenarios.experiments.yields import growth_curves
from scenarios.figures.maps import draw_key, plot_map
from scenarios.figures.style import (
    AGENTS,
    AGGREGATE,
    MUTED,
    PALETTE,
    RECORD,
    house_style,
    new_figure,
)
from scenarios.results.data import RunData
from scenarios.results.units import Scale, Units

THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")
_SWEPT = ("final_stock_t", "mean_harvest_t")
_BARS = {
    "morris": {"mu_star": "Mean size of effect, mu*", "sigma": "Its spread, sigma"},
    "sobol": {"total": "Total", "first": "First order"},
}


@house_style()
def swept(runs: pd.DataFrame, key: str, coloured: str | None, units: Units) -> Figure:
    """Draw each run, and the means, against one key."""
    figure, axes = panels(len(_SWEPT))
    numeric = runs[key].dtype.kind in "if"
    runs = runs.assign(x=runs[key] if numeric else runs[key].astype(str))
    runs = runs.assign(**{column: units.plain.of(runs[column]) for column in _SWEPT})
    groups = list(runs.groupby(coloured, sort=False)) if coloured else [(None, runs)]
    for ax, column in zip(axes, _SWEPT, strict=True):
        label = MEASURES[column].label(units)
        for (value, group), colour in zip(groups, PALETTE, strict=False):
            means = group.groupby("x", sort=numeric)[column].mean()
            ax.plot(group.x, group[column], ".", color=colour, alpha=0.3)
            ax.plot(means, "o-" if numeric else "D", color=colour, ms=4, label=str(value))
        ax.set(title=label, xlabel=key, ylim=(0, 1.08 * runs[column].max() or 1))
        ax.yaxis.set_major_formatter(THOUSANDS)
        if numeric:
            ax.xaxis.set_major_formatter(THOUSANDS)
            ax.locator_params(axis="x", nbins=4)
        else:
            ax.margins(x=0.15)
            ax.set_xticks(ax.get_xticks(), runs.x.unique(), rotation=25, ha="right")
    if coloured:
        shared_legend(figure, axes[0], coloured)
    return figure


@house_style()
def trajectories(outcome: Outcome) -> Figure:
    """Draw each scenario's median and band through the years."""
    plain, take = outcome.units.plain, outcome.units.take
    traced = {
        "stock_end_t": (plain, "Stock ({}). Dotted: the aggregate model under the same demand"),
        "harvest_t": (plain, "Harvest ({})"),
        "kg_per_worker_day": (take, "Take ({} a worker-day)"),
    }
    figure, axes = panels(len(traced), across=1, height_in=2.3)
    groups = outcome.tables["trajectories"].groupby("scenario", sort=False)
    for (label, bands), colour in zip(groups, PALETTE, strict=False):
        aggregate = plain.of(bands.aggregate_stock_end_t_median)
        axes[0].plot(bands.year, aggregate, ":", c=colour, lw=1.2)
        for ax, (column, (scale, _)) in zip(axes, traced.items(), strict=True):
            low, mid, high = (scale.of(bands[f"{column}_{n}"]) for n in ("low", "median", "high"))
            ax.fill_between(bands.year, low, high, color=colour, alpha=0.2, lw=0)
            # The space keeps a label that starts with an underscore in the legend.
            ax.plot(bands.year, mid, c=colour, label=f" {label}")
    for ax, (scale, heading) in zip(axes, traced.values(), strict=True):
        ax.set(title=heading.format(scale.unit), ylim=0, xlim=axes[0].get_xlim())
        ax.yaxis.set_major_formatter(THOUSANDS)
        ax.locator_params(axis="x", integer=True)
    shared_legend(figure, axes[0])
    return figure


@house_style()
def final_maps(labels: Sequence[str], results: Iterable[RunData]) -> Figure:
    """Draw the ground at the end of each run. Only one run need be in memory at a time."""
    across = 2 if len(labels) in (2, 4) else 3
    figure, axes = panels(len(labels), across)
    figure.set_figheight(1.7 + 7.5 / across * math.ceil(len(labels) / across))
    any_closed = False
    for ax, label, result in zip(axes, labels, results, strict=True):
        landscape, closed = result.landscape, result.history.closed[-1]
        gone = 100 * (1 - result.history.stock_t[-1] / landscape.ground.capacity_t)
        plot_map(
            landscape, gone, ax, label=None, limits=(0, 100), closed=closed, plants=result.plants
        )
        ax.set_title(label)
        any_closed |= bool(closed.any())
    bar = figure.colorbar(ax.images[-1], ax=axes, location="bottom", shrink=0.6, pad=0.02)
    draw_key(
        bar,
        f"{result.units.title}: capacity gone at the end (%)",
        landscape,
        any_closed,
        result.plants,
    )
    return figure


@house_style()
def yield_curves(outcome: Outcome) -> Figure:
    """Draw the yield that holds each stock steady."""
    summary, (aggregate, own) = outcome.summary, growth_curves(outcome.scenario)
    figure = new_figure()
    ax = figure.add_subplot()
    name = "Aggregate, refitted" if summary["aggregate_refitted"] else "Aggregate"
    lines, scale = {aggregate: ("-", name)}, outcome.units.plain
    lines.setdefault(own, (":", "With the stands' growth and K"))
    for line, (dashes, name) in lines.items():
        stock_t = np.linspace(0, line.capacity_t, 200)
        label = f"{name}\n{line.label}, a = {line.a:.5g}"
        ax.plot(
            *scale.of(np.array([stock_t, line.growth_t(stock_t)])), dashes, c=AGGREGATE, label=label
        )
    if "curve" in outcome.tables:
        points = scale.of(outcome.tables["curve"][["stock_t", "yield_t"]].to_numpy().T)
        ax.plot(*points, "o-", c=AGENTS, label="Spatial, taking a fixed share")
    quota = scale.of(summary["agents_msy_t"])
    ax.axhline(quota, c=AGENTS, ls="--", lw=1, label="Spatial, quota without mining")
    interval = scale.of(np.nan_to_num(summary["agents_msy_interval_t"]))
    ax.axhspan(*interval, color=AGENTS, alpha=0.15, lw=0)
    ax.set(xlabel=f"Stock after harvest ({scale.unit})", ylabel=f"Yield ({scale.unit} a year)")
    ax.set(xlim=0, ylim=0)
    ax.locator_params(axis="x", nbins=6)
    ax.xaxis.set_major_formatter(THOUSANDS)
    ax.yaxis.set_major_formatter(THOUSANDS)
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@house_style()
def gap_by_cause(causes: pd.DataFrame, scale: Scale) -> Figure:
    """Draw each cause's share of the gap in yield."""
    figure, ax = rows_figure(len(causes))
    gap = scale.of(causes.gap_t)
    ax.barh(range(len(causes)), gap, 0.6, color=np.where(gap < 0, MUTED, AGENTS))
    spans(ax, scale.of(causes.low_t), scale.of(causes.high_t), color=RECORD)
    ax.axvline(0, c=RECORD, lw=0.8)
    ax.set_xlabel(f"Yield lost against the aggregate model ({scale.unit} a year)")
    ax.xaxis.set_major_formatter(THOUSANDS)
    name_rows(ax, causes.cause.tolist())
    return figure


@house_style()
def policies(outcome: Outcome, ranges: Sequence[Range]) -> Figure:
    """Draw every policy tried against each key."""
    summary, trials = outcome.summary, outcome.tables["trials"]
    goal = summary["objective"]
    label, scale = MEASURES[goal].label(outcome.units), MEASURES[goal].scale(outcome.units)
    trials, score = trials.assign(**{goal: scale.of(trials[goal])}), scale.of(summary["score"])
    safe, risky = trials[trials.within_risk], trials[~trials.within_risk]
    figure, axes = panels(len(ranges), height_in=3.2)
    for ax, one in zip(axes, ranges, strict=True):
        ax.plot(one.key, goal, "o", data=safe, c=AGENTS, ms=4, label="Within the risk")
        ax.plot(one.key, goal, "x", data=risky, c=AGGREGATE, ms=5, label="Too risky")
        best = summary["best"][one.key]
        ax.plot(best, score, "o", c=RECORD, mfc="none", ms=11, label="Winner, fresh seeds")
        ax.set(xlabel=one.key, xscale="log" if one.log else "linear", title=label)
        ax.yaxis.set_major_formatter(THOUSANDS)
    shared_legend(figure, axes[0])
    return figure


@house_style()
def ranked_keys(method: str, measure: str, table: pd.DataFrame) -> Figure:
    """Draw one measure's indices, the largest first."""
    bars = _BARS[method]
    table = table.sort_values(next(iter(bars)), ascending=False, kind="stable")
    figure, ax = rows_figure(len(table))
    for (column, label), shift, colour in zip(
        bars.items(), (-0.18, 0.18), (AGENTS, PALETTE[5]), strict=True
    ):
        ax.barh(np.arange(len(table)) + shift, table[column], 0.34, color=colour, label=label)
        if (margin := table.get(f"{column}_margin")) is not None:
            spans(ax, table[column] - margin, table[column] + margin, shift, color=RECORD, lw=1)
    ax.set_xlabel(measure if method == "morris" else "Share of variance")
    ax.xaxis.set_major_formatter(THOUSANDS)
    ax.locator_params(axis="x", nbins=5)
    name_rows(ax, table.key.tolist())
    figure.legend(loc="outside lower center", ncols=2)
    return figure


@house_style()
def misses(predictions: pd.DataFrame) -> Figure:
    """Draw how far a fit lies from each observation."""
    if len(predictions) > MOST_OBSERVATIONS or not predictions.observed.all():
        return _misses_by_year(predictions)
    figure, ax = rows_figure(len(predictions))
    places, error = np.arange(len(predictions)), predictions.error
    percent = 100 * (predictions.select_dtypes("number").div(predictions.observed, axis=0) - 1)
    low, high = 100 * np.expm1(-error), 100 * np.expm1(error)
    spans(ax, low, high, color=MUTED, alpha=0.3, lw=16, label="The record's error")
    spans(ax, percent.fit_lowest, percent.fit_highest, color=AGENTS)
    ax.plot(percent.fit, places, "o", c=AGENTS, label="Best fit, fresh seeds")
    if "median" in percent:
        spans(ax, percent.low, percent.high, 0.25, color=PALETTE[2])
        ax.plot(percent["median"], places + 0.25, "s", c=PALETTE[2], ms=4, label="Posterior, 90%")
    ax.axvline(0, c=RECORD, lw=0.8)
    ax.set_xlabel("Model above the record (%)")
    names = predictions.observation.where(
        predictions.fitted, predictions.observation + " (predicted)"
    )
    name_rows(ax, names.tolist())
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def _misses_by_year(predictions: pd.DataFrame) -> Figure:
    groups = predictions.groupby("quantity", sort=False)
    figure, axes = panels(len(groups), across=2, height_in=2.3)
    for ax, (quantity, rows) in zip(axes, groups, strict=True):
        ax.axhspan(-2, 2, color=MUTED, alpha=0.2, lw=0, label="Within twice the record's error")
        ax.axhline(0, c=RECORD, lw=0.8)
        for fitted, face, label in ((True, AGENTS, "Fitted"), (False, "none", "Predicted")):
            some = rows[rows.fitted == fitted]
            ax.plot(some.year, some.miss_in_errors, "o", c=AGENTS, mfc=face, ms=3, label=label)
        ax.set(title=str(quantity), xlabel="Year", ylabel="Model above record (errors)")
        ax.locator_params("x", integer=True, nbins=5)
    shared_legend(figure, axes[0])
    return figure


@house_style()
def posterior(outcome: Outcome, ranges: Sequence[Range]) -> Figure:
    """Draw each key's posterior across its range."""
    sample = outcome.tables["posterior"]
    figure, axes = panels(len(ranges), across=3, height_in=2)
    for ax, one in zip(axes, ranges, strict=True):
        edges = (np.geomspace if one.log else np.linspace)(one.low, one.high, 21)
        ax.hist(sample[one.key], edges.tolist(), weights=sample.weight, color=PALETTE[2])
        ax.axvline(outcome.summary["fit"][one.key], c=AGENTS)
        ax.set(xscale="log" if one.log else "linear", xlim=(one.low, one.high), yticks=[])
        ticks = [one.low, float(f"{one.value(0.5):.3g}"), one.high]
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
        ax.set_xlabel(one.key.replace(".", ".\n", len(one.key) > 24), size=9)
        ax.spines["left"].set_visible(False)
    return figure


def panels(count: int, across: int = 2, height_in: float = 2.9) -> tuple[Figure, list[Axes]]:
    """Return a figure with a number of panels in rows."""
    across = min(across, count)
    down = math.ceil(count / across)
    figure = new_figure(height_in=height_in * down + 0.5)
    return figure, [figure.add_subplot(down, across, place + 1) for place in range(count)]


def rows_figure(count: int) -> tuple[Figure, Axes]:
    """Return a figure with room for some named rows."""
    figure = new_figure(height_in=1.4 + 0.42 * count)
    return figure, figure.add_subplot()


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Name the rows of a chart from the top down."""
    ax.set_yticks(range(len(names)), [textwrap.fill(name, 36) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def spans(ax: Axes, low: Any, high: Any, shift: float = 0.0, **style: Any) -> None:
    """Draw an interval in each row."""
    ax.hlines(np.arange(len(low)) + shift, low, high, **style)


def shared_legend(figure: Figure, ax: Axes, title: str | None = None) -> None:
    """Put one panel's legend under the whole figure."""
    handles, labels = ax.get_legend_handles_labels()
    if handles:
        across = max(1, min(len(labels), 75 // (max(map(len, labels)) + 6)))
        figure.legend(handles, labels, loc="outside lower center", ncols=across, title=title)
