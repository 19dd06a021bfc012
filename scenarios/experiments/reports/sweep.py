"""The page of a sweep."""

import pandas as pd

from scenarios.experiments.outcome import Experiment
from scenarios.experiments.reports.drawing import THOUSANDS, is_numeric, panels, shared_legend
from scenarios.figures.style import PALETTE, house_style
from scenarios.report.page import Picture, Section

_DRAWN = {"final_stock_t": "Final stock (t)", "mean_harvest_t": "Mean harvest (t a year)"}


def title(experiment: Experiment) -> str:
    """Return the page's heading."""
    return f"Sweep: {experiment.scenario.title}"


def sections(experiment: Experiment) -> list[Section]:
    """Return a figure for each key."""
    runs, keys = experiment.tables["runs"], list(experiment.summary["varied"])
    good = runs[runs.error == ""]
    if good.empty:
        return []
    pictures = []
    for number, key in enumerate(keys or ["replicate"], 1):
        few = [other for other in keys if other != key and good[other].nunique() <= len(PALETTE)]
        pictures.append(_picture(f"sweep-{number}", good, key, few[0] if few else None))
    return [Section("Each key", pictures=pictures)]


@house_style()
def _picture(name: str, runs: pd.DataFrame, key: str, coloured: str | None) -> Picture:
    figure, axes = panels(len(_DRAWN))
    numeric = is_numeric(runs[key])
    runs = runs.assign(x=runs[key] if numeric else runs[key].astype(str))
    groups = list(runs.groupby(coloured, sort=False)) if coloured else [(None, runs)]
    for ax, (column, label) in zip(axes, _DRAWN.items(), strict=True):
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
    return Picture(name, figure, f"Each run (faint) and the mean at each value of {key}.")
