"""What every experiment returns, and how it is written."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from importlib.metadata import version
from os import PathLike
from typing import Any

import pandas as pd

from scenarios.experiments.running.runner import Runner
from scenarios.results.scenario_file import write_scenario
from scenarios.results.text import write_csv, write_json
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario

AnyScenario = Scenario | str | PathLike[str]


@dataclass(frozen=True, eq=False)
class Experiment:
    """The result of many runs. Printing it gives the finding in words.

    Attributes:
        summary: The headline figures, as in ``summary.json``.
        tables: Each table, by the name of its CSV file without the ending.
        scenario: The scenario that was fitted or found best, else the first that was given.
    """

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame] = field(repr=False)
    scenario: Scenario = field(repr=False)
    _lead: str = field(repr=False)
    _shown: Sequence[Sequence[str]] = field(repr=False)  # the main table in words, header first

    def __str__(self) -> str:
        return self._lead


def as_scenario(scenario: AnyScenario) -> Scenario:
    """Return a scenario, loading it if it is given by name."""
    return scenario if isinstance(scenario, Scenario) else load(scenario)


def conclude(runner: Runner, experiment: Experiment, **context: Any) -> Experiment:
    """Complete an experiment's summary, and write its folder if it has one.

    The page comes from ``sections(experiment, **context)`` in the module of ``reports`` that
    has the experiment's name.
    """
    experiment.summary.setdefault("warnings", [])
    experiment.summary.update(failed_runs=len(runner.failures), version=version("guayule"))
    if runner.failures:
        if "runs" not in experiment.tables:  # which has a column of errors
            experiment.tables["failures"] = pd.DataFrame(runner.failures)
        experiment.summary["warnings"].append(
            f"{len(runner.failures):,} of {runner.done:,} runs failed and are left out. "
            f"The first: {runner.failures[0]['error']}"
        )
    if not runner.store:
        return experiment
    from scenarios.report.page import Section, write_page

    report = import_module(f"scenarios.experiments.reports.{runner.kind}")
    result = Section("Result", table=experiment._shown, warnings=experiment.summary["warnings"])
    with runner.store.publishing(runner.kind) as folder:
        write_json(experiment.summary, folder / "summary.json")
        for name, table in experiment.tables.items():
            write_csv(table, folder / f"{name}.csv")
        write_scenario(experiment.scenario, folder)
        for number, other in enumerate(runner.given[1:], 2):
            write_scenario(other, folder / f"scenario-{number}")
        sections = [result, *report.sections(experiment, **context)]
        write_page(folder, report.title(experiment), str(experiment), sections)
    return experiment


def counted(count: int, noun: str) -> str:
    """Return a count with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(value: float) -> str:
    """Return a number as a reader wants it: whole if it is large, else to three figures."""
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def with_interval(value: float, low: float, high: float, percent: bool = False) -> str:
    """Return a figure followed by its interval, if it has one that would show."""
    middle, *ends = (f"{n:.0%}" if percent else figure(n) for n in (value, low, high))
    return middle if math.isnan(low) or ends[0] == ends[1] else f"{middle} ({ends[0]} to {ends[1]})"


def settings(keys: Mapping[str, Any]) -> str:
    """Return keys and their values as a phrase."""
    return ", ".join(
        f"{key} = {value:.5g}" if isinstance(value, float) else f"{key} = {value}"
        for key, value in keys.items()
    )
