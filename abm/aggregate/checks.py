"""Checks of the numbers that the papers' models are given."""

import numpy as np
from numpy.typing import ArrayLike

from abm.aggregate.growth import Array
from landscapes.errors import InputError


def positive(**values: ArrayLike) -> None:
    """Refuse any of the named values that is not a finite number above 0."""
    for name, value in values.items():
        numbers = np.asarray(value, dtype=float)
        if not np.all(np.isfinite(numbers) & (numbers > 0)):
            raise InputError(f"{name} must be above 0, not {numbers.min():g}.")


def not_negative(name: str, value: ArrayLike) -> Array:
    """Return a value as an array, if it holds only finite numbers of 0 or more."""
    numbers = np.asarray(value, dtype=float)
    wrong = ~np.isfinite(numbers) | (numbers < 0)
    if wrong.any():
        raise InputError(f"{name} must be 0 or more, not {numbers[wrong][0]:g}.")
    return numbers
