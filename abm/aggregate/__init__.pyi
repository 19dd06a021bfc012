from . import anderson
from .growth import GROWTH_LAWS, GrowthLaw
from .record import cedros_rubber

__all__ = ["GROWTH_LAWS", "GrowthLaw", "anderson", "cedros_rubber"]
