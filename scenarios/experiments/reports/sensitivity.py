"""The page of a sensitivity analysis."""

import numpy as np
import pandas as pd

from scenarios.experiments.indices import CHANCE
from scenarios.experiments.measures import MEASURES
from scenarios.experiments.outcome import Experiment
from scenarios.experiments.reports.drawing import THOUSANDS, name_rows, rows_figure, spans
from scenarios.figures.style import AGENTS, PALETTE, RECORD, house_style
from scenarios.report.page import Picture, Section

_BARS = {
    "morris": {"mu_star": "Mean size of effect, mu*", "sigma": "Its spread, sigma"},
    "sobol": {"total": "Total", "first": "First order"},
}


def title(experiment: Experiment) -> str:
    """Return the page's heading."""
    return f"Sensitivity: {experiment.scenario.title}"


def sections(experiment: Experiment) -> list[Section]:
    """Return a chart for each measure that has indices."""
    method = experiment.summary["method"]
    return [
        Section(MEASURES[str(name)].label, pictures=[_chart(method, str(name), table)])
        for name, table in experiment.tables["indices"].dropna().groupby("measure", sort=False)
    ]


@house_style()
def _chart(method: str, name: str, table: pd.DataFrame) -> Picture:
    bars = _BARS[method]
    table = table.sort_values(next(iter(bars)), ascending=False, kind="stable")
    figure, ax = rows_figure(len(table))
    for (column, label), shift, colour in zip(
        bars.items(), (-0.18, 0.18), (AGENTS, PALETTE[5]), strict=True
    ):
        ax.barh(np.arange(len(table)) + shift, table[column], 0.34, color=colour, label=label)
        if (margin := table.get(f"{column}_margin")) is not None:
            spans(ax, table[column] - margin, table[column] + margin, shift, color=RECORD, lw=1)
    ax.set_xlabel(MEASURES[name].label if method == "morris" else "Share of variance")
    ax.xaxis.set_major_formatter(THOUSANDS)
    ax.locator_params(axis="x", nbins=5)
    name_rows(ax, table.key.tolist())
    figure.legend(loc="outside lower center", ncols=2)
    caption = f"Keys by their effect, with 95% intervals. {CHANCE} changes only the seed."
    return Picture(name, figure, caption)
