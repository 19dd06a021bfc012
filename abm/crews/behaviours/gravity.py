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
        1.0,
        "How fast a camp's appeal falls with distance to market: at 1, twice as far is about "
        "half as attractive.",
        basis="assumed",
        ge=0,
        le=10,
    )
    near_km: float = parameter(
        10.0,
        "Camps much nearer to market than this count as equally near.",
        "km",
        "assumed",
        ge=0.001,
    )

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        pull = camps.reported_kg * camps.worth / (self.near_km + camps.haul_km) ** self.decay
        return camps.draw(crews.model.rng, len(crews), pull)
