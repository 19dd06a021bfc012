"""Learning from records, and the folder with the report and the learned scenario."""

import warnings
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from landscapes.reading.snapshot import snapshot
from scenarios.learning.study import study
from scenarios.learning.summary import summarise, tables
from scenarios.reports import learn as report
from scenarios.results.folder import check_replaceable, replacing
from scenarios.results.readings import readings_of
from scenarios.results.scenario_file import write_scenario
from scenarios.results.text import write_csv, write_json
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Learning:
    """What ``learn`` found. Printing it gives the finding in words.

    Attributes:
        summary: The coefficients and any test, as in ``summary.json``.
        tables: ``coefficients``, and with a test ``forecast``: each place's share of the harvest.
        scenario: The scenario with learned crews, ready to run.
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    scenario: Scenario = field(repr=False)
    _lead: str = field(repr=False)
    _shown: Sequence[Sequence[Sequence[str]]] = field(repr=False)  # tables in words, header first
    _notes: Sequence[str] = field(repr=False)

    def __str__(self) -> str:
        return self._lead


@snapshot()
def learn(
    scenario: Scenario | str | PathLike[str],
    *,
    test_from: int | None = None,
    without: Collection[str] = (),
    replicates: int = 8,
    out: str | PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Learning:
    """Estimate from a scenario's ``[records]`` how crews choose where to harvest.

    Args:
        scenario: A scenario, or what ``load`` takes.
        test_from: Fit on the years before this one, and score forecasts of the rest.
        without: Terms to leave out, by name.
        replicates: The runs whose mean is the free-running forecast.
        out: A folder for the report, and for ``scenario.toml`` with the learned crews.
        progress: Called with the runs done and the runs in all.

    Raises:
        InputError: The records cannot be read, or are too few.
    """
    if out is not None:
        check_replaceable(Path(out))
    with _kept() as warned:
        given = scenario if isinstance(scenario, Scenario) else load(scenario)
        terms = [without] if isinstance(without, str) else without
        found = study(given, test_from, terms, replicates, progress)
        for caution in report.cautions(found):
            warnings.warn(caution, stacklevel=1)
    summary = summarise(found) | {"warnings": warned, "readings": readings_of(given)}
    made = tables(found)
    if out is not None:
        with replacing(Path(out), "learn") as folder:
            write_json(summary, folder / "summary.json")
            for name, table in made.items():
                write_csv(table, folder / f"{name}.csv")
            write_scenario(found.scenario, folder)
            report.write_report(found, warned, folder)
    shown = [report.skill_table(found, found.trial)] if found.trial else []
    shown.append(report.coefficient_table(found))
    return Learning(summary, made, found.scenario, report.lead(found), shown, report.notes(found))


@contextmanager
def _kept() -> Iterator[list[str]]:
    """Yield a list that gains the block's warnings, each of which is given once when it ends."""
    said: list[str] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield said
    finally:
        for text, category in {str(each.message): each.category for each in caught}.items():
            said += [text] * issubclass(category, UserWarning)
            warnings.warn(text, category, stacklevel=4)
