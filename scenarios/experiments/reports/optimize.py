"""The page of a search for the best policy."""

from collections.abc import Sequence

from scenarios.experiments.measures import MEASURES
from scenarios.experiments.outcome import Experiment
from scenarios.experiments.ranges import Range
from scenarios.experiments.reports.drawing import THOUSANDS, panels, shared_legend
from scenarios.figures.style import AGENTS, AGGREGATE, RECORD, house_style
from scenarios.report.page import Picture, Section


def title(experiment: Experiment) -> str:
    """Return the page's heading."""
    return f"Best policy: {experiment.scenario.title}"


def sections(experiment: Experiment, ranges: Sequence[Range]) -> list[Section]:
    """Return every trial against each key."""
    note = (
        "The winner was picked for doing well on the search's seeds, so quote its figures on "
        "fresh ones. scenario.toml holds it."
    )
    return [Section("The search", [note], pictures=[_trials(experiment, ranges)])]


@house_style()
def _trials(experiment: Experiment, ranges: Sequence[Range]) -> Picture:
    summary, trials = experiment.summary, experiment.tables["trials"]
    goal, safe, risky = (
        summary["objective"],
        trials[trials.within_risk],
        trials[~trials.within_risk],
    )
    figure, axes = panels(len(ranges), height_in=3.2)
    for ax, one in zip(axes, ranges, strict=True):
        ax.plot(one.key, goal, "o", data=safe, c=AGENTS, ms=4, label="Within the risk")
        ax.plot(one.key, goal, "x", data=risky, c=AGGREGATE, ms=5, label="Too risky")
        best = summary["best"][one.key]
        ax.plot(
            best, summary["score"], "o", c=RECORD, mfc="none", ms=11, label="Winner, fresh seeds"
        )
        ax.set(xlabel=one.key, xscale="log" if one.log else "linear", title=MEASURES[goal].label)
        ax.yaxis.set_major_formatter(THOUSANDS)
    shared_legend(figure, axes[0])
    caption = f"Each policy tried. The limit on risk is {100 * summary['risk_limit']:g}%."
    return Picture("trials", figure, caption)
