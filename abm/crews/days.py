"""The days of a trip: the one compiled loop in which crews take their harvest."""

from typing import Any, NamedTuple

import numpy as np

from abm.crews.ranking import Ranking, empty_ranking, offer_kg, rank, sink
from abm.crews.reach import Reach, alike, gather, most_in_reach
from abm.crews.take import TakeCurve, bite, take_kg
from landscapes.compiling import compiled
from landscapes.grid import Floats, Ints

CROWD = 5000  # the stands of about this many neighbouring crews fit in the CPU's cache
_MOST_RANKED = 10_000_000  # stands in all heaps at once, which bounds their memory to 200 MB


class CrewState(NamedTuple):
    """What the days read and change of the crews. Takes are per worker-day, after hauling."""

    size: Floats
    take_factor: Floats
    lawless: Ints  # 1 if it breaks the rules on where and how to harvest
    camp: Ints
    days_left: Floats  # until hiring is next reviewed
    moving_days: Floats  # still to be lost on the way to its camp
    last_stand: Ints  # where it left off, or -1 while it is on its way
    last_kg: Floats  # on that day
    best_camp: Ints
    best_kg: Floats
    harvest_t: Floats  # this year, as are the next two
    worker_days: Floats
    earned: Floats


class Field(NamedTuple):
    """What the days read and change of the stands."""

    stock_t: Floats
    area_ha: Floats
    worker_days: Floats  # this year
    unsent_t: Floats  # taken, and not yet in the books of its market and zone
    keep_t: Floats  # what must be left, infinite on closed ground: a row for each ``lawless``
    found_kg: Floats  # the take before hauling that each would have given when last seen
    reported_kg: Floats  # the same, but 0 if it had nothing more to give this year


class Orders(NamedTuple):
    """What may still be taken and worked this year, and what has been delivered."""

    tonnes: Floats  # one number
    worker_days: Floats  # one number
    zone_of: Ints  # by stand
    zone_t: Floats
    zone_days: Floats
    zone_earned: Floats  # by crews, before they pay for any quota
    market_t: Floats
    delivered: Floats  # by market: tonnes, tonne-km, and the tonne-km that hauling is paid on


class Routes(NamedTuple):
    """For each stand, the market that its harvest goes to and what that is worth."""

    market: Ints
    haul_km: Floats
    paid_km: Floats
    haul_pace: Floats  # the share of the take that hauling leaves to a crew camped here
    net_per_t: Floats  # what a crew keeps of the price, before it pays for any quota
    worth: Floats  # a tonne's worth to a crew that chooses, against 1 at the best market's door


@compiled
def work(
    hired: Ints, parts: Any, routes_as_tuple: Any, quota_per_t: float
) -> tuple[float, float, float]:
    """Work crews from their camps until their days are up, or their zone or market is filled.

    Return the tonnes taken, the worker-days and the tonne-km that hauling is paid on. The
    arguments come as plain tuples, which Numba takes from Python three times as fast.
    """
    crews, field, reach = CrewState(*parts[0]), Field(*parts[1]), Reach(*parts[2])
    orders, curve, routes = Orders(*parts[3]), TakeCurve(*parts[4]), Routes(*routes_as_tuple)
    queue, band = hired, hired.size
    # One band of neighbours can finish before the next starts, if it leaves that one its share.
    if hired.size > CROWD and _orders_will_last(hired, crews, field, orders, curve):
        queue, band = hired[np.argsort(crews.camp[hired], kind="mergesort")], CROWD
    worked, start = np.zeros(queue.size), 0
    taken_t = paid_t_km = 0.0
    while start < queue.size:
        ranking, heaps = _rank_camps(
            queue[start : start + band], crews, field, reach, routes, curve
        )
        some, tally = queue[start : start + len(heaps)], worked[start:]
        _work_days(some, heaps, ranking, crews, field, orders, routes, curve, quota_per_t, tally)
        more_t, more_t_km = _deliver(ranking, field, orders, routes)
        _report(ranking, field, reach, curve)
        taken_t, paid_t_km, start = taken_t + more_t, paid_t_km + more_t_km, start + len(heaps)
    _remember(queue, worked, crews, routes)
    return taken_t, worked.sum(), paid_t_km


