"""The gravity model of effort."""

from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.harvester import Crews
from landscapes.grid import Ints
from landscapes.parameters import parameter


class Gravity(Behaviour):
    """Spread over the camps in proportion to their reported take, and less the longer the haul."""

    name = "gravity"

    decay: float = parameter(
        1.0, "Attraction falls as the haul to this power.", basis="assumed", ge=0, le=10
    )
    near_km: float = parameter(
        10.0, "Hauls well below this count alike.", "km", "assumed", ge=0.001
    )

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        pull = camps.reported_kg / (self.near_km + camps.haul_km) ** self.decay
        return camps.draw(crews.model.rng, len(crews), pull)
