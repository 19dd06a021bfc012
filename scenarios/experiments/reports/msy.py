"""The page of the sustainable yield."""

import numpy as np
import pandas as pd

from abm.aggregate.anderson import grow
from scenarios.experiments.outcome import Experiment, figure
from scenarios.experiments.reports.drawing import THOUSANDS, name_rows, rows_figure, spans
from scenarios.figures.style import AGENTS, AGGREGATE, MUTED, RECORD, house_style, new_figure
from scenarios.report.page import Picture, Section


def title(experiment: Experiment) -> str:
    """Return the page's heading."""
    return f"Sustainable yield: {experiment.scenario.title}"


def sections(experiment: Experiment, capacity_t: float) -> list[Section]:
    """Return the yield curves, the causes of the gap and the method."""
    summary, tables = experiment.summary, experiment.tables
    found = [Section("Yield against stock", pictures=[_curves(experiment, capacity_t)])]
    if "causes" in tables:
        found.append(Section("Causes of the gap", pictures=[_causes(tables["causes"])]))
    method = (
        f"Each of {summary['replicates']} replicates starts with full stands and finds, to 1%, the "
        f"largest quota with no shortfall in {summary['horizon_years']} years. In the middle third "
        f"of those runs the stock still fell by {figure(summary['mined_t'])} t a year on average, "
        "which is taken off. The yield is the quantile of the replicates at the risk, taking them "
        "to be normal. Its interval covers chance and the 1%, but no doubt about parameters."
    )
    return [*found, Section("Method", [method])]


@house_style()
def _curves(experiment: Experiment, capacity_t: float) -> Picture:
    summary, a = experiment.summary, experiment.scenario.stock.a
    drawing = new_figure()
    ax = drawing.add_subplot()
    aggregate = (summary["aggregate_a"], summary["aggregate_capacity_t"])
    lines = {aggregate: ("-", f"Aggregate, a = {aggregate[0]:g}")}
    lines.setdefault((a, capacity_t), (":", f"Aggregate with the agents' a = {a:g} and K"))
    for (factor, capacity), (dashes, label) in lines.items():
        stock_t = np.linspace(0, capacity, 200)
        ax.plot(
            stock_t, grow(stock_t, factor, capacity) - stock_t, dashes, c=AGGREGATE, label=label
        )
    if "curve" in experiment.tables:
        curve = experiment.tables["curve"]
        ax.plot(curve.stock_t, curve.yield_t, "o-", c=AGENTS, label="Agents, taking a fixed share")
    ax.axhline(summary["agents_msy_t"], c=AGENTS, ls="--", lw=1, label="Agents' largest quota")
    ax.axhspan(*np.nan_to_num(summary["agents_msy_interval_t"]), color=AGENTS, alpha=0.15, lw=0)
    ax.set(xlabel="Stock after harvest (t)", ylabel="Yield (t a year)", xlim=0, ylim=0)
    ax.xaxis.set_major_formatter(THOUSANDS)
    ax.yaxis.set_major_formatter(THOUSANDS)
    drawing.legend(loc="outside lower center", ncols=2)
    caption = (
        "The yield that holds each stock steady. The agents' points are the second halves of runs "
        "that take a fixed share of the stock, as far as crews could deliver it. A share eases off "
        "when the stock falls, so it can yield more than a quota."
    )
    return Picture("yield-curve", drawing, caption)


@house_style()
def _causes(causes: pd.DataFrame) -> Picture:
    drawing, ax = rows_figure(len(causes))
    ax.barh(range(len(causes)), causes.gap_t, 0.6, color=np.where(causes.gap_t < 0, MUTED, AGENTS))
    spans(ax, causes.low_t, causes.high_t, color=RECORD)
    ax.axvline(0, c=RECORD, lw=0.8)
    ax.set_xlabel("Yield lost against the aggregate model (t a year)")
    ax.xaxis.set_major_formatter(THOUSANDS)
    name_rows(ax, causes.cause.tolist())
    caption = (
        "The bars add up to the gap. Each cause has its Shapley value: the yield gained by "
        "switching it off, as a mean over every order of switching. Lines are 95% intervals."
    )
    return Picture("causes", drawing, caption)
