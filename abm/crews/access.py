"""The landscape as crews meet it: ease of access, camp sites, and the haul to each market."""

import numpy as np

from abm.crews.camp_sites import lay_sites
from abm.crews.camps import Camps
from abm.crews.days import Ranking, Reach, take_kg
from abm.crews.settings import Staffing
from landscapes.grid import Flags
from landscapes.landscape import Landscape

Points = tuple[tuple[float, float], ...]
_NEVER = np.iinfo(np.intp).min


class Access:
    """Camp sites with what it costs to work from them, and the news that crews bring back."""

    def __init__(self, landscape: Landscape, staffing: Staffing) -> None:
        self.landscape, self.staffing = landscape, staffing
        ground = landscape.ground
        self.sites = sites = lay_sites(ground, staffing.walking_reach_km)
        self.ease = staffing.ease(ground.roughness)
        pace = self.ease[sites.stand] / (1 + 2 * sites.walk_km / staffing.walk_km_per_day)
        self.reach = Reach(sites.first, sites.stand, pace)
        self.ranking = Ranking(
            np.empty_like(sites.stand), np.empty_like(pace), np.full(sites.x_km.size, _NEVER)
        )
        self.camp_ease = sites.total(self.ease * ground.area_ha) / sites.total(ground.area_ha)
        full_kg = take_kg(staffing.curve, ground.capacity_t.sum(), ground.area_ha.sum())
        self.usual_kg = self.camp_ease * full_kg
        self.reported_kg = self.usual_kg.copy()
        self._closed = np.zeros(0, bool)
        self._camps: dict[Points, Camps] = {}

    def guess_kg(self, stock_t: float) -> float:
        """Return a low guess at the first trip's take: too many crews do less harm than too few."""
        area_ha = self.landscape.ground.area_ha.sum()
        return float(self.ease.mean()) * take_kg(self.staffing.curve, stock_t, area_ha) / 2

    def forget(self) -> None:
        """Let a year's worth of reports fade."""
        self.reported_kg += self.staffing.forgetting * (self.usual_kg - self.reported_kg)

    def camps(self, plants: Points, closed: Flags) -> Camps:
        """Return the camps for crews that deliver to the nearest of some markets."""
        if not np.array_equal(closed, self._closed):
            self._closed, self._camps = closed.copy(), {}
        if plants not in self._camps:
            sites = self.sites
            haul_km = cost_km = np.zeros(sites.x_km.size)
            if plants and not self.staffing.free_travel:
                haul_km, cost_km, _ = self.landscape.haul(list(plants), sites.x_km, sites.y_km)
            pace = 1 / (1 + cost_km / self.staffing.half_haul_km)
            open_ha = sites.total(self.landscape.ground.area_ha * ~closed) * bool(plants)
            self._camps[plants] = Camps(
                sites.x_km,
                sites.y_km,
                open_ha,
                haul_km,
                pace,
                self.usual_kg * pace,
                self.reported_kg,
            )
        return self._camps[plants]
