"""The days of a trip: the one compiled loop in which all shrub is taken."""

import math
from typing import Any, NamedTuple

import numpy as np

from abm.compiling import compiled
from abm.stock.stands import StandState
from landscapes.grid import Floats, Ints

TAKE_FORMS = ("linear", "holling", "ivlev")
# A crew looks for a better stand once it has thinned its own by this share. That is what lets it
# cross many small cells in a day, so that the result does not hang on cell size.
BITE = 0.1
# The stands of about this many neighbouring crews fit in the CPU's cache.
CROWD = 5000


class TakeCurve(NamedTuple):
    """Kilograms per worker-day against density, before any time is lost."""

    form: int  # its place in TAKE_FORMS
    max_kg: float
    half_t_per_ha: float
    least_kg: float


class Reach(NamedTuple):
    """The stands that each camp can walk to. Camp c owns entries ``first[c]:first[c + 1]``."""

    first: Ints
    stand: Ints
    pace: Floats  # the share of the take that rough ground and the walk leave


class Ranking(NamedTuple):
    """Each camp's entries as a heap, with the best stand on top.

    Stocks only fall within a year, so a remembered take is an upper bound. It is put right when
    it reaches the top, and a camp's stands need ranking only once a year.
    """

    entry: Ints
    kg: Floats
    year: Ints  # when each camp was last ranked


class CrewState(NamedTuple):
    """What the days read and change of the crews."""

    size: Floats
    market: Ints
    camp: Ints
    last_kg: Floats  # per worker on the last day of the last trip
    best_camp: Ints
    best_kg: Floats
    harvest_t: Floats  # this year, as are the next two
    worker_days: Floats
    tonne_km: Floats


class Orders(NamedTuple):
    """What is still wanted this year. Markets that share one demand count as one."""

    wanted_t: Floats  # by market
    effort: Floats  # one number: the worker-days still allowed
    haul_pace: Floats  # by market and camp: the share of the take that hauling leaves
    haul_km: Floats  # by market and camp
    reported_kg: Floats  # by camp: the take on the latest day worked there, before hauling


@compiled
def take_kg(curve: TakeCurve, stock_t: float, area_ha: float) -> float:
    """Return a worker's take in a whole day from a stock that stands on some area."""
    half_t = curve.half_t_per_ha * area_ha
    if curve.form == 0:
        return curve.max_kg * min(stock_t / (2 * half_t), 1.0)
    if curve.form == 1:
        return curve.max_kg * stock_t / (half_t + stock_t)
    return -curve.max_kg * math.expm1(-math.log(2) * stock_t / half_t)


@compiled
def _offer_kg(
    curve: TakeCurve, pace: float, stock_t: float, keep_t: float, area_ha: float
) -> float:
    """Return a worker-day's take from a stand before hauling, or 0 if nothing may be taken."""
    return pace * take_kg(curve, stock_t, area_ha) if stock_t > keep_t else 0.0


@compiled
def _sink(
    entry_of: Ints, bound_kg: Floats, top: int, end: int, place: int, entry: int, kg: float
) -> None:
    """Put an entry into the heap ``top:end`` at a place, and let it sink below any better ones."""
    while 2 * place - top + 1 < end:
        child = 2 * place - top + 1
        if child + 1 < end and bound_kg[child + 1] > bound_kg[child]:
            child += 1
        if bound_kg[child] <= kg:
            break
        entry_of[place], bound_kg[place] = entry_of[child], bound_kg[child]
        place = child
    entry_of[place], bound_kg[place] = entry, kg


@compiled
def work_trip(
    year: int,
    days: int,
    hired: Ints,
    parts: Any,
) -> tuple[float, float]:
    """Work the hired crews from their camps. Return the tonnes taken and the worker-days spent.

    The ``parts`` come as plain tuples, which Numba takes from Python three times as fast.
    """
    crews, stands, reach = CrewState(*parts[0]), StandState(*parts[1]), Reach(*parts[2])
    ranking, orders, curve = Ranking(*parts[3]), Orders(*parts[4]), TakeCurve(*parts[5])
    _rank(year, crews.camp[hired], stands, reach, ranking, curve)
    queue, band = hired.copy(), max(hired.size, 1)
    if hired.size > CROWD:
        queue = hired[np.argsort(crews.camp[hired], kind="mergesort")]
        # One band of neighbours can finish before the next starts, if it leaves that one its share.
        if _orders_will_last(days, queue, crews, reach, ranking, orders):
            band = CROWD
    trip_t = trip_days = 0.0
    for start in range(0, queue.size, band):
        taken_t, worker_days = _work_days(
            days, queue[start : start + band], crews, stands, reach, ranking, orders, curve
        )
        trip_t += taken_t
        trip_days += worker_days
    for crew in hired:
        if crews.camp[crew] == crews.best_camp[crew] or crews.last_kg[crew] > crews.best_kg[crew]:
            crews.best_camp[crew], crews.best_kg[crew] = crews.camp[crew], crews.last_kg[crew]
    return trip_t, trip_days


