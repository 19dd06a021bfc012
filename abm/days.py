"""The days of a trip: the one compiled loop in which all shrub is taken."""

import math
from typing import NamedTuple

import numpy as np

from abm.compiling import compiled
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


class StandState(NamedTuple):
    """What the days read and change of the stands."""

    stock_t: Floats
    area_ha: Floats
    keep_t: Floats  # what must be left standing: infinite on closed ground
    worker_days: Floats  # this year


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
    """What is still wanted this year. A market is a set of plants that share one demand."""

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
    crews: CrewState,
    stands: StandState,
    reach: Reach,
    ranking: Ranking,
    orders: Orders,
    curve: TakeCurve,
) -> tuple[float, float]:
    """Work the hired crews from their camps. Return the tonnes taken and the worker-days spent."""
    _, _, camp_of, last_kg, best_camp, best_kg, _, _, _ = crews
    _rank(year, camp_of[hired], stands, reach, ranking, curve)
    queue, band = hired.copy(), max(hired.size, 1)
    if hired.size > CROWD:
        queue = hired[np.argsort(camp_of[hired], kind="mergesort")]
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
        if camp_of[crew] == best_camp[crew] or last_kg[crew] > best_kg[crew]:
            best_camp[crew], best_kg[crew] = camp_of[crew], last_kg[crew]
    return trip_t, trip_days


@compiled
def _rank(
    year: int, camps: Ints, stands: StandState, reach: Reach, ranking: Ranking, curve: TakeCurve
) -> None:
    """Rank the stands of the camps that have not been used yet this year."""
    stock_t, area_ha, keep_t, _ = stands
    first, stand_of, pace = reach
    entry_of, bound_kg, ranked_in = ranking
    for camp in camps:
        if ranked_in[camp] == year:
            continue
        ranked_in[camp] = year
        for entry in range(first[camp + 1] - 1, first[camp] - 1, -1):
            stand = stand_of[entry]
            kg = _offer_kg(curve, pace[entry], stock_t[stand], keep_t[stand], area_ha[stand])
            _sink(entry_of, bound_kg, first[camp], first[camp + 1], entry, entry, kg)


@compiled
def _orders_will_last(
    days: int, hired: Ints, crews: CrewState, reach: Reach, ranking: Ranking, orders: Orders
) -> bool:
    """Return whether tonnage and effort would last if every day went as well as it could."""
    size, market_of, camp_of = crews[:3]
    first, _, _ = reach
    _, bound_kg, _ = ranking
    wanted_t, effort, haul_pace = orders[:3]
    left_t, left_days = wanted_t.copy(), effort[0]
    for crew in hired:
        camp, market, worker_days = camp_of[crew], market_of[crew], size[crew] * days
        left_t[market] -= worker_days * bound_kg[first[camp]] * haul_pace[market, camp] * 1e-3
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
    size, market_of, camp_of, last_kg, _, _, harvest_t, worker_days, tonne_km = crews
    stock_t, area_ha, keep_t, stand_days = stands
    first, stand_of, pace = reach
    entry_of, bound_kg, _ = ranking
    wanted_t, effort, haul_pace, haul_km, reported_kg = orders
    trip_t = trip_days = 0.0
    count = working.size
    for _ in range(days):
        staying = 0
        for turn in range(count):
            crew = working[turn]
            camp, market, workers = camp_of[crew], market_of[crew], size[crew]
            top, end, hauling = first[camp], first[camp + 1], haul_pace[market, camp]
            day = left = min(workers, effort[0])
            if day <= 0 or wanted_t[market] <= 0:
                continue
            day_t, gave_up = 0.0, False
            while left > 0 and wanted_t[market] > 0:
                entry = entry_of[top]
                stand = stand_of[entry]
                stock, keep, area = stock_t[stand], keep_t[stand], area_ha[stand]
                kg = _offer_kg(curve, pace[entry], stock, keep, area)
                if kg < bound_kg[top]:
                    _sink(entry_of, bound_kg, top, end, top, entry, kg)
                    if entry_of[top] != entry:
                        continue
                if kg * hauling < curve.least_kg:
                    stand_days[stand] += left * (stock > keep)
                    left, gave_up = 0.0, True
                    break
                bite_t = min(BITE * stock, stock - keep, wanted_t[market])
                midway_t = stock - min(bite_t, left * kg * hauling * 1e-3) / 2
                t_per_day = pace[entry] * take_kg(curve, midway_t, area) * hauling * 1e-3
                spent = left
                if left * t_per_day < bite_t:
                    bite_t = left * t_per_day
                else:
                    spent = bite_t / t_per_day
                stock_t[stand] = max(stock - bite_t, keep)
                stand_days[stand] += spent
                wanted_t[market] -= bite_t
                day_t += bite_t
                left -= spent
            worked = day - left
            effort[0] -= worked
            harvest_t[crew] += day_t
            worker_days[crew] += worked
            tonne_km[crew] += day_t * haul_km[market, camp]
            trip_t += day_t
            trip_days += worked
            reported_kg[camp] = 0.0 if gave_up else kg
            last_kg[crew] = reported_kg[camp] * hauling
            working[staying] = crew
            staying += not gave_up
        count = staying
    return trip_t, trip_days
