"""How crews choose camps. Each module holds one behaviour, which registers itself by name."""

from abm.behaviours import explore, gravity, learned_map, logit, nearest, perfect, wander
from abm.behaviours.base import Behaviour

__all__ = [
    "Behaviour",
    "explore",
    "gravity",
    "learned_map",
    "logit",
    "nearest",
    "perfect",
    "wander",
]