@compiled
def _rank(
    year: int, camps: Ints, stands: StandState, reach: Reach, ranking: Ranking, curve: TakeCurve
) -> None:
    """Rank the stands of the camps that have not been used yet this year."""
    for camp in camps:
        if ranking.year[camp] == year:
            continue
        ranking.year[camp] = year
        for entry in range(reach.first[camp + 1] - 1, reach.first[camp] - 1, -1):
            stand = reach.stand[entry]
            kg = _offer_kg(
                curve,
                reach.pace[entry],
                stands.stock_t[stand],
                stands.keep_t[stand],
                stands.area_ha[stand],
            )
            _sink(
                ranking.entry,
                ranking.kg,
                reach.first[camp],
                reach.first[camp + 1],
                entry,
                entry,
                kg,
            )


@compiled
def _orders_will_last(
    days: int, hired: Ints, crews: CrewState, reach: Reach, ranking: Ranking, orders: Orders
) -> bool:
    """Return whether tonnage and effort would last if every day went as well as it could."""
    left_t, left_days = orders.wanted_t.copy(), orders.effort[0]
    for crew in hired:
        camp, market, worker_days = crews.camp[crew], crews.market[crew], crews.size[crew] * days
        left_t[market] -= (
            worker_days * ranking.kg[reach.first[camp]] * orders.haul_pace[market, camp] * 1e-3
        )
        left_days -= worker_days
        if left_t[market] < 0 or left_days < 0:
            return False
    return True


@compiled
def _work_days(
    days: int,
    working: Ints,
    crews: CrewState,
    stands: StandState,
    reach: Reach,
    ranking: Ranking,
    orders: Orders,
    curve: TakeCurve,
) -> tuple[float, float]:
    """Work crews side by side, day by day. Any that give up are struck from ``working``."""
    trip_t = trip_days = 0.0
    count = working.size
    for _ in range(days):
        staying = 0
        for turn in range(count):
            crew = working[turn]
            camp, market, workers = crews.camp[crew], crews.market[crew], crews.size[crew]
            top, end, hauling = (
                reach.first[camp],
                reach.first[camp + 1],
                orders.haul_pace[market, camp],
            )
            day = left = min(workers, orders.effort[0])
            if day <= 0 or orders.wanted_t[market] <= 0:
                continue
            day_t, gave_up = 0.0, False
            while left > 0 and orders.wanted_t[market] > 0:
                entry = ranking.entry[top]
                stand = reach.stand[entry]
                stock, keep, area = (
                    stands.stock_t[stand],
                    stands.keep_t[stand],
                    stands.area_ha[stand],
                )
                kg = _offer_kg(curve, reach.pace[entry], stock, keep, area)
                if kg < ranking.kg[top]:
                    _sink(ranking.entry, ranking.kg, top, end, top, entry, kg)
                    if ranking.entry[top] != entry:
                        continue
                if kg * hauling < curve.least_kg:
                    stands.worker_days[stand] += left * (stock > keep)
                    left, gave_up = 0.0, True
                    break
                bite_t = min(BITE * stock, stock - keep, orders.wanted_t[market])
                midway_t = stock - min(bite_t, left * kg * hauling * 1e-3) / 2
                t_per_day = reach.pace[entry] * take_kg(curve, midway_t, area) * hauling * 1e-3
                spent = left
                if left * t_per_day < bite_t:
                    bite_t = left * t_per_day
                else:
                    spent = bite_t / t_per_day
                stands.stock_t[stand] = max(stock - bite_t, keep)
                stands.worker_days[stand] += spent
                orders.wanted_t[market] -= bite_t
                day_t += bite_t
                left -= spent
            worked = day - left
            orders.effort[0] -= worked
            crews.harvest_t[crew] += day_t
            crews.worker_days[crew] += worked
            crews.tonne_km[crew] += day_t * orders.haul_km[market, camp]
            trip_t += day_t
            trip_days += worked
            orders.reported_kg[camp] = 0.0 if gave_up else kg
            crews.last_kg[crew] = orders.reported_kg[camp] * hauling
            working[staying] = crew
            staying += not gave_up
        count = staying
    return trip_t, trip_days
