from .behaviours import Behaviour
from .camps import Camps
from .dated import parameter
from .harvester import Harvester
from .model import HarvestModel
from .rules import HarvestRule, Plan
from .workforce import Crews

__all__ = [
    "Behaviour",
    "Camps",
    "Crews",
    "HarvestModel",
    "HarvestRule",
    "Harvester",
    "Plan",
    "parameter",
]
