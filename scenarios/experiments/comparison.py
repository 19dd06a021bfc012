"""Scenarios side by side, with intervals on their paired differences."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from landscapes.errors import InputError
from scenarios.experiments.measures import MEASURES, estimate
from scenarios.experiments.outcome import AnyScenario, Outcome, as_scenario, conclude
from scenarios.experiments.replicates import (
    change_in_chance,
    check_share,
    mean_of,
    seed_columns,
    seeds,
)
from scenarios.experiments.running.jobs import Job
from scenarios.experiments.running.runner import Runner, Running
from scenarios.experiments.tasks import COLLAPSE_SHARE, TRACED, measure
from scenarios.experiments.yields import growth_curves
from scenarios.results.recorder import check_stand_years
from scenarios.schema.scenario import Scenario

MAX_SCENARIOS = 7  # as many as there are colours that every reader can tell apart
BAND = {"low": 0.05, "median": 0.5, "high": 0.95}
_COMPARED = (
    "mean_harvest_t",
    "sustained_yield_t",
    "harvest_cv",
    "final_stock_t",
    "collapsed",
    "fell_short",
    "kg_per_worker_day",
    "earnings_per_worker_day",
    "net_present_value",
)


def compare(
    scenarios: Sequence[AnyScenario] | Mapping[str, AnyScenario],
    *,
    replicates: int = 20,
    vary_landscape: bool = False,
    collapse_share: float = COLLAPSE_SHARE,
    **running: Unpack[Running],
) -> Outcome:
    """Run scenarios on the same seeds, and give each one's difference from the first.

    Args:
        scenarios: Two to seven scenarios, names or paths. A dict gives them labels.
        replicates: Runs of each. Their seeds come from the first scenario's.
        vary_landscape: Whether each replicate also has a landscape of its own.
        collapse_share: The share of capacity below which the stock has collapsed.
        **running: ``out``, ``restart``, ``workers``, ``scheduler`` and ``progress``.

    Returns:
        The tables "comparison", "runs" and "trajectories".
    """
    labelled = _labelled(scenarios)
    check_share("collapse-share", collapse_share)
    first = next(iter(labelled.values()))
    options = {"collapse_share": collapse_share, "traced": True}
    jobs, rows = [], []
    for place, (label, scenario) in enumerate(labelled.items()):
        if running.get("out") is not None:  # the report maps one run of each
            check_stand_years(scenario.landscape.size().stands, len(scenario.years))
        paired = scenario.model_copy(update={"seed": first.seed})
        for number, keys in enumerate(seeds(paired, replicates, vary_landscape), 1):
            jobs.append(Job(measure, keys, options, place))
            rows.append({"scenario": label} | seed_columns(scenario, number, keys))
    with Runner("compare", list(labelled.values()), running, len(jobs)) as runner:
        answers = runner.answers(jobs)
        annuals = np.array([answer.values.pop("annual", None) for answer in answers])
        runs = pd.DataFrame([row | one.values for row, one in zip(rows, answers, strict=True)])
        runs["error"] = [answer.error for answer in answers]
        # A replicate that failed under any scenario is left out of all, to keep the pairs.
        whole = ~runs.replicate.isin(runs.replicate[runs.error != ""])
        if not whole.any():
            raise runner.refusal()
        table = _comparison(runs[whole], list(labelled))
        bands = [
            _bands(label, scenario, annuals[whole & (runs.scenario == label)].tolist())
            for label, scenario in labelled.items()
        ]
        pairs = int(whole.sum()) // len(labelled)
        summary = {
            "scenarios": list(labelled),
            "replicates": pairs,
            "collapse_share": collapse_share,
            "comparison": table.to_dict("records"),
            "aggregate": [_aggregate(label, one) for label, one in labelled.items()],
            "warnings": _doubts(list(labelled.values())),
        }
        tables = {
            "comparison": table,
            "runs": runs,
            "trajectories": pd.concat(bands, ignore_index=True),
        }
        mapped = [job.changes for job in jobs[int(whole.argmax()) :: replicates]]
        return conclude(runner, summary, tables, first, scenarios=labelled, mapped=mapped)


def _labelled(given: Sequence[AnyScenario] | Mapping[str, AnyScenario]) -> dict[str, Scenario]:
    if not isinstance(given, list | tuple | Mapping) or not 2 <= len(given) <= MAX_SCENARIOS:
        raise InputError(f"compare takes from 2 to {MAX_SCENARIOS} scenarios. For more, use sweep.")
    if isinstance(given, Mapping):
        return {str(label): as_scenario(scenario) for label, scenario in given.items()}
    loaded = [as_scenario(scenario) for scenario in given]
    names = [Path(scenario.origin.name).name.removesuffix(".toml") for scenario in loaded]
    if len(set(names)) < len(names):
        names = [f"{name} ({number})" for number, name in enumerate(names, 1)]
    return dict(zip(names, loaded, strict=True))


def _comparison(runs: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    rows = []
    for name in (name for name in _COMPARED if name in runs):
        first, *_ = columns = [runs[name][runs.scenario == label].to_numpy() for label in labels]
        for label, values in zip(labels, columns, strict=True):
            change = (
                change_in_chance(first, values)
                if MEASURES[name].is_chance
                else mean_of(values - first)
            )
            rows.append(
                (
                    name,
                    label,
                    *estimate(name, values),
                    *([math.nan] * 3 if values is first else change),
                )
            )
    estimates = ["mean", "low", "high", "difference", "difference_low", "difference_high"]
    return pd.DataFrame(rows, columns=["measure", "scenario", *estimates])


def _aggregate(label: str, scenario: Scenario) -> dict[str, Any]:
    curve, _ = growth_curves(scenario)
    about = {"msy_t": curve.msy_t, "refitted": scenario.aggregate_is_fitted}
    return {"scenario": label} | curve._asdict() | about


def _bands(label: str, scenario: Scenario, annuals: list[dict[str, Any]]) -> pd.DataFrame:
    bands = pd.DataFrame({"scenario": label, "year": scenario.years})
    for column in TRACED:
        runs = pd.DataFrame([annual[column] for annual in annuals])
        for name, share in BAND.items():
            bands[f"{column}_{name}"] = runs.quantile(share)
    return bands


def _doubts(scenarios: list[Scenario]) -> list[str]:
    doubts = []
    if len({scenario.years for scenario in scenarios}) > 1:
        doubts.append(
            "The scenarios cover different years, so their figures are not like for like."
        )
    if not all(scenario.economics for scenario in scenarios):
        doubts.append("Earnings and net present value need [economics]. Add --set economics=true.")
    money = {(s.economics.currency, s.economics.discount_rate) for s in scenarios if s.economics}
    if len(money) > 1:
        doubts.append("The scenarios differ in currency or discount rate.")
    return doubts
