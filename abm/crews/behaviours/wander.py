"""No knowledge at all: the null model."""

from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.harvester import Crews
from landscapes.grid import Ints


class Random(Behaviour):
    """Camp at a random spot among the stands, and learn nothing."""

    name = "random"

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        return camps.draw(crews.model.rng, len(crews))
