"""Keys that are free to move between two values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from landscapes.errors import InputError
from landscapes.grid import Floats
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario
from scenarios.schema.sections import declaration

Bounds = tuple[float, float] | tuple[float, float, str]
_FIGURES = 6  # enough for any fit, and few enough for a scenario file to read well


@dataclass(frozen=True)
class Range:
    """A key's range. A position in it runs from 0 at ``low`` to 1 at ``high``."""

    key: str
    low: float
    high: float
    log: bool = False
    whole: bool = False

    def value(self, position: float) -> float:
        """Return the key's value at a position."""
        low, high = self._ends()
        value = low + float(position) * (high - low)
        value = math.exp(value) if self.log else value
        value = min(max(float(f"{value:.{_FIGURES}g}"), self.low), self.high)
        return round(value) if self.whole else value

    def position(self, value: float) -> float:
        """Return the position of a value, or of the nearer end if it lies outside."""
        low, high = self._ends()
        value = min(max(value, self.low), self.high)
        return ((math.log(value) if self.log else value) - low) / (high - low)

    @property
    def least_step(self) -> float:
        """The least change of position that is sure to change the value."""
        return self.position(self.low + 1) - self.position(self.low) if self.whole else 0.0

    def _ends(self) -> tuple[float, float]:
        # Half a unit more at each end gives every whole number an equal stretch.
        low, high = self.low - self.whole / 2, self.high + self.whole / 2
        return (math.log(low), math.log(high)) if self.log else (low, high)


def ranges_of(scenario: Scenario, bounds: Mapping[str, Bounds], flag: str) -> list[Range]:
    """Return checked ranges from ``{key: (low, high)}`` or ``{key: (low, high, "log")}``."""
    if not bounds:
        raise InputError(f"Name at least one key, as in {flag} stock.a=1.1:1.4.")
    return [_range(scenario, key, given, f"{flag} {key}") for key, given in bounds.items()]


def keys_at(ranges: Sequence[Range], positions: ArrayLike) -> dict[str, Any]:
    """Return each key's value at a point."""
    point: Floats = np.asarray(positions, float)
    return {one.key: one.value(position) for one, position in zip(ranges, point, strict=True)}


def _range(scenario: Scenario, key: str, given: Any, place: str) -> Range:
    try:
        low, high, scale = float(given[0]), float(given[1]), list(given[2:])
    except (TypeError, ValueError, LookupError):
        raise InputError(f"{place}: give its lowest and highest values, not {given!r}.") from None
    if not -math.inf < low < high < math.inf:
        raise InputError(f"{place}: the low end, {low:g}, must lie below the high, {high:g}.")
    if scale not in ([], ["log"]) or (scale and low <= 0):
        raise InputError(f"{place}: only 'log' may follow a range, and then it must lie above 0.")
    if key in ("seed", "landscape.seed"):
        raise InputError(f"{place}: a seed has no order to search along.")
    load(scenario, {key: high})
    declared, _ = declaration(load(scenario, {key: low}), key)
    if declared.kind not in (int, float):
        raise InputError(f"{place}: this parameter is not one number.")
    return Range(key, low, high, bool(scale), declared.kind is int)
