from .behaviours import Behaviour
from .camps import Camps
from .dated import parameter  # from landscapes; a lazy stub can import only from its own package
from .harvester import Crews, Harvester
from .model import HarvestModel
from .rules import HarvestRule, Plan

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
