"""A behaviour of your own.

guayule run plant-1500 --plugin homebody.py --set harvesters.behaviour=homebody
"""

from guayule import Behaviour, Camps, Harvester, parameter


class Homebody(Behaviour):
    """Stay at a camp while it yields enough, then move to a random one."""

    name = "homebody"

    enough_kg: float = parameter(300.0, "The take that keeps a crew.", "kg/worker-day", ge=0)

    def choose_camp(self, crew: Harvester, camps: Camps) -> int:
        camp = crew.camp
        if camp is not None and crew.last_kg >= self.enough_kg and camps.is_open[camp]:
            return camp
        return camps.open[int(crew.rng.random() * len(camps.open))]
