"""The observations that a calibration aims at, and how far a run is from them."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from landscapes.errors import InputError, suggest
from landscapes.grid import Floats
from scenarios.experiments.running.jobs import Answer, Job
from scenarios.experiments.tasks import observe
from scenarios.schema.observations import Observation
from scenarios.schema.scenario import Scenario

# Standard deviations of the logarithm, but for shortfall, which is a share of all demand.
ERRORS = {
    "stock_start_t": 0.05,
    "stock_end_t": 0.05,
    "harvest_t": 0.05,
    "kg_per_worker_day": 0.2,
    "haul_km": 0.2,
    "shortfall": 0.005,
}
_LEAST_RATIO = 1e-3  # stands in for a figure of 0 or none, which has no logarithm


@dataclass(frozen=True)
class Target:
    """An observation, with its place in ``scenario.observed`` and the SD of its logarithm."""

    number: int
    observation: Observation
    error: float
    fitted: bool

    @property
    def name(self) -> str:
        """What users call it, such as ``stock_end_t@1911``."""
        return name_of(self.observation)


@dataclass(frozen=True)
class Record:
    """Some targets, and the unmet share of demand that weighs as much as one error."""

    targets: Sequence[Target]
    shortfall_error: float

    @property
    def fitted(self) -> "Record":
        """The record without the targets that are only predicted."""
        return Record([target for target in self.targets if target.fitted], self.shortfall_error)

    def job(self, changes: Mapping[str, Any]) -> Job:
        """Return the run that gives a figure for each target."""
        return Job(observe, changes, {"observations": [target.number for target in self.targets]})

    def residuals(self, answer: Answer) -> Floats:
        """Return a run's miss of each fitted target, and then its shortfall, in errors."""
        simulated = answer.values.get("simulated", [math.nan] * len(self.targets))
        misses = [
            np.log(np.fmax(value / target.observation.value, _LEAST_RATIO)) / target.error
            for target, value in zip(self.targets, simulated, strict=True)
            if target.fitted
        ]
        return np.array([*misses, answer.values.get("unmet_share", 1.0) / self.shortfall_error])


def name_of(observation: Observation) -> str:
    """Return an observation's quantity and first year."""
    return f"{observation.quantity}@{observation.year}"


def record_of(
    scenario: Scenario,
    chosen: Iterable[str | Observation] | None,
    errors: Mapping[str, float] | None,
) -> Record:
    """Return a scenario's targets, of which those chosen, or else all, are to be fitted."""
    for name, error in (errors or {}).items():
        if name not in ERRORS:
            raise InputError(f"--error {name}: there is no such quantity. {suggest(name, ERRORS)}")
        if not 0 < error <= 2:
            raise InputError(f"--error {name} is a share, such as 0.05 for 5%, not {error:g}.")
    sizes = ERRORS | dict(errors or {})
    usable = {
        number: point
        for number, point in enumerate(scenario.observed)
        if point.quantity in ERRORS
        and (point.quantity, point.years[-1]) != ("stock_start_t", scenario.start_year)
    }
    known = [name_of(point) for point in usable.values()]
    if not known:
        raise InputError(
            f"{scenario.origin.name} has nothing to fit. List points within its years under "
            "[observations]. Prices and the first year's starting stock are inputs."
        )
    names = known if chosen is None else [c if isinstance(c, str) else name_of(c) for c in chosen]
    for name in names:
        if name not in known:
            raise InputError(f"There is no observation {name} to fit. {suggest(name, known)}")
    if not names:
        raise InputError(f"Choose at least one observation of: {', '.join(known)}.")
    targets = [Target(n, p, sizes[p.quantity], name_of(p) in names) for n, p in usable.items()]
    return Record(targets, sizes["shortfall"])
