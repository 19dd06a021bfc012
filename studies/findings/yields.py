"""Each draw's yield without mining, in steady weather.

A search takes about five long runs, so only some draws get one. A regression carries their
results to the rest.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from abm.aggregate.curve import GrowthCurve
from landscapes.grid import Floats
from scenarios.experiments.running.jobs import Job
from scenarios.experiments.running.runner import Runner
from scenarios.experiments.tasks import largest_quota
from scenarios.experiments.yields import default_horizon
from studies.findings.fits import NOTHING, posterior
from studies.findings.models import VERSIONS, keys_of
from studies.findings.study import Study, spread

SWITCHES = {
    "Rough ground": {"harvesters.hardest_ease": 1},
    "Hauling and walking": {"harvesters.half_haul_km": 1e9, "harvesters.walk_km_per_day": 1e9},
    "Uneven stands": {"landscape.even_stands": True},
    "Limited knowledge": {"harvesters.behaviour": "perfect-knowledge"},
    "Cells of 1 km, not 2": {"landscape.cell_km": 2},
}
# What the regression reads, over a usual value. The first is the MSY of a stock thinned evenly.
TERMS = {"even_msy_t": 30_000, "harvest_factor": 1, "stock_1942": 230_000, "capacity_t": 606_000}
_FIRST_GUESS_T = 25_000  # for a harvest factor of 1
_PILOTS = 16


def with_yields(
    study: Study, name: str, left_out: str = NOTHING
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a fit's draws with the regression's ``yield_t``, and those that were searched."""
    draws = posterior(study, name, left_out)
    draws["even_msy_t"] = [
        GrowthCurve(VERSIONS[name].growth, math.exp(r), capacity_t).msy_t
        for r, capacity_t in zip(draws.r, draws.capacity_t, strict=True)
    ]
    label = f"yields-{name}-{left_out}"
    is_main = (name, left_out) == ("main", NOTHING)
    count = study.sizes.main_searches if is_main else study.sizes.other_searches

    def search() -> pd.DataFrame:
        chosen = spread(draws, count, "even_msy_t")
        pilots = chosen.iloc[:: max(count // _PILOTS, 1)]
        with study.runner(label, VERSIONS[name].future()) as runner:
            found = _search(runner, pilots, _FIRST_GUESS_T * pilots.harvest_factor, 4)
            if len(rest := chosen.drop(pilots.index)):
                warm_t = predicted(found, rest, "lasting_quota_t")
                found = pd.concat([found, _search(runner, rest, warm_t, 1)])
        return found

    searched = study.kept(label, search)
    return draws.assign(yield_t=predicted(searched, draws)), searched


def predicted(searched: pd.DataFrame, draws: pd.DataFrame, column: str = "yield_t") -> Floats:
    """Return a column for some draws, by a log-linear regression on the searched ones."""
    slopes, *_ = np.linalg.lstsq(_terms(searched), np.log(searched[column]))
    return np.exp(_terms(draws) @ slopes)


def regression_errors(searched: pd.DataFrame) -> Floats:
    """Return the log of each search's yield over what the other draws' searches predict."""
    others_t = [
        predicted(searched[searched.seed != seed], searched.iloc[[row]])[0]
        for row, seed in enumerate(searched.seed)
    ]
    return np.log(searched.yield_t.to_numpy() / others_t)


def _terms(draws: pd.DataFrame) -> Floats:
    return np.column_stack([np.ones(len(draws)), np.log(draws[[*TERMS]] / [*TERMS.values()])])


def switched(study: Study) -> pd.DataFrame:
    """Return some draws' yields with each thing switched off in turn, and nothing refitted."""

    def search() -> pd.DataFrame:
        _, searched = with_yields(study, "main")
        chosen = spread(searched.assign(weight=1), study.sizes.switched, "yield_t")
        with study.runner("switched", VERSIONS["main"].future()) as runner:
            return pd.concat(
                _search(runner, chosen, chosen.lasting_quota_t, 2, keys).assign(
                    switch=switch, before_t=chosen.yield_t
                )
                for switch, keys in SWITCHES.items()
            )

    return study.kept("switched", search)


def _search(
    runner: Runner,
    draws: pd.DataFrame,
    guesses_t: Floats,
    stride: int,
    changes: Mapping[str, Any] = {},
) -> pd.DataFrame:
    jobs = []
    for (_, draw), guess_t in zip(draws.iterrows(), guesses_t, strict=True):
        from_full = {"stock.initial_share": 1, "end_year": 1980 + default_horizon(math.exp(draw.r))}
        options = {"guess_t": round(guess_t), "stride": stride}
        jobs.append(Job(largest_quota, keys_of(draw) | from_full | dict(changes), options))
    found = pd.DataFrame(runner.values(jobs), draws.index)
    return draws.assign(**found, yield_t=found.lasting_quota_t - found.mined_t)
