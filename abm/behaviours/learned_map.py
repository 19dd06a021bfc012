"""Crews that each build a map from their own experience."""

from typing import TYPE_CHECKING

import numpy as np

from abm.behaviours.base import Behaviour
from abm.camps import Camps
from abm.compiling import compiled
from abm.harvester import NO_CAMP
from landscapes.grid import Flags, Floats, Ints
from landscapes.parameters import parameter

if TYPE_CHECKING:
    from abm.workforce import Crews


class LearnedMap(Behaviour):
    """Judge camps by a kernel regression on your own recent trips, and go to the best."""

    name = "learned-map"

    memory: int = parameter(6, "The trips that a crew remembers.", basis="assumed", ge=1, le=50)
    likeness_km: float = parameter(
        5.0, "What was seen at one camp says much of others this near.", "km", "assumed", gt=0
    )
    considered: int = parameter(
        3, "Random spots weighed beside the remembered camps.", basis="assumed", ge=1, le=100
    )

    _visited: Ints | None = None  # by crew, the latest first
    _found: Floats | None = None  # the take there, as a share of the usual

    def choose_camps(self, crews: "Crews", camps: Camps) -> Ints:
        state = crews.model.workforce.state
        if self._visited is None or self._found is None:
            self._visited = np.full((state.camp.size, self.memory), NO_CAMP)
            self._found = np.zeros(self._visited.shape)
        _remember(crews.rows, state.camp, state.last_kg, camps.usual_kg, self._visited, self._found)
        return _choose(
            crews.rows,
            self._visited,
            self._found,
            camps.x_km / self.likeness_km,
            camps.y_km / self.likeness_km,
            camps.usual_kg,
            camps.is_open,
            camps.draw(crews.model.rng, len(crews) * self.considered).reshape(len(crews), -1),
        )


@compiled
def _remember(
    rows: Ints, camp: Ints, last_kg: Floats, usual_kg: Floats, visited: Ints, found: Floats
) -> None:
    """Put each crew's last trip first, in place of its old news of that camp or its oldest."""
    for crew in rows:
        if camp[crew] == NO_CAMP:
            continue
        end = 0
        while end < visited.shape[1] - 1 and visited[crew, end] != camp[crew]:
            end += 1
        for slot in range(end, 0, -1):
            visited[crew, slot], found[crew, slot] = visited[crew, slot - 1], found[crew, slot - 1]
        visited[crew, 0], found[crew, 0] = camp[crew], last_kg[crew] / usual_kg[camp[crew]]


@compiled
def _choose(
    rows: Ints,
    visited: Ints,
    found: Floats,
    x: Floats,
    y: Floats,
    usual_kg: Floats,
    is_open: Flags,
    spots: Ints,
) -> Ints:
    # Far from any visit the estimate falls back on the crew's mean finding, with this weight.
    prior_weight = 0.05
    chosen = np.empty_like(rows)
    memory = visited.shape[1]
    for turn, crew in enumerate(rows):
        known, total = 0, 1.0
        while known < memory and visited[crew, known] != NO_CAMP:
            total += found[crew, known]
            known += 1
        best_kg = -1.0
        for option in range(known + spots.shape[1]):
            camp = visited[crew, option] if option < known else spots[turn, option - known]
            weights, shares = prior_weight, prior_weight * total / (known + 1)
            for slot in range(known):
                seen = visited[crew, slot]
                weight = 1 / (1 + (x[camp] - x[seen]) ** 2 + (y[camp] - y[seen]) ** 2) ** 2
                weights += weight
                shares += weight * found[crew, slot]
            kg = usual_kg[camp] * shares / weights
            if kg > best_kg and is_open[camp]:
                chosen[turn], best_kg = camp, kg
    return chosen
