"""The page of a comparison."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.experiments.outcome import Experiment
from scenarios.experiments.reports.drawing import THOUSANDS, panels, shared_legend
from scenarios.figures.maps import draw_key, plot_map
from scenarios.figures.style import PALETTE, house_style
from scenarios.report.page import Picture, Section
from scenarios.runs.single import run
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario

_DRAWN = {
    "stock_end_t": "Stock (t). Dotted: the aggregate model under the same demand",
    "harvest_t": "Harvest (t)",
    "kg_per_worker_day": "Take (kg a worker-day)",
}


def title(experiment: Experiment) -> str:
    """Return the page's heading."""
    return f"Comparison: {', '.join(experiment.summary['scenarios'])}"


def sections(
    experiment: Experiment, scenarios: Mapping[str, Scenario], mapped: Sequence[Mapping[str, Any]]
) -> list[Section]:
    """Return the trajectories, and a map of each scenario under the keys of one replicate."""
    return [
        Section("Through the years", pictures=[_trajectories(experiment)]),
        Section("On the ground", pictures=[_maps(scenarios, mapped)]),
    ]


@house_style()
def _trajectories(experiment: Experiment) -> Picture:
    figure, axes = panels(len(_DRAWN), across=1, height_in=2.3)
    groups = experiment.tables["trajectories"].groupby("scenario", sort=False)
    for (label, bands), colour in zip(groups, PALETTE, strict=False):
        axes[0].plot(bands.year, bands.aggregate_stock_end_t_median, ":", c=colour, lw=1.2)
        for ax, column in zip(axes, _DRAWN, strict=True):
            low, high = bands[f"{column}_low"], bands[f"{column}_high"]
            ax.fill_between(bands.year, low, high, color=colour, alpha=0.2, lw=0)
            # The space keeps a label that starts with an underscore in the legend.
            ax.plot(bands.year, bands[f"{column}_median"], c=colour, label=f" {label}")
    for ax, heading in zip(axes, _DRAWN.values(), strict=True):
        ax.set(title=heading, ylim=0, xlim=axes[0].get_xlim())
        ax.yaxis.set_major_formatter(THOUSANDS)
        ax.locator_params(axis="x", integer=True)
    shared_legend(figure, axes[0])
    return Picture("trajectories", figure, "Medians, in bands that hold 90% of the replicates.")


@house_style()
def _maps(scenarios: Mapping[str, Scenario], mapped: Sequence[Mapping[str, Any]]) -> Picture:
    across = 2 if len(scenarios) in (2, 4) else 3
    figure, axes = panels(len(scenarios), across)
    figure.set_figheight(1.7 + 7.5 / across * math.ceil(len(scenarios) / across))
    any_closed = False
    for ax, (label, scenario), keys in zip(axes, scenarios.items(), mapped, strict=True):
        result = run(load(scenario, keys))
        landscape, closed = result.landscape, result.history.closed[-1]
        gone = 100 * (1 - result.history.stock_t[-1] / landscape.ground.capacity_t)
        plot_map(
            landscape, gone, ax, label=None, limits=(0, 100), closed=closed, plants=result.plants
        )
        ax.set_title(label)
        any_closed |= bool(closed.any())
    bar = figure.colorbar(ax.images[-1], ax=axes, location="bottom", shrink=0.6, pad=0.02)
    draw_key(bar, "Capacity gone at the end (%)", landscape, any_closed)
    return Picture("maps", figure, f"One replicate of each, with seed {mapped[0]['seed']}.")
