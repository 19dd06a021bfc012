"""The best policy under a limit on risk, by Optuna."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Literal, Unpack

import pandas as pd

from landscapes.errors import InputError, suggest
from scenarios.experiments.measures import check_measure
from scenarios.experiments.outcome import AnyScenario, Outcome, as_scenario, conclude
from scenarios.experiments.ranges import Bounds, keys_at, ranges_of
from scenarios.experiments.replicates import chance_of, check_count, check_share, mean_of, seeds
from scenarios.experiments.running.jobs import Job
from scenarios.experiments.running.runner import Runner, Running
from scenarios.experiments.tasks import COLLAPSE_SHARE, measure
from scenarios.extras import require
from scenarios.schema.loading import load

OBJECTIVES = {
    "yield": "sustained_yield_t",
    "harvest": "mean_harvest_t",
    "value": "net_present_value",
}
FRESH_PER_REPLICATE = 3
_BELOW_ANY_SCORE = -1e100
_BATCH = 4  # trials asked for at once: fixed, so that the search does not depend on the workers


def optimize(
    scenario: AnyScenario,
    vary: Mapping[str, Bounds],
    *,
    objective: Literal["yield", "harvest", "value"] = "yield",
    risk: float = 0.1,
    trials: int = 40,
    replicates: int = 10,
    vary_landscape: bool = False,
    collapse_share: float = COLLAPSE_SHARE,
    **running: Unpack[Running],
) -> Outcome:
    """Search parameters for the best policy within a risk, and score it again on fresh seeds.

    Args:
        scenario: A scenario, or its name or path.
        vary: Each key's range, as ``(low, high)`` or ``(low, high, "log")``.
        objective: "yield" is the harvest of the run's second half less any fall in the stock,
            "harvest" the mean of all years, and "value" the net present value.
        risk: The largest share of replicates that may collapse or fall short.
        trials: How many policies to try.
        replicates: The seeds that every policy meets. The winner meets three times as many more.
        vary_landscape: Whether each replicate also has a landscape of its own.
        collapse_share: The share of capacity below which the stock has collapsed.
        **running: ``out``, ``restart``, ``workers``, ``scheduler`` and ``progress``.

    Returns:
        The winning scenario, and the tables "trials" and "fresh".
    """
    base = as_scenario(scenario)
    ranges = ranges_of(base, vary, "--vary")
    if objective not in OBJECTIVES:
        raise InputError(f"There is no objective '{objective}'. {suggest(objective, OBJECTIVES)}")
    goal = OBJECTIVES[objective]
    check_measure(goal, load(base, keys_at(ranges, [0.0] * len(ranges))))
    check_share("risk", risk)
    check_share("collapse-share", collapse_share)
    check_count("trials", trials)
    common = seeds(base, replicates, vary_landscape)
    fresh = seeds(base, FRESH_PER_REPLICATE * replicates, vary_landscape, first=replicates + 1)
    options = {"collapse_share": collapse_share}
    expected = trials * replicates + len(fresh)
    with _study(base.seed) as study, Runner("optimize", [base], running, expected) as runner:
        rows = []
        for done in range(0, trials, _BATCH):
            batch = [study.ask() for _ in range(min(_BATCH, trials - done))]
            policies = [
                keys_at(ranges, [t.suggest_float(key, 0, 1) for key in vary]) for t in batch
            ]
            jobs = [Job(measure, policy | keys, options) for policy in policies for keys in common]
            answers = iter(runner.answers(jobs))
            for trial, policy in zip(batch, policies, strict=True):
                score = _score([next(answers).values for _ in common], goal, risk)
                study.tell(trial, _merit(score, goal))
                rows.append({"trial": trial.number + 1, **policy, **score})
        table, winner = pd.DataFrame(rows), rows[study.best_trial.number]
        if goal not in winner:
            raise runner.refusal()
        best = {key: winner[key] for key in vary}
        figures = runner.values([Job(measure, best | keys, options) for keys in fresh])
        again = pd.concat([pd.DataFrame(fresh), pd.DataFrame(figures)], axis=1)
        mean, chance = mean_of(again[goal]), chance_of(again.collapsed | again.fell_short)
        summary = {
            "best": best,
            "objective": goal,
            "score": mean.value,
            "score_interval": [mean.low, mean.high],
            "risk": chance.value,
            "risk_interval": [chance.low, chance.high],
            "risk_limit": risk,
            "within_risk": winner["within_risk"] and chance.value <= risk,
            "search_score": winner[goal],
            "search_risk": winner["risk"],
            "warnings": [
                f"{one.key} lies at an end of its range, so a better policy may lie beyond it."
                for one in ranges
                if not 0.02 < one.position(best[one.key]) < 0.98
            ],
        }
        summary["warnings"] += _doubts(summary)
        tables = {
            "trials": table,
            "fresh": again.rename(columns={"landscape.seed": "landscape_seed"}),
        }
        return conclude(runner, summary, tables, load(base, best), ranges=ranges)


@contextmanager
def _study(seed: int) -> Iterator[Any]:
    optuna = require("optuna", "inference")
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        sampler = optuna.samplers.TPESampler(seed=seed % 2**32)
        yield optuna.create_study(direction="maximize", sampler=sampler)
    finally:
        optuna.logging.set_verbosity(verbosity)


def _score(runs: Sequence[dict[str, Any]], goal: str, limit: float) -> dict[str, Any]:
    """Return a policy's means over its replicates. A policy with a failed run has none."""
    if not all(runs):
        return {"within_risk": False}
    table = pd.DataFrame(runs)
    risk = float((table.collapsed | table.fell_short).mean())
    means = {name: float(table[name].mean()) for name in (goal, "lowest_stock_t")}
    return means | {"risk": risk, "within_risk": risk <= limit}


def _merit(score: dict[str, Any], goal: str) -> float:
    """Return a number that orders policies, which is all that Optuna's sampler uses.

    Those within the limit come first. Of the rest the safer come first, which leads the search
    back inside it.
    """
    if score["within_risk"]:
        return score[goal]
    tie_break = 1e-6 * math.log1p(score.get("lowest_stock_t", 0))
    return _BELOW_ANY_SCORE * (1 + score.get("risk", 2) - tie_break)


def _doubts(summary: dict[str, Any]) -> list[str]:
    if summary["search_risk"] > summary["risk_limit"]:
        return ["No policy that was tried kept within the risk. Widen the ranges toward caution."]
    if summary["risk"] > summary["risk_limit"]:
        return [
            f"On fresh seeds the winner's risk is {summary['risk']:.0%}, above the limit. "
            "Raise --replicates or lower --risk."
        ]
    return []
