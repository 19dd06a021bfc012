"""The random-utility model of location choice."""

import numpy as np

from abm.crews.behaviours.base import Behaviour
from abm.crews.camps import Camps
from abm.crews.harvester import Crews
from landscapes.grid import Ints
from landscapes.parameters import parameter


class Logit(Behaviour):
    """Choose among camps by a multinomial logit of the take expected from reports."""

    name = "logit"

    noise_kg: float = parameter(
        60.0,
        "How loosely crews choose: a camp that promises this much more is 2.7 (e) times as likely.",
        "kg/worker-day",
        "assumed",
        ge=0.001,
    )

    def choose_camps(self, crews: Crews, camps: Camps) -> Ints:
        utility = np.where(camps.is_open, camps.rated_kg, -np.inf) / self.noise_kg
        return camps.draw(crews.model.rng, len(crews), np.exp(utility - utility.max()))
