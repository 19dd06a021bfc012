"""The page of a calibration."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from scenarios.experiments.outcome import Experiment, figure, with_interval
from scenarios.experiments.ranges import Range
from scenarios.experiments.reports.drawing import name_rows, panels, rows_figure, spans
from scenarios.figures.style import AGENTS, MUTED, PALETTE, RECORD, house_style
from scenarios.report.page import Picture, Section


def title(experiment: Experiment) -> str:
    """Return the page's heading."""
    return f"Calibration: {experiment.scenario.title}"


def sections(experiment: Experiment, ranges: Sequence[Range]) -> list[Section]:
    """Return the fit to the record, and what it says of each key."""
    tables, sampled = experiment.tables, "posterior" in experiment.tables
    rows = [["Key", "Range", "Fit", *["Posterior (90% interval)"] * sampled, "Spread left"]]
    for key in tables["parameters"].to_dict("records"):
        row = [key["key"], f"{key['range_low']:g} to {key['range_high']:g}", f"{key['fit']:g}"]
        row += [with_interval(key["median"], key["low"], key["high"])] if sampled else []
        rows.append([*row, f"{key['share_left']:.0%}" + ", open" * key["open"]])
    source = "the slopes at the best fit, which is a local measure"
    if sampled:
        source = f"a posterior worth {figure(experiment.summary['effective_particles'])} particles"
    note = (
        "The spread left is a key's uncertainty given the data, as a share of that of its whole "
        f"range, with the other keys free. It comes from {source}. Above 50% a key is open. "
        "scenario.toml holds the best fit."
    )
    return [
        Section("Against the record", pictures=[_misses(tables["predictions"])]),
        Section("Keys", [note], rows, [_posterior(experiment, ranges)] if sampled else []),
    ]


@house_style()
def _misses(predictions: pd.DataFrame) -> Picture:
    drawing, ax = rows_figure(len(predictions))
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
    drawing.legend(loc="outside lower center", ncols=3)
    return Picture("fit", drawing, "How far the fitted model lies from each observation.")


@house_style()
def _posterior(experiment: Experiment, ranges: Sequence[Range]) -> Picture:
    sample = experiment.tables["posterior"]
    drawing, axes = panels(len(ranges), across=3, height_in=2)
    for ax, one in zip(axes, ranges, strict=True):
        edges = (np.geomspace if one.log else np.linspace)(one.low, one.high, 21)
        ax.hist(sample[one.key], edges.tolist(), weights=sample.weight, color=PALETTE[2])
        ax.axvline(experiment.summary["fit"][one.key], c=AGENTS)
        ax.set(xscale="log" if one.log else "linear", xlim=(one.low, one.high), yticks=[])
        ticks = [one.low, float(f"{one.value(0.5):.3g}"), one.high]
        ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        ax.minorticks_off()
        ax.set_xlabel(one.key.replace(".", ".\n", len(one.key) > 24), size=9)
        ax.spines["left"].set_visible(False)
    return Picture(
        "posterior", drawing, "The posterior across each range, and the best fit (line)."
    )
