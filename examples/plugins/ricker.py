"""A growth law of your own.

guayule run plant-1500 --plugin ricker.py --set stock.growth=ricker
guayule fit catches.csv --plugin ricker.py --model ricker
"""

from typing import Any

import numpy as np

from guayule import GrowthLaw


class Ricker(GrowthLaw):
    """Next year's stock is B exp(r(1 - B/K))."""

    name = "ricker"
    label = "Ricker"

    def per_capita(self, r: Any, shape: Any) -> Any:
        return lambda fullness: np.expm1(r * (1 - fullness))
