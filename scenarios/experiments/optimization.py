"""The best policy under a limit on risk."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Unpack

import pandas as pd

from landscapes.errors import InputError, suggest
from landscapes.grid import Floats
from scenarios.experiments.draws import AnyDraws, Draws
from scenarios.experiments.measures import check_measure, estimate
from scenarios.experiments.outcome import AnyScenario, Outcome, as_scenario, conclude
from scenarios.experiments.policy_search import SETTLED, Climb
from scenarios.experiments.ranges import Bounds, Range, keys_at, ranges_of
from scenarios.experiments.replicates import chance_of, check_count, check_share, seeds
from scenarios.experiments.running.jobs import Job
from scenarios.experiments.running.runner import Runner, Running
from scenarios.experiments.tasks import COLLAPSE_SHARE, measure
from scenarios.schema.loading import load

OBJECTIVES = {
    "yield": "sustained_yield_t",
    "harvest": "mean_harvest_t",
    "value": "net_present_value",
}
FRESH_PER_REPLICATE = 3
_BELOW_ANY_SCORE = -1e100
_TRIALS_PER_KEY = 30  # usually enough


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
    draws: AnyDraws | None = None,
    **running: Unpack[Running],
) -> Outcome:
    """Search parameters for the best policy within a risk, and score it again on fresh seeds.

    Args:
        scenario: A scenario, or its name or path.
        vary: Each key's range, as ``(low, high)`` or ``(low, high, "log")``.
        objective: "yield" is the harvest of the run's second half less any fall in the stock,
            "harvest" the mean of all years, and "value" the net present value.
        risk: The largest share of replicates that may collapse or fall short.
        trials: The most policies to try.
        replicates: The seeds that every policy meets. The winner meets three times as many more.
        vary_landscape: Whether each replicate also has a landscape of its own.
        collapse_share: The share of capacity below which the stock has collapsed.
        draws: The table "posterior" of a calibration, or its folder. Each replicate takes its
            parameters and landscape from a draw, so that the risk covers not knowing them.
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
    common: list[dict[str, Any]] = seeds(base, replicates, vary_landscape)
    fresh = seeds(base, FRESH_PER_REPLICATE * replicates, vary_landscape, first=replicates + 1)
    if draws is not None:
        posterior = Draws(draws, load(base, keys_at(ranges, [0.0] * len(ranges))), vary)
        if vary_landscape and "landscape.seed" in posterior.keys:
            raise InputError("The draws name their own landscapes. Leave out --vary-landscape.")
        common, fresh = posterior.onto(common), posterior.onto(fresh)
    options = {"collapse_share": collapse_share}
    with Runner("optimize", [base], running, trials * replicates + len(fresh)) as runner:
        rows: list[dict[str, Any]] = []

        def merits(points: Sequence[Floats]) -> list[float]:
            policies = [keys_at(ranges, point) for point in points]
            jobs = [Job(measure, policy | keys, options) for policy in policies for keys in common]
            answers = iter(runner.answers(jobs))
            for policy in policies:
                score = _score([next(answers).values for _ in common], goal, risk)
                rows.append({"trial": len(rows) + 1, **policy, **score})
            return [_merit(row, goal) for row in rows[-len(points) :]]

        climb = Climb(merits, lambda at: tuple(keys_at(ranges, at).values()), len(ranges), trials)
        climb.run(base.seed)
        table, winner = pd.DataFrame(rows), max(rows, key=lambda row: _merit(row, goal))
        if goal not in winner:
            raise runner.refusal()
        best = {key: winner[key] for key in vary}
        figures = runner.values([Job(measure, best | keys, options) for keys in fresh])
        again = pd.concat([pd.DataFrame(fresh), pd.DataFrame(figures)], axis=1)
        mean, chance = estimate(goal, again[goal]), chance_of(again.collapsed | again.fell_short)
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
            "settled": climb.settled,
            "on_edge": [one.key for one in ranges if _on_edge(one, best[one.key])],
            "drawn": [] if draws is None else posterior.keys.columns.tolist(),
        }
        summary["warnings"] = _doubts(summary, trials, replicates)
        tables = {
            "trials": table,
            "fresh": again.rename(columns={"landscape.seed": "landscape_seed"}),
        }
        return conclude(runner, summary, tables, load(base, best), ranges=ranges)


def _score(runs: Sequence[dict[str, Any]], goal: str, limit: float) -> dict[str, Any]:
    """Return a policy's means over its replicates. A policy with a failed run has none."""
    if not all(runs):
        return {"within_risk": False}
    table = pd.DataFrame(runs)
    risk = float((table.collapsed | table.fell_short).mean())
    means = {name: float(table[name].mean()) for name in (goal, "lowest_stock_t")}
    return means | {"risk": risk, "within_risk": risk <= limit}


def _merit(score: dict[str, Any], goal: str) -> float:
    """Return a number that orders policies, which is all that the search uses.

    Those within the limit come first. Of the rest the safer come first, which leads the search
    back inside it.
    """
    if score["within_risk"]:
        return score[goal]
    tie_break = 1e-6 * math.log1p(score.get("lowest_stock_t", 0))
    return _BELOW_ANY_SCORE * (1 + score.get("risk", 2) - tie_break)


def _on_edge(span: Range, value: float) -> bool:
    return value in (span.low, span.high) or not SETTLED < span.position(value) < 1 - SETTLED


def _doubts(summary: dict[str, Any], trials: int, replicates: int) -> list[str]:
    doubts = [
        f"{key} lies at an end of its range, so a better policy may lie beyond it."
        for key in summary["on_edge"]
    ]
    if not summary["settled"]:
        enough = max(2 * trials, _TRIALS_PER_KEY * len(summary["best"]))
        doubts.append(
            f"--trials {trials} is too few: the search had not settled to within {SETTLED:.0%} of "
            f"each range, so a better policy may lie near this one. Try --trials {enough}."
        )
    limit = summary["risk_limit"]
    if 0 < limit * replicates < 1:
        doubts.append(
            f"--replicates {replicates} is too few to see a risk of {100 * limit:g}%. Give at "
            f"least {math.ceil(1 / limit)}, unless the runs hardly differ."
        )
    if summary["search_risk"] > limit:
        doubts.append(
            "No policy that was tried kept within the risk. Widen the ranges toward caution."
        )
    elif summary["risk"] > limit:
        doubts.append(
            f"On fresh seeds the winner's risk is {summary['risk']:.0%}, above the limit. "
            "Raise --replicates or lower --risk."
        )
    return doubts
