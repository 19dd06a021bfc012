"""The stands in reach of a camp, as a heap with the best on top.

Stocks only fall within a year, so a remembered take is an upper bound. It is put right when it
reaches the top. That is why a crew-day costs little more on small cells than on large ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from abm.crews.take import TakeCurve, take_kg
from landscapes.compiling import compiled
from landscapes.grid import Floats


class Ranking(NamedTuple):
    """Room for the heaps of some camps, each in a part ``top:end`` of these arrays."""

    stand: NDArray[np.int32]
    pace: Floats
    kg: Floats


@compiled
def empty_ranking(room: int) -> Ranking:
    """Return room for so many stands."""
    return Ranking(np.empty(room, np.int32), np.empty(room), np.empty(room))


@compiled
def offer_kg(curve: TakeCurve, pace: float, stock_t: float, keep_t: float, area_ha: float) -> float:
    """Return a worker-day's take from a stand before hauling, or 0 if nothing may be taken."""
    return pace * take_kg(curve, stock_t, area_ha) if stock_t > keep_t else 0.0


@compiled
def sink(ranking: Ranking, top: int, end: int, place: int, kg: float) -> None:
    """Give the stand at a place its present take, and let it sink below any better ones."""
    stands, paces, bounds_kg = ranking.stand, ranking.pace, ranking.kg
    stand, pace = stands[place], paces[place]
    while 2 * place - top + 1 < end:
        child = 2 * place - top + 1
        child += child + 1 < end and bounds_kg[child + 1] > bounds_kg[child]
        if bounds_kg[child] <= kg:
            break
        stands[place], paces[place] = stands[child], paces[child]
        bounds_kg[place] = bounds_kg[child]
        place = child
    stands[place], paces[place], bounds_kg[place] = stand, pace, kg


@compiled
def rank(
    ranking: Ranking,
    top: int,
    end: int,
    curve: TakeCurve,
    stock_t: Floats,
    keep_t: Floats,
    area_ha: Floats,
    worth: Floats,
) -> None:
    """Make a heap of the stands listed in ``top:end``. Each pace is weighted by its worth."""
    for place in range(end - 1, top - 1, -1):
        stand = ranking.stand[place]
        ranking.pace[place] *= worth[stand]
        kg = offer_kg(curve, ranking.pace[place], stock_t[stand], keep_t[stand], area_ha[stand])
        sink(ranking, top, end, place, kg)
