"""Drawing a scenario's posterior: its runs, the choice of sampler, and the tables."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from landscapes.errors import InputError, suggest
from landscapes.grid import Floats
from scenarios.experiments.posterior.sample import Places, Sample
from scenarios.experiments.ranges import Range, keys_at
from scenarios.experiments.running.jobs import Answer
from scenarios.experiments.running.runner import Runner
from scenarios.experiments.targets import Record
from scenarios.extras import require
from scenarios.schema.scenario import Scenario

if TYPE_CHECKING:
    from scenarios.experiments.posterior.waves import Waves

CREDIBLE = (0.05, 0.5, 0.95)
_ERROR_DRAWS = 200
_WATCHED_RUNS, _LEAST_WATCHED, _FAILING_SHARE = 50, 20, 0.9


@dataclass(frozen=True)
class Sampler:
    """A way to sample, with the library that it needs and about what it costs."""

    library: str
    particles: int  # unless others are asked for
    runs_per_particle: int

    @staticmethod
    def named(name: str) -> "Sampler":
        """Return one of ``SAMPLERS`` that can be used here."""
        if name not in SAMPLERS:
            raise InputError(f"There is no sampler '{name}'. {suggest(name, SAMPLERS)}")
        require(SAMPLERS[name].library, "inference")
        return SAMPLERS[name]


SAMPLERS = {"emulator": Sampler("sklearn", 300, 3), "smc": Sampler("pyabc", 100, 20)}


@dataclass
class Drawing:
    """Draws posteriors of a scenario's keys.

    Attributes:
        runner: Does the runs.
        scenario: What is fitted.
        ranges: The keys, and their priors.
        record: The observations.
        landscapes: How many landscapes, from the scenario's seed on, may be the real one.
        first_seed: The first run's seed. Each later run takes the next.
    """

    runner: Runner
    scenario: Scenario
    ranges: Sequence[Range]
    record: Record
    landscapes: int
    first_seed: int

    def __post_init__(self) -> None:
        self._seeds = count(self.first_seed)
        self._failed: deque[bool] = deque(maxlen=_WATCHED_RUNS)

    def sample(self, sampler: str, particles: int) -> Sample:
        """Return the posterior given the fitted observations."""
        judge = partial(_residuals, self.record)
        if sampler == "emulator":
            return self._waves.sample(judge, particles)
        from scenarios.experiments.posterior import smc

        cube = len(self.ranges), self.landscapes
        return smc.sample(self._simulate, judge, *cube, particles, self.scenario.seed)

    def best_point(self, sample: Sample) -> Floats:
        """Return where the run that fits best was made."""
        misfits = [np.square(self.record.residuals(run)).sum() for run in sample.runs]
        return sample.points[np.argmin(misfits)]

    def left_out(self, particles: int) -> pd.DataFrame:
        """Return each fitted observation as the others predict it, from all the runs so far."""
        rows = []
        for number, target in enumerate(self.record.targets):
            if target.fitted:
                others = [
                    replace(t, fitted=t.fitted and t is not target) for t in self.record.targets
                ]
                record, before = replace(self.record, targets=others), self.runner.done
                sample = self._waves.sample(partial(_residuals, record), particles)
                rows.append(
                    {"observation": target.name, "observed": target.observation.value}
                    | self.predictions(sample, record).iloc[number].to_dict()
                    | {"effective_particles": sample.effective_size}
                    | {"added_runs": self.runner.done - before}
                )
        return pd.DataFrame(rows)

    def parameters(self, sample: Sample) -> pd.DataFrame:
        """Return each key's median and 90% interval, and that interval's share of the prior's."""
        positions = _quantiles(sample.points, sample.weights)
        table = {name: keys_at(self.ranges, point).values() for name, point in positions.items()}
        share = (positions["high"] - positions["low"]) / (CREDIBLE[-1] - CREDIBLE[0])
        return pd.DataFrame({"share_left": share} | {n: list(v) for n, v in table.items()})

    def predictions(self, sample: Sample, record: Record) -> pd.DataFrame:
        """Return each observation's median and 90% interval, without and with its own error."""
        figures = np.nan_to_num([record.figures(run) for run in sample.runs])
        table = pd.DataFrame(_quantiles(figures, sample.weights))
        rng, weights = (
            np.random.default_rng(self.scenario.seed),
            sample.weights.repeat(_ERROR_DRAWS),
        )
        noisy = pd.DataFrame(
            _quantiles(one.repeat(_ERROR_DRAWS) * rng.lognormal(0, t.error, weights.size), weights)
            for one, t in zip(figures.T, record.targets, strict=True)
        )
        return table.assign(low_with_error=noisy.low, high_with_error=noisy.high)

    def table(self, sample: Sample) -> pd.DataFrame:
        """Return each draw's keys, landscape and weight, and what its run gave."""
        keys = pd.DataFrame([keys_at(self.ranges, point) for point in sample.points])
        keys["landscape_seed"] = self.scenario.landscape.seed + sample.places
        figures = pd.DataFrame(
            [self.record.figures(run) for run in sample.runs],
            columns=[target.name for target in self.record.targets],
        )
        return pd.concat([keys.assign(weight=sample.weights), figures], axis=1)

    @cached_property
    def _waves(self) -> "Waves":
        from scenarios.experiments.posterior.waves import Waves

        return Waves(self._simulate, len(self.ranges), self.landscapes, self.scenario.seed)

    def _simulate(self, points: Floats, places: Places) -> list[Answer]:
        grounds = (self.scenario.landscape.seed + places).tolist()
        answers = self.runner.answers(
            [
                self.record.job(
                    keys_at(self.ranges, point)
                    | {"seed": next(self._seeds), "landscape.seed": ground}
                )
                for point, ground in zip(points, grounds, strict=True)
            ]
        )
        self._failed.extend(bool(answer.error) for answer in answers)
        if len(self._failed) >= _LEAST_WATCHED and np.mean(self._failed) >= _FAILING_SHARE:
            raise self.runner.refusal(-1)
        return answers


def _residuals(record: Record, answer: Answer) -> Floats:
    return record.residuals(answer) * (np.nan if answer.error else 1)


def _quantiles(values: Floats, weights: Floats) -> dict[str, Any]:
    found = np.quantile(values, CREDIBLE, axis=0, weights=weights, method="inverted_cdf")
    return dict(zip(("low", "median", "high"), found, strict=True))
