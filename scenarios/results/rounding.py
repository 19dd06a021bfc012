"""How numbers are written, in figures and reports alike."""

import math
from typing import NamedTuple, Self


def rounded(value: float) -> str:
    """Return a number with three significant figures, or whole from 100 up."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.3g}" if abs(value) >= 0.001 else "0" if not value else f"{value:.1e}"


def figure(value: float) -> str:
    """Return a number as a reader wants it: whole if it is large, else to three figures."""
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def with_interval(value: float, low: float, high: float, percent: bool = False) -> str:
    """Return a figure followed by its interval, if it has one that would show."""
    middle, *ends = (f"{n:.0%}" if percent else figure(n) for n in (value, low, high))
    return middle if math.isnan(low) or ends[0] == ends[1] else f"{middle} ({ends[0]} to {ends[1]})"


def four_figures(value: float) -> str:
    """Return a number with at least four significant digits."""
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def span(first: int, last: int) -> str:
    """Return one year or a range of years."""
    return str(first) if first == last else f"{first} to {last}"


def count(number: int, noun: str) -> str:
    """Return a number of things, as in ``1 year`` and ``1,200 years``."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


class Mass(NamedTuple):
    """The one unit in which a run's shrub is shown."""

    unit: str
    tonnes: float

    @classmethod
    def for_capacity(cls, capacity_t: float) -> Self:
        """Return the unit that suits a landscape."""
        return cls("kt", 1000) if capacity_t >= 50_000 else cls("t", 1)

    def __call__(self, amount_t: float) -> str:
        """Return an amount with its unit. One too small for the unit is given in tonnes."""
        if 0 < abs(amount_t) < self.tonnes:
            return f"{rounded(amount_t)} t"
        return f"{rounded(amount_t / self.tonnes)} {self.unit}"
