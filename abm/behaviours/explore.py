"""Explore, exploit, imitate: the adaptive rule of Bailey and others (2019) for fishers."""

from typing import TYPE_CHECKING

import numpy as np

from abm.behaviours.base import Behaviour
from abm.camps import Camps, drawn
from abm.compiling import compiled
from abm.harvester import NO_CAMP
from landscapes.grid import Flags, Floats, Ints
from landscapes.parameters import parameter

if TYPE_CHECKING:
    from abm.workforce import Crews


class ExploreExploitImitate(Behaviour):
    """Try new ground now and then. Otherwise go where you, or an acquaintance, did best."""

    name = "explore-exploit-imitate"

    explore: float = parameter(
        0.2, "The chance of trying new ground on a trip.", basis="assumed", ge=0, le=1
    )
    imitate: float = parameter(
        0.5, "Otherwise, the chance of asking an acquaintance.", basis="assumed", ge=0, le=1
    )
    scouted: int = parameter(
        4, "An explorer takes the nearest of this many random spots.", basis="assumed", ge=1, le=100
    )

    def choose_camps(self, crews: "Crews", camps: Camps) -> Ints:
        workforce = crews.model.workforce
        return _choose(
            crews.rows,
            workforce.state.best_camp,
            workforce.state.best_kg,
            workforce.ties,
            camps.x_km,
            camps.y_km,
            camps.haul_km,
            camps.is_open,
            camps.cumulative_ha,
            self.explore,
            self.imitate,
            crews.model.rng.random((len(crews), 3 + self.scouted)),
        )


@compiled
def _choose(
    rows: Ints,
    best_camp: Ints,
    best_kg: Floats,
    ties: Ints,
    x_km: Floats,
    y_km: Floats,
    haul_km: Floats,
    is_open: Flags,
    cumulative_ha: Floats,
    explore: float,
    imitate: float,
    chances: Floats,
) -> Ints:
    chosen = np.empty_like(rows)
    for turn, crew in enumerate(rows):
        own = best_camp[crew]
        if own != NO_CAMP and not is_open[own]:
            best_kg[crew] = 0.0
        camp, kg = own, best_kg[crew]
        if chances[turn, 0] < imitate:
            other = ties[crew, int(chances[turn, 1] * ties.shape[1])]
            if best_kg[other] > kg and is_open[best_camp[other]]:
                camp, kg = best_camp[other], best_kg[other]
        if kg == 0 or chances[turn, 2] < explore:
            nearest_km = np.inf
            for chance in chances[turn, 3:]:
                spot = drawn(cumulative_ha, chance)
                if own == NO_CAMP:  # a new crew sets out from the plant
                    away_km = haul_km[spot]
                else:
                    away_km = np.sqrt((x_km[spot] - x_km[own]) ** 2 + (y_km[spot] - y_km[own]) ** 2)
                if away_km < nearest_km:
                    camp, nearest_km = spot, away_km
        chosen[turn] = camp
    return chosen
