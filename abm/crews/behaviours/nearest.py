"""A front that moves out from the market."""

import numpy as np

from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.harvester import Crews
from landscapes.grid import Ints
from landscapes.parameters import parameter


class Nearest(Behaviour):
    """Fill the camps nearest the market first, and pass over those reported to be thin."""

    name = "nearest"

    thin_share: float = parameter(
        0.8,
        "Crews pass over a camp whose reported daily take is below this share of the mean.",
        "",
        "assumed",
        ge=0,
        le=1,
    )
    ha_per_worker: float = parameter(
        20.0,
        "The area of stands that a worker needs, which sets when a camp is full.",
        "ha/worker",
        "assumed",
        gt=0,
    )

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        thin_kg = self.thin_share * camps.mean_rated_kg
        worth = camps.by_haul[camps.rated_kg[camps.by_haul] >= thin_kg]
        queue = worth if worth.size else camps.by_haul
        room_ha = np.cumsum(camps.area_ha[queue])
        crew_ha = self.ha_per_worker * crews.model.workforce.state.size[crews.rows[0]]
        places_ha = (np.arange(len(crews)) + crews.model.rng.random()) * crew_ha
        return queue[np.searchsorted(room_ha, places_ha % room_ha[-1])]
