"""How functions are compiled."""

from landscapes.compiling import compiled

__all__ = ["compiled"]
