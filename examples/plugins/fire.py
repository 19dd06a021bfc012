"""An ecological process of your own.

guayule run plant-1500 --plugin fire.py --set ecology.fire.radius_km=30
"""

from typing import Any

import numpy as np

from guayule import Change, Process, parameter


class Fire(Process):
    """In some years a fire kills part of the stock around a random stand."""

    name = "fire"

    chance: float = parameter(0.2, "The chance of a fire in a year.", ge=0, le=1)
    radius_km: float = parameter(10.0, "How far it spreads.", "km", gt=0)
    kills: float = parameter(0.6, "The share of the stock that it kills.", ge=0, le=1)

    def start(self, landscape: Any, rng: np.random.Generator) -> None:
        ground, wild = landscape.ground, landscape.wild
        self._x_km, self._y_km, self._rng = ground.x_km[wild], ground.y_km[wild], rng

    def act(self, change: Change) -> None:
        lit, origin = self._rng.random() < self.chance, self._rng.integers(self._x_km.size)
        away_km = np.hypot(self._x_km - self._x_km[origin], self._y_km - self._y_km[origin])
        burnt_t = self.kills * change.after_t * (lit & (away_km <= self.radius_km))
        change.lost_t += burnt_t
        change.columns["burnt_t"] = float(burnt_t.sum())
