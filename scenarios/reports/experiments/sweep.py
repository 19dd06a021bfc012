"""The report of a sweep."""

from scenarios.experiments.measures import MEASURES, estimate
from scenarios.experiments.outcome import Outcome
from scenarios.experiments.replicates import chance_of
from scenarios.reports.page import Picture, Section
from scenarios.results.rounding import count, with_interval

_MOST_SHOWN = 40


def title(outcome: Outcome) -> str:
    """Return the page's heading."""
    return f"Sweep: {outcome.scenario.title}"


def lead(outcome: Outcome) -> str:
    """Return the finding."""
    combinations, replicates = len(outcome.tables["means"]), outcome.summary["replicates"]
    text = (
        f"{count(combinations, 'combination')} with {count(replicates, 'replicate')}. "
        "Figures are means over replicates, with 95% intervals."
    )
    if combinations > _MOST_SHOWN:
        text += f" The first {_MOST_SHOWN} combinations are shown, and means.csv has all."
    return text


def table(outcome: Outcome) -> list[list[str]]:
    """Return the main table, header first."""
    runs, keys = outcome.tables["runs"], list(outcome.summary["varied"])
    replicates, units = outcome.summary["replicates"], outcome.units
    amounts = ("final_stock_t", "mean_harvest_t")
    rows = [[*keys, *(MEASURES[name].label(units) for name in amounts), "Collapse", "Shortfall"]]
    for start in range(0, len(runs), replicates)[:_MOST_SHOWN]:
        group = runs[start : start + replicates]
        row, good = [str(group[key].iloc[0]) for key in keys], group[group.error == ""]
        if good.empty:
            rows.append([*row, *["failed"] * 4])
            continue
        row += [with_interval(*estimate(name, units.plain.of(good[name]))) for name in amounts]
        row += [
            with_interval(*chance_of(good[n]), percent=True) for n in ("collapsed", "fell_short")
        ]
        rows.append(row)
    return rows


def sections(outcome: Outcome) -> list[Section]:
    """Return a figure for each key."""
    from scenarios.figures import experiments as draw

    runs, keys = outcome.tables["runs"], list(outcome.summary["varied"])
    good = runs[runs.error == ""]
    if good.empty:
        return []
    pictures = []
    for number, key in enumerate(keys or ["replicate"], 1):
        few = [
            other for other in keys if other != key and good[other].nunique() <= len(draw.PALETTE)
        ]
        caption = f"Each run (faint) and the mean at each value of {key}."
        figure = draw.swept(good, key, few[0] if few else None, outcome.units)
        pictures.append(Picture(f"sweep-{number}", figure, caption))
    return [Section("Each parameter", pictures=pictures)]
