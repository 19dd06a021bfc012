"""What is remembered of earlier work: the whole workforce's, and each crew's own."""

import numpy as np

from abm.crews.learning.nearby import Nearby, km_to
from landscapes.compiling import compiled
from landscapes.grid import Floats, Ints
from landscapes.landscape import Landscape

# Ground with no work nearby counts as if it had this share of the mean, so that its log is finite.
FLOOR = 0.03
TRIPS_REMEMBERED = 12
_FADING = 0.8  # a crew's trip counts this much against its next
_NOWHERE = -1


class WorkMemory:
    """Work on each stand and around it, fading at one or more rates.

    It gives work as a multiple of the mean, so a sample and a whole fleet leave alike memories.
    """

    def __init__(self, landscape: Landscape, nearby: Nearby, half_lives: dict[str, float]) -> None:
        """Take the steps of time in which each kind of memory fades by half."""
        self.landscape, self.nearby, self.half_lives = landscape, nearby, half_lives
        self._per_ha = {kind: np.zeros((4, len(landscape.ground))) for kind in half_lives}
        self._total = dict.fromkeys(half_lives, 0.0)
        self._worked = np.zeros(len(landscape.ground), bool)
        self._step: int | None = None
        self.worked_km = np.zeros(len(landscape.ground))

    def note(self, step: int, work: Floats) -> None:
        """Add the work by stand of one step of time. Steps come in order."""
        if not work.any():
            return
        per_ha = np.vstack([work / self.landscape.ground.area_ha, self.nearby.per_ha(work)])
        gone = 0 if self._step is None else step - self._step
        for kind, half_life in self.half_lives.items():
            kept = 0.5 ** (gone / half_life)
            self._per_ha[kind] = kept * self._per_ha[kind] + per_ha
            self._total[kind] = kept * self._total[kind] + float(work.sum())
        self._step = step
        if work[~self._worked].any():
            self._worked |= work > 0
            self.worked_km = km_to(self.landscape, self.landscape.to_map(self._worked * 1.0) > 0)

    def level(self, kind: str, distance: int) -> Floats:
        """Return the log of the work on each stand (distance 0), or around it (1 to 3)."""
        mean_per_ha = (self._total[kind] or 1.0) / self.landscape.ground.area_ha.sum()
        return np.log1p(self._per_ha[kind][distance] / (FLOOR * mean_per_ha))


class Habits:
    """The places of each crew's last few trips. A crew whose number is negative has none."""

    def __init__(self, x_km: Floats, y_km: Floats) -> None:
        self.x_km, self.y_km = x_km, y_km
        self._trips = np.full((0, TRIPS_REMEMBERED), _NOWHERE)

    def note(self, crews: Ints, places: Ints) -> None:
        """Add some trips, the earliest first."""
        missing = int(crews.max(initial=-1)) + 1 - len(self._trips)
        if missing > 0:
            self._trips = np.pad(self._trips, ((0, missing), (0, 0)), constant_values=_NOWHERE)
        _push(self._trips, crews, places)

    def level(self, crews: Ints, places: Ints, scale_km: float, trips: int) -> Floats:
        """Return the log of the share of each crew's last trips that were near its places."""
        x, y = self.x_km / scale_km, self.y_km / scale_km
        return _nearness(self._trips, trips, crews, places, x, y)


@compiled
def _push(trips: Ints, crews: Ints, places: Ints) -> None:
    for turn, crew in enumerate(crews):
        if crew >= 0:
            for slot in range(TRIPS_REMEMBERED - 1, 0, -1):
                trips[crew, slot] = trips[crew, slot - 1]
            trips[crew, 0] = places[turn]


@compiled
def _nearness(trips: Ints, last: int, crews: Ints, places: Ints, x: Floats, y: Floats) -> Floats:
    levels = np.zeros(places.shape)
    for turn, crew in enumerate(crews):
        if not 0 <= crew < len(trips):
            continue
        weight, total = 1.0, 0.0
        for been in trips[crew, :last]:
            if been == _NOWHERE:
                break
            for option, place in enumerate(places[turn]):
                squared = (x[place] - x[been]) ** 2 + (y[place] - y[been]) ** 2
                levels[turn, option] += weight / (1 + squared / 4) ** 2
            total += weight
            weight *= _FADING
        if total:
            levels[turn] = np.log1p(levels[turn] / (FLOOR * total))
    return levels
