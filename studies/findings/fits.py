"""Posteriors of the spatial model, as weighted runs of the history.

They come from the sampler of `guayule calibrate --posterior`. An emulator only chooses where to
run: each draw is a real run, weighted by its own likelihood.
"""

from itertools import count
from typing import Any

import pandas as pd

from landscapes.grid import Floats, Ints
from scenarios.experiments.posterior.waves import Waves
from scenarios.experiments.running.jobs import Job
from studies.findings.models import CREW_PRIORS, LANDSCAPES, SHARED_PRIORS, VERSIONS, past_keys
from studies.findings.record import OBSERVED, history, misses
from studies.findings.study import Study

NOTHING = "nothing"


def posterior(study: Study, name: str, left_out: str = NOTHING) -> pd.DataFrame:
    """Return a version's draws. The main one can also be fitted without one observation."""
    draws = study.kept(f"fit-{name}", lambda: _fit(study, name))
    return draws[draws.left_out == left_out].reset_index(drop=True)


def _fit(study: Study, name: str) -> pd.DataFrame:
    version, sizes = VERSIONS[name], study.sizes
    past, priors, seeds = version.past(), version.free(SHARED_PRIORS + CREW_PRIORS), count(1)
    # One pool of runs serves every posterior, so the one that matters most is also taken last.
    wanted = [(NOTHING, sizes.other_fit)]
    if name == "main":
        wanted += [*((one, sizes.left_out_fit) for one in OBSERVED), (NOTHING, sizes.main_fit)]
    with study.runner(f"fit-{name}", past) as runner:

        def simulate(points: Floats, places: Ints) -> list[dict[str, Any]]:
            draws = [
                {prior.key: prior.value(at) for prior, at in zip(priors, point, strict=True)}
                | {**version.fixed, "landscape": int(place) + 1, "seed": next(seeds)}
                for point, place in zip(points, places, strict=True)
            ]
            runs = runner.values([Job(history, past_keys(draw, past)) for draw in draws])
            return [draw | run for draw, run in zip(draws, runs, strict=True)]

        waves, tables = Waves(simulate, len(priors), LANDSCAPES, seed=1), {}
        for left_out, draws in wanted:
            fitted = [one for one in OBSERVED if one != left_out]
            sample = waves.sample(lambda run, fitted=fitted: misses(run, fitted), draws)
            tables[left_out] = pd.DataFrame(sample.runs).assign(
                weight=sample.weights, left_out=left_out, effective=sample.effective_size
            )
    return pd.concat(tables.values()).assign(runs=len(waves.runs))
