"""A front that moves out from the plant."""

from typing import TYPE_CHECKING

import numpy as np

from abm.behaviours.base import Behaviour
from abm.camps import Camps
from landscapes.grid import Ints
from landscapes.parameters import parameter

if TYPE_CHECKING:
    from abm.workforce import Crews


class Nearest(Behaviour):
    """Fill the camps nearest the plant first, and pass over those reported to be thin."""

    name = "nearest"

    thin_share: float = parameter(
        0.6, "A camp is thin below this share of the mean reported take.", "", "assumed", ge=0, le=1
    )
    ha_per_worker: float = parameter(
        20.0, "The shrub ground that fills a camp.", "ha/worker", "assumed", gt=0
    )

    def choose_camps(self, crews: "Crews", camps: Camps) -> Ints:
        mean_kg = camps.reported_kg @ camps.area_ha / camps.cumulative_ha[-1]
        worth = camps.by_haul[camps.reported_kg[camps.by_haul] >= self.thin_share * mean_kg]
        queue = worth if worth.size else camps.by_haul
        room_ha = np.cumsum(camps.area_ha[queue])
        crew_ha = self.ha_per_worker * crews.model.workforce.state.size[crews.rows[0]]
        places_ha = (np.arange(len(crews)) + crews.model.rng.random()) * crew_ha
        return queue[np.searchsorted(room_ha, places_ha % room_ha[-1])]
