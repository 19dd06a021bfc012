"""Crews that each build a map from their own experience."""

from typing import NamedTuple

import numpy as np

from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.harvester import NO_CAMP, Crews
from landscapes.compiling import compiled
from landscapes.grid import Flags, Floats, Ints
from landscapes.parameters import parameter

_HOPE_WEIGHT = 0.05  # against 1 for a visit to the very camp


class _Maps(NamedTuple):
    """Each crew's memory. Takes are per worker-day, before hauling."""

    visited: Ints  # camps, the latest first
    found_kg: Floats  # the take on leaving each
    hope_kg: Floats  # what new ground has lately given, and so is expected far from any visit


class LearnedMap(Behaviour):
    """Judge camps by a kernel regression on your own recent trips, and go to the best."""

    name = "learned-map"

    memory: int = parameter(6, "The trips that a crew remembers.", basis="assumed", ge=1, le=50)
    likeness_km: float = parameter(
        5.0, "A crew expects camps within about this distance to be alike.", "km", "assumed", gt=0
    )
    considered: int = parameter(
        3, "Random spots weighed beside the remembered camps.", basis="assumed", ge=1, le=100
    )

    _maps: _Maps | None = None

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        state, maps = crews.model.workforce.state, self._maps
        if maps is None:
            shape = state.camp.size, self.memory
            self._maps = maps = _Maps(np.full(shape, NO_CAMP), np.zeros(shape), np.zeros(shape[0]))
        _remember(crews.rows, state.camp, state.last_kg, camps.haul_pace, maps)
        return _choose(
            crews.rows,
            maps,
            camps.x_km / self.likeness_km,
            camps.y_km / self.likeness_km,
            camps.appeal,
            camps.is_open,
            camps.draw(crews.model.rng, len(crews) * self.considered).reshape(len(crews), -1),
        )


@compiled
def _remember(rows: Ints, camp: Ints, last_kg: Floats, haul_pace: Floats, maps: _Maps) -> None:
    """Put each crew's last trip first, in place of its old news of that camp or its oldest."""
    visited, found_kg, hope_kg = maps
    for crew in rows:
        if camp[crew] == NO_CAMP or not haul_pace[camp[crew]]:
            continue
        kg, end = last_kg[crew] / haul_pace[camp[crew]], 0
        while end < visited.shape[1] - 1 and visited[crew, end] != camp[crew]:
            end += 1
        if visited[crew, end] != camp[crew]:
            hope_kg[crew] += (kg - hope_kg[crew]) / (visited.shape[1] if hope_kg[crew] else 1)
        for slot in range(end, 0, -1):
            visited[crew, slot] = visited[crew, slot - 1]
            found_kg[crew, slot] = found_kg[crew, slot - 1]
        visited[crew, 0], found_kg[crew, 0] = camp[crew], kg


@compiled
def _choose(
    rows: Ints, maps: _Maps, x: Floats, y: Floats, appeal: Floats, is_open: Flags, spots: Ints
) -> Ints:
    visited, found_kg, hope_kg = maps
    chosen = np.empty_like(rows)
    for turn, crew in enumerate(rows):
        known, best_kg = visited.shape[1], -1.0
        while known and visited[crew, known - 1] == NO_CAMP:
            known -= 1
        for option in range(known + spots.shape[1]):
            camp = visited[crew, option] if option < known else spots[turn, option - known]
            # The extra kilogram makes a crew that has found nothing anywhere move on.
            weights, total_kg = _HOPE_WEIGHT, _HOPE_WEIGHT * (hope_kg[crew] + 1)
            for slot in range(known):
                seen = visited[crew, slot]
                weight = 1 / (1 + (x[camp] - x[seen]) ** 2 + (y[camp] - y[seen]) ** 2) ** 2
                weights += weight
                total_kg += weight * found_kg[crew, slot]
            kg = appeal[camp] * total_kg / weights
            if kg > best_kg and is_open[camp]:
                chosen[turn], best_kg = camp, kg
    return chosen
