"""The limit of speed: a run's crew-days and nothing else, in one compiled call.

The camps and each year's opening stock are copied from a run of the product. There is no growth,
hiring, choosing, moving on within a day, or record.
"""

from collections.abc import Callable

import numba
import numpy as np

from abm.crews.reach import gather, most_in_reach
from abm.crews.take import TakeCurve, take_kg
from landscapes.grid import Floats, Ints
from scenarios import Scenario


def prepare(scenario: Scenario) -> Callable[[], float]:
    """Return a function that replays a run's crew-days and returns the tonnes taken."""
    model = scenario.build()
    workforce, choose_camps = model.workforce, model.workforce.choose_camps
    years, opening_t, camps, trips = [], [], [], []

    def note_trip(*arguments: object) -> Ints:
        chosen = choose_camps(*arguments)
        if model.year not in years:
            years.append(model.year)
            opening_t.append(model.stands.stock_t.copy())
        trips.append((len(years) - 1, len(camps), len(camps) + workforce.hired.size))
        camps.extend(chosen)
        return chosen

    workforce.choose_camps = note_trip
    model.run_model()
    staffing = scenario.harvesters
    hauling = model.markets.routes(np.ones(1, bool), None).haul_pace
    reach, count = model.access.reach, len(model.landscape.ground)
    count_stands, list_stands = numba.njit(most_in_reach), numba.njit(gather)
    first = np.cumsum([0, *(count_stands(reach, camp) for camp in range(count))])
    stand_of, pace = np.empty(first[-1], np.uint32), np.empty(first[-1])
    for camp in range(count):
        list_stands(reach, camp, stand_of, pace, first[camp])
    arguments = (
        np.array(opening_t),
        model.annual.set_index("year").worker_days[years].to_numpy() / staffing.crew_size,
        np.array(trips),
        np.array(camps),
        first,
        stand_of.astype(np.intp),
        pace,
        hauling * staffing.crew_size / 1000,
        model.landscape.grid.cell_ha,
        staffing.trip_days,
        staffing.curve,
    )
    return lambda: _crew_days(*arguments)


@numba.njit(error_model="numpy")
def _crew_days(
    opening_t: Floats,
    crew_days: Floats,
    trips: Ints,
    camps: Ints,
    first: Ints,
    stand_of: Ints,
    pace: Floats,
    t_per_kg: Floats,
    area_ha: float,
    days: int,
    curve: TakeCurve,
) -> float:
    stock_t, kg = np.empty((2, opening_t.shape[1]))
    year, left, harvest_t = -1, 0.0, 0.0
    for trip_year, start, end in trips:
        if trip_year != year:
            year, left = trip_year, crew_days[trip_year]
            for stand in range(stock_t.size):
                stock_t[stand] = opening_t[year, stand]
                kg[stand] = take_kg(curve, stock_t[stand], area_ha)
        for _ in range(days):
            for camp in camps[start:end]:
                if left <= 0:
                    break
                best, best_kg = 0, -1.0
                for entry in range(first[camp], first[camp + 1]):
                    if pace[entry] * kg[stand_of[entry]] > best_kg:
                        best, best_kg = stand_of[entry], pace[entry] * kg[stand_of[entry]]
                taken_t = min(best_kg * t_per_kg[camp], stock_t[best])
                stock_t[best] -= taken_t
                kg[best] = take_kg(curve, stock_t[best], area_ha)
                harvest_t += taken_t
                left -= 1
    return harvest_t
