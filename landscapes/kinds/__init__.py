"""The kinds of landscape that ``landscape.kind`` chooses among."""

from landscapes.kinds import cedros, mapped, synthetic, uniform
from landscapes.kinds.base import LandscapeKind

__all__ = ["LandscapeKind", "cedros", "mapped", "synthetic", "uniform"]
