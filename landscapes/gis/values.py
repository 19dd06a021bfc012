"""What a map's numbers mean: their unit, their spelling, and which stand for no data."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from landscapes.gis.source import Source
from landscapes.grid import Flags, Floats
from landscapes.reading.units import counted_in, parse_amount

# Tells where the value at a flat index lies in the user's file.
Place = Callable[[int], str]

_HEIGHTS_M = {
    r"m|met(er|re|ro)s?|m\.?a\.?s\.?l\.?|msnm": 1.0,
    r"ft|f(oo|ee)t": 0.3048,
    r"us.?survey.?f(oo|ee)t|ftus|us-ft|foot_us": 1200 / 3937,
    "km": 1000.0,
    "dm": 0.1,
    "cm": 0.01,
}
_NINES = (99, 999, 9999, 99999, 999999)
_INTEGER_ENDS = (-(2**31), -(2**31) + 1, -32768, -32767, 32767, 65535, 2**31 - 1, 2**32 - 1)
_HUGE = 1e19
GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def amount_units(source: Source, stated: str | None) -> tuple[str, float]:
    """Return "t/ha" or "t", and the factor that turns the file's values into it."""
    typed, option = source.units, source.option
    counted = counted_in(typed or stated or "t")
    own = (counted, source.t_per_unit) if counted and source.t_per_unit else None
    said, known = (parse_amount(unit, own) if unit else None for unit in (typed, stated))
    if typed and not said:
        count = "resource.unit and resource.t_per_unit" if source.section else "--t-per-unit"
        raise source.error(
            f"{option('units', typed)} is not a known unit. Give a mass such as t or kg, alone or "
            f"per ha, m2, km2 or acre. For individuals, m3 or the like, also give {count}."
        )
    if known is None:
        if said is None:
            raise source.error(
                f"say what its values mean, as in {option('units', 't/ha')}, or "
                f"{option('units', 't')} for tonnes in each pixel or polygon."
            )
        if stated and stated != typed:
            source.warn(f"it states the unit '{stated}', and is read as {typed}.")
        return said
    # "t" and "t/ha" may say only whether values are densities, and leave the scale to the file.
    if said and said != known and typed != known[0]:
        raise source.error(
            f"it states the unit '{stated}', which contradicts {option('units', typed)}. "
            f"Give {option('units', known[0] if known[1] == 1 else stated)}."
        )
    if said and said != known:
        source.warn(f"it states the unit '{stated}', so its values were converted to {typed}.")
    return known


def _look_up(word: str, table: dict[str, float]) -> float | None:
    word = word.replace(" ", "")
    word = word.lower() if word == "T" else word
    return next((size for pattern, size in table.items() if re.fullmatch(pattern, word)), None)


def height_factor(source: Source, stated: str | None) -> float:
    """Return the factor that turns the file's heights into metres."""
    factor = _look_up(stated.lower(), _HEIGHTS_M) if stated else 1.0
    if factor is None:
        source.warn(f"it states the unit '{stated}', and is read as metres.")
    return factor or 1.0


def is_nodata(stored: NDArray, nodata: float) -> Flags:
    """Return where stored values equal a no-data value, as nearly as a user can type it."""
    if abs(nodata) >= _HUGE:
        return stored >= _HUGE if nodata > 0 else stored <= -_HUGE
    return stored == (stored.dtype.type(nodata) if stored.dtype.kind == "f" else nodata)


def refuse_undeclared_nodata(
    source: Source, stored: NDArray, missing: Flags, place: Place, *, declared: bool
) -> None:
    """Refuse a lowest or highest value that is a customary mark for no data."""
    present = stored[~missing]
    if not present.size:
        return
    for value in (present.min(), present.max()):
        if _marks_nodata(value, present, declared or source.nodata is not None):
            marked = (stored == value) & ~missing
            typed = float(value) if abs(value) >= _HUGE else int(value)
            fix = f"Give {source.option('nodata', typed)}"
            if 0 < value < _HUGE:
                fix += f", or {source.option('nodata', float('nan'))} if the value is real"
            raise source.error(
                f"{typed} looks like a no-data value that the file does not declare. It fills "
                f"{marked.sum():,} of {marked.size:,} places, first at "
                f"{place(int(marked.argmax()))}. {fix}."
            )


def _marks_nodata(value: np.number, present: NDArray, declared: bool) -> bool:
    number = float(value)
    if abs(number) >= _HUGE or (number < 0 and (number in _INTEGER_ENDS or -number in _NINES[2:])):
        return True
    if declared:
        return False
    if present.dtype.kind in "iu" and number == np.iinfo(present.dtype).max:
        return True
    if number in (*_INTEGER_ENDS, *_NINES[2:]) or -number in _NINES:
        # Real values have neighbours; a mark stands far from all the rest.
        others = present[present != value]
        return bool(others.size) and not (others / number > 0.5).any()
    return False


def refuse_negatives(source: Source, values: Floats, place: Place) -> None:
    """Refuse negative shrub."""
    negative = values < 0
    if negative.any():
        lowest = int(np.nanargmin(values))
        raise source.error(
            f"shrub cannot be negative, but {negative.sum():,} of its values are, down to "
            f"{values.flat[lowest]:g} at {place(lowest)}. If that value marks missing data, give "
            f"it as {source.option('nodata')}."
        )
