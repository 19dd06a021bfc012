"""How numbers are written, in figures and reports alike."""

import math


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
