"""The record of guayule rubber made in Mexico, which Anderson (1981) assigns to Cedros."""

from importlib.resources import files

import numpy as np
from numpy.typing import NDArray

__all__ = ["cedros_rubber"]


def cedros_rubber() -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return the years 1905-1945 and the tonnes of rubber made in each.

    The figures are those of Anderson (1981), IIASA working paper WP-81-57, Table 2.
    """
    text = files("abm.aggregate").joinpath("cedros_rubber.csv").read_text(encoding="utf-8")
    years, rubber_t = np.loadtxt(text.splitlines(), delimiter=",", skiprows=1, unpack=True)
    return years.astype(np.int64), rubber_t
