"""The report of a comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.experiments.measures import MEASURES
from scenarios.experiments.outcome import Outcome
from scenarios.reports.aggregate import fairness, origin
from scenarios.reports.page import Picture, Section
from scenarios.results.recorder import simulate
from scenarios.results.rounding import count, figure, with_interval
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario


def title(outcome: Outcome) -> str:
    """Return the page's heading."""
    return f"Comparison: {', '.join(outcome.summary['scenarios'])}"


def lead(outcome: Outcome) -> str:
    """Return the finding."""
    pairs, collapse_share = outcome.summary["replicates"], outcome.summary["collapse_share"]
    return (
        f"Means of {count(pairs, 'paired replicate')}, with 95% intervals. "
        f"A collapse is a stock below {100 * collapse_share:g}% of capacity at any year's end."
    )


def table(outcome: Outcome) -> list[list[str]]:
    """Return the main table, header first."""
    first = outcome.summary["scenarios"][0]
    rows = [["Measure", "Scenario", "Mean", f"Difference from {first}"]]
    for name, label, *figures in outcome.tables["comparison"].itertuples(index=False):
        is_first, about = label == first, MEASURES[name]
        figures = [about.scale(outcome.units).of(figure) for figure in figures]
        mean, change = (
            with_interval(a, b, c, about.is_chance) for a, b, c in (figures[:3], figures[3:])
        )
        heading = about.label(outcome.units) if is_first else ""
        rows.append([heading, label, mean, "" if is_first else change])
    return rows


def sections(
    outcome: Outcome, scenarios: Mapping[str, Scenario], mapped: Sequence[Mapping[str, Any]]
) -> list[Section]:
    """Return the trajectories, and a map of each scenario under the keys of one replicate."""
    from scenarios.figures import experiments as draw
    from scenarios.figures.viewer.page import Viewer

    viewer = Viewer()
    results = map(viewer.add, scenarios, map(simulate, map(load, scenarios.values(), mapped)))
    bands = "Medians, in bands that hold 90% of the replicates."
    years = Picture("trajectories", draw.trajectories(outcome), bands)
    one = f"One replicate of each, with seed {mapped[0]['seed']}."
    ground = Picture("maps", draw.final_maps(list(scenarios), results), one)
    return [
        Section("Through the years", pictures=[years]),
        Section("On the ground", [one], pictures=[ground], viewer=viewer.fragment()),
        _aggregates(outcome, scenarios),
    ]


def _aggregates(outcome: Outcome, scenarios: Mapping[str, Scenario]) -> Section:
    plain = outcome.units.plain
    rows = [
        [
            one["scenario"],
            f"a = {one['a']:.5g}, {origin(scenarios[one['scenario']])}",
            figure(plain.of(one["msy_t"])),
        ]
        for one in outcome.summary["aggregate"]
    ]
    header = ["Scenario", "Aggregate model", f"Its MSY, {plain.unit} a year"]
    notes = [note for note in dict.fromkeys(map(fairness, scenarios.values())) if note]
    return Section("The aggregate model in the dotted lines", notes, table=[header, *rows])