@compiled
def _orders_will_last(
    hired: Ints, crews: CrewState, field: Field, orders: Orders, curve: TakeCurve
) -> bool:
    """Return whether tonnage and effort would last if every day went as well as it could."""
    best_kg = worker_days = most_t = 0.0
    for stand in range(field.stock_t.size):
        best_kg = max(best_kg, take_kg(curve, field.stock_t[stand], field.area_ha[stand]))
    for crew in hired:
        worker_days += crews.size[crew] * crews.days_left[crew]
        most_t += crews.size[crew] * crews.days_left[crew] * crews.take_factor[crew] * best_kg / 1e3
    return most_t <= orders.tonnes[0] and worker_days <= orders.worker_days[0]


@compiled
def _rank_camps(
    queue: Ints, crews: CrewState, field: Field, reach: Reach, routes: Routes, curve: TakeCurve
) -> tuple[Ranking, Ints]:
    """Rank the stands for as many crews as there is room for. Return each one's top and end."""
    first_at = np.full(field.keep_t.shape, -1, np.int32)  # crews at one camp share a heap
    room = count = 0
    while count < queue.size and room < _MOST_RANKED:
        camp, lawless = crews.camp[queue[count]], crews.lawless[queue[count]]
        if first_at[lawless, alike(reach, camp)] < 0:
            first_at[lawless, alike(reach, camp)] = count
            room += most_in_reach(reach, camp)
        count += 1
    ranking, heaps, end = empty_ranking(room), np.empty((count, 2), np.intp), 0
    for turn in range(count):
        camp, lawless = crews.camp[queue[turn]], crews.lawless[queue[turn]]
        first = first_at[lawless, alike(reach, camp)]
        if first == turn:
            top, end = end, gather(reach, camp, ranking.stand, ranking.pace, end)
            rank(
                ranking,
                top,
                end,
                curve,
                field.stock_t,
                field.keep_t[lawless],
                field.area_ha,
                routes.worth,
            )
            heaps[turn, 0], heaps[turn, 1] = top, end
        heaps[turn, 0], heaps[turn, 1] = heaps[first, 0], heaps[first, 1]
    return Ranking(ranking.stand[:end], ranking.pace[:end], ranking.kg[:end]), heaps


