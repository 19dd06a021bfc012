"""How crews choose camps. Each module holds one behaviour, which registers itself by name."""

from abm.crews.behaviours import (
    explore,
    gravity,
    learned,
    learned_map,
    logit,
    nearest,
    perfect,
    wander,
)
from abm.crews.behaviours.base import Behaviour

__all__ = [
    "Behaviour",
    "explore",
    "gravity",
    "learned",
    "learned_map",
    "logit",
    "nearest",
    "perfect",
    "wander",
]
