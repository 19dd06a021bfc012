"""The limit of good information: crews that see the true stock."""

import heapq

import numpy as np

from abm.compiling import compiled
from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.days import StandState, TakeCurve, take_kg
from abm.crews.harvester import Crews
from landscapes.grid import Floats, Ints


class PerfectKnowledge(Behaviour):
    """Go where the take is truly best, allowing for the crews that chose before you."""

    name = "perfect-knowledge"

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        model, staffing = crews.model, crews.model.setup.harvesters
        return _choose(
            len(crews),
            model.workforce.state.size[crews.rows[0]] * staffing.trip_days,
            model.access.sites.home,
            model.stands.state,
            model.access.camp_ease * camps.haul_pace,
            camps.open,
            staffing.curve,
        )


@compiled
def _choose(
    count: int,
    trip_days: float,
    home: Ints,
    stands: StandState,
    pace: Floats,
    open_camps: Ints,
    curve: TakeCurve,
) -> Ints:
    stock_t, area_ha = np.zeros(pace.size), np.full(pace.size, 1e-12)
    for stand, camp in enumerate(home):
        if stands.stock_t[stand] > stands.keep_t[stand]:
            stock_t[camp] += stands.stock_t[stand]
            area_ha[camp] += stands.area_ha[stand]

    def loss(camp: int) -> float:  # the heap puts its least first
        return -pace[camp] * take_kg(curve, stock_t[camp], area_ha[camp])

    queue = [(loss(camp), camp) for camp in open_camps]
    heapq.heapify(queue)
    chosen = np.empty(count, np.intp)
    for turn in range(count):
        minus_kg, camp = queue[0]
        chosen[turn] = camp
        stock_t[camp] = max(stock_t[camp] + minus_kg * trip_days / 1000, 0.0)
        heapq.heapreplace(queue, (loss(camp), camp))
    return chosen
