"""A numerical optimum, to set beside a paper's formula for it."""

from collections.abc import Callable
from typing import Any

from scipy.optimize import minimize_scalar


def peak(curve: Callable[[float], Any], upper: float) -> float:
    """Return where a curve with one peak is highest, between 0 and ``upper``."""
    options = {"xatol": 1e-12 * upper}
    return float(minimize_scalar(lambda x: -curve(x), bounds=(0, upper), options=options).x)
