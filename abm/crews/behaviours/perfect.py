"""The limit of good information: crews that see the true stock."""

import numpy as np

from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.harvester import Crews
from abm.crews.ranking import Ranking, empty_ranking, offer_kg, rank, sink
from abm.crews.reach import Reach, alike, gather, most_in_reach
from abm.crews.take import TakeCurve, bite
from landscapes.compiling import compiled
from landscapes.grid import Floats, Ints


class PerfectKnowledge(Behaviour):
    """Go where a day truly pays best, allowing for the crews that chose before you."""

    name = "perfect-knowledge"

    _foreseen_kg: Floats

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        access, state = crews.model.access, crews.model.workforce.state
        field, first = access.field, crews.rows[0]
        chosen, self._foreseen_kg = _choose(
            state.size[crews.rows] * state.days_left[crews.rows],
            camps.open,
            camps.haul_pace,
            np.asarray(camps.worth),
            state.take_factor[first],
            access.reach,
            access.staffing.curve,
            (
                field.stock_t.copy(),
                np.where(camps.is_open, field.keep_t[state.lawless[first]], np.inf),
                field.area_ha,
            ),
        )
        return chosen

    def foreseen_kg(self, crews: Crews, camps: Camps, chosen: Ints) -> Floats:
        return self._foreseen_kg


@compiled
def _choose(
    worker_days: Floats,
    open_camps: Ints,
    haul_pace: Floats,
    worth: Floats,
    take_factor: float,
    reach: Reach,
    curve: TakeCurve,
    stands: tuple[Floats, Floats, Floats],
) -> tuple[Ints, Floats]:
    """Give each crew the best stand as its camp, and play out its trip on a copy of the stock."""
    stock_t, keep_t, area_ha = stands
    region, near = empty_ranking(open_camps.size), empty_ranking(0)
    for place, camp in enumerate(open_camps):
        region.stand[place], region.pace[place] = camp, reach.ease[camp] * haul_pace[camp]
    rank(region, 0, open_camps.size, curve, stock_t, keep_t, area_ha, worth)
    chosen, foreseen_kg = np.empty(worker_days.size, np.intp), np.zeros(worker_days.size)
    end = 0
    for turn in range(chosen.size):
        _best_kg(region, open_camps.size, curve, stands)
        chosen[turn] = camp = region.stand[0]
        if turn == 0 or alike(reach, camp) != alike(reach, chosen[turn - 1]):
            near = empty_ranking(most_in_reach(reach, camp))
            end = gather(reach, camp, near.stand, near.pace, 0)
            rank(near, 0, end, curve, stock_t, keep_t, area_ha, worth)
        left = worker_days[turn]
        while left > 0:
            rated_kg, stand = _best_kg(near, end, curve, stands), near.stand[0]
            factor = haul_pace[camp] * take_factor / worth[stand]
            kg, pace = factor * rated_kg, factor * near.pace[0]
            if not kg >= curve.least_kg:
                break
            most_t = stock_t[stand] - keep_t[stand]
            bite_t, spent = bite(curve, pace, kg, stock_t[stand], area_ha[stand], most_t, left)
            stock_t[stand] = max(stock_t[stand] - bite_t, keep_t[stand])
            foreseen_kg[turn] += 1000 * bite_t / worker_days[turn]
            left -= spent
    return chosen, foreseen_kg


@compiled
def _best_kg(
    ranking: Ranking, end: int, curve: TakeCurve, stands: tuple[Floats, Floats, Floats]
) -> float:
    """Bring the stand that is now best to the top of a heap, and return its take."""
    stock_t, keep_t, area_ha = stands
    while True:
        stand = ranking.stand[0]
        kg = offer_kg(curve, ranking.pace[0], stock_t[stand], keep_t[stand], area_ha[stand])
        sink(ranking, 0, end, 0, kg)
        if ranking.stand[0] == stand:
            return kg