@compiled
def _work_days(
    band: Ints,
    heaps: Ints,
    ranking: Ranking,
    crews: CrewState,
    field: Field,
    orders: Orders,
    routes: Routes,
    curve: TakeCurve,
    quota_per_t: float,
    worked: Floats,
) -> None:
    """Work crews side by side, day by day, and tally each one's worker-days."""

    def filled(stand: int) -> bool:
        zone = orders.zone_of[stand]
        left_t = min(orders.tonnes[0], orders.zone_t[zone], orders.market_t[routes.market[stand]])
        return left_t <= 0 or orders.zone_days[zone] <= 0

    working, count = np.arange(band.size), band.size
    while count:
        staying = 0
        for place in range(count):
            turn = working[place]
            crew, top, end = band[turn], heaps[turn, 0], heaps[turn, 1]
            camp, workers = crews.camp[crew], crews.size[crew]
            home = orders.zone_of[camp]
            today = workers * min(crews.days_left[crew], 1.0)
            today = min(today, orders.worker_days[0], orders.zone_days[home])
            if today <= 0 or filled(camp):
                continue
            lost = min(workers * crews.moving_days[crew], today)
            left, gave_up = today - lost, False
            if lost:
                crews.last_stand[crew] = -1
                crews.moving_days[crew] = max(crews.moving_days[crew] - lost / workers, 0.0)
            while left > 0 and not filled(camp):
                stand, pace = ranking.stand[top], ranking.pace[top]
                stock_t, area_ha = field.stock_t[stand], field.area_ha[stand]
                keep_t = field.keep_t[crews.lawless[crew], stand]
                kg = 0.0 if filled(stand) else offer_kg(curve, pace, stock_t, keep_t, area_ha)
                if kg < ranking.kg[top]:
                    sink(ranking, top, end, top, kg)
                    if ranking.stand[top] != stand:
                        continue
                factor = routes.haul_pace[camp] * crews.take_factor[crew] / routes.worth[stand]
                kg *= factor
                gave_up = not kg >= curve.least_kg
                crews.last_stand[crew], crews.last_kg[crew] = (camp, 0) if gave_up else (stand, kg)
                if gave_up:
                    lost, left = lost + left, 0.0
                    break
                zone, market = orders.zone_of[stand], routes.market[stand]
                most_t = min(orders.tonnes[0], orders.zone_t[zone], orders.market_t[market])
                most_t, most_days = min(most_t, stock_t - keep_t), min(left, orders.zone_days[zone])
                bite_t, spent = bite(curve, pace * factor, kg, stock_t, area_ha, most_t, most_days)
                field.stock_t[stand] = max(stock_t - bite_t, keep_t)
                field.unsent_t[stand] += bite_t
                field.worker_days[stand] += spent
                orders.tonnes[0] -= bite_t
                orders.market_t[market] -= bite_t
                orders.zone_t[zone] -= bite_t
                orders.zone_days[zone] -= spent
                crews.harvest_t[crew] += bite_t
                crews.earned[crew] += bite_t * (routes.net_per_t[stand] - quota_per_t)
                left -= spent
            if lost:
                field.worker_days[camp] += lost
                orders.zone_days[home] -= lost
            orders.worker_days[0] -= today - left
            worked[turn] += today - left
            days_left = crews.days_left[crew] - (today - left) / workers
            crews.days_left[crew] = 0.0 if gave_up or days_left < 1e-9 else days_left
            working[staying] = turn
            staying += crews.days_left[crew] > 0
        count = staying


@compiled
def _report(ranking: Ranking, field: Field, reach: Reach, curve: TakeCurve) -> None:
    """Make common knowledge of the state in which crews leave the stands that they have seen."""
    for stand in ranking.stand:
        kg = reach.ease[stand] * take_kg(curve, field.stock_t[stand], field.area_ha[stand])
        field.found_kg[stand] = kg
        field.reported_kg[stand] = kg if field.stock_t[stand] > field.keep_t[0, stand] else 0.0


@compiled
def _deliver(ranking: Ranking, field: Field, orders: Orders, routes: Routes) -> tuple[float, float]:
    """Credit markets and zones. Return the tonnes, and the tonne-km that hauling is paid on."""
    taken_t = paid_t_km = 0.0
    for stand in ranking.stand:
        tonnes, market = field.unsent_t[stand], routes.market[stand]
        if tonnes:
            field.unsent_t[stand] = 0.0
            orders.delivered[market, 0] += tonnes
            orders.delivered[market, 1] += tonnes * routes.haul_km[stand]
            orders.delivered[market, 2] += tonnes * routes.paid_km[stand]
            orders.zone_earned[orders.zone_of[stand]] += tonnes * routes.net_per_t[stand]
            taken_t, paid_t_km = taken_t + tonnes, paid_t_km + tonnes * routes.paid_km[stand]
    return taken_t, paid_t_km


@compiled
def _remember(queue: Ints, worked: Floats, crews: CrewState, routes: Routes) -> None:
    """Count each crew's days. It keeps in mind where it left off, unless it knows of better."""
    for turn, crew in enumerate(queue):
        crews.worker_days[crew] += worked[turn]
        stand, best, kg = crews.last_stand[crew], crews.best_camp[crew], crews.last_kg[crew]
        if not worked[turn] or stand < 0:
            continue
        known = crews.best_kg[crew] * routes.worth[best] if best >= 0 else -1.0
        if crews.camp[crew] == best or kg * routes.worth[stand] > known:
            crews.best_camp[crew], crews.best_kg[crew] = stand, kg
