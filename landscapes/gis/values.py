"""What a map's numbers mean: their unit, their spelling, and which stand for no data."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from landscapes.gis.source import Source
from landscapes.grid import Flags, Floats

# Tells where the value at a flat index lies in the user's file.
Place = Callable[[int], str]

_MASSES_T = {
    r"t|Mg|(?i:(metric)?ton(ne|elada)?s?|megagrams?)": 1.0,
    r"(?i:kg|kilo(gram)?s?)": 1e-3,
    r"g|(?i:grams?)": 1e-6,
    r"kt|Gg": 1e3,
    r"(?i:lbs?)": 0.45359237e-3,
}
_AREAS_HA = {"ha|hect[aá]r(e|ea)s?": 1.0, "m2?": 1e-4, "km2?": 100.0, "ac|acres?": 0.40468564224}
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


def shrub_units(source: Source, stated: str | None) -> tuple[str, float]:
    """Return "t/ha" or "t", and the factor that turns the file's values into it."""
    known = _shrub_unit(stated) if stated else None
    if known is None:
        if source.units is None:
            raise source.error(
                f"say what its values mean: {source.option('units', 't/ha')}, or "
                f"{source.option('units', 't')} for tonnes in each pixel or polygon."
            )
        if stated:
            source.warn(f"it states the unit '{stated}', and is read as {source.units}.")
        return source.units, 1.0
    units, factor = known
    if source.units not in (None, units):
        raise source.error(
            f"it states the unit '{stated}', which contradicts "
            f"{source.option('units', source.units)}. Give {source.option('units', units)}."
        )
    if factor != 1:
        source.warn(f"it states the unit '{stated}', so its values were converted to {units}.")
    return units, factor


def _shrub_unit(text: str) -> tuple[str, float] | None:
    text = text.translate(str.maketrans("⁻¹²", "-12", "^*{}()"))
    text = re.sub(r"(?i)\s*(/|per |por )\s*(cell|pixel|celda)$", "", text.strip())
    density = re.fullmatch(r"(.+?)(?:/| per | por |_)(.+)|(.+?)[ .·]+(\w+)-[12]", text)
    if density is None:
        mass_t = _look_up(text, _MASSES_T)
        return ("t", mass_t) if mass_t else None
    mass, area = filter(None, density.groups())
    mass_t, area_ha = _look_up(mass, _MASSES_T), _look_up(area.lower(), _AREAS_HA)
    return ("t/ha", mass_t / area_ha) if mass_t and area_ha else None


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
