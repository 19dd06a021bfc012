"""What a map's numbers mean: their unit, their spelling, and which stand for no data."""

import re
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pyproj.database import get_units_map

from landscapes.gis.source import Source
from landscapes.grid import Flags, Floats
from landscapes.reading.units import counted_in, parse_amount

# Tells where the value at a flat index lies in the user's file.
Place = Callable[[int], str]

_NINES = (99, 999, 9999, 99999, 999999)
_INTEGER_ENDS = (2**15, 2**16, 2**31, 2**32)
_HUGE = 1e19
_ODD_RATIO, _STRAY_RATIO = 20, 100
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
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
    source.reading.units["amount"] = (stated if known else typed) or ""
    if own:
        source.reading.units["amount"] += f", at {own[1]:g} t each"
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


def length_m(unit: str) -> float | None:
    """Return the metres in a unit of length such as "US survey feet" or "100 km", if it is one."""

    def plain(name: str) -> str:
        name = name.lower().replace("meter", "metre").replace("metro", "metre")
        return re.sub(r"[^a-z]|(?<=[el])s$", "", name.replace("feet", "foot"))

    sizes = {"masl": 1.0, "msnm": 1.0, "mile": 1609.344, "ftus": 1200 / 3937, "footus": 1200 / 3937}
    for known in get_units_map(auth_name="EPSG", category="linear").values():
        sizes |= {plain(n): known.conv_factor for n in (known.name, known.proj_short_name) if n}
    times = NUMBER.match(unit)
    name = unit[times.end() :] if times else unit
    size_m = None if re.search(r"\d|Mm|^nm", name) else sizes.get(plain(name))
    return size_m and size_m * float(times[0] if times else 1)


def height_factor(source: Source, stated: str | None) -> float:
    """Return the factor that turns the file's heights into metres."""
    factor = length_m(stated) if stated else 1.0
    if factor is None:
        source.warn(f"it states the unit '{stated}', and is read as metres.")
    source.reading.units["height"] = stated if stated and factor else "m"
    return factor or 1.0


def is_nodata(stored: NDArray, nodata: float) -> Flags:
    """Return where stored values equal a no-data value, as nearly as a user can type it."""
    if abs(nodata) >= _HUGE:
        return stored >= _HUGE if nodata > 0 else stored <= -_HUGE
    return stored == (stored.dtype.type(nodata) if stored.dtype.kind == "f" else nodata)


def without_nodata(
    source: Source, stored: NDArray, missing: Flags, declared: list[float], place: Place
) -> Floats:
    """Return values with NaN for no data. A customary mark that nobody names is refused."""
    fills = [*declared, *source.fills]
    source.reading.nodata = list(dict.fromkeys(f"{fill:.10g}" for fill in fills))
    missing = missing | np.isnan(stored)
    for fill in fills:
        missing |= is_nodata(stored, fill)
    present = stored[~missing]
    for end in (present.min(), present.max()) if present.size else ():
        value = float(end)
        is_top = stored.dtype.kind in "iu" and value == np.iinfo(stored.dtype).max
        is_sure = abs(value) >= _HUGE or (value < -999 and _is_customary(value))
        if not is_sure and (_vouched(source) or not _is_customary(value)):
            continue
        # Real values have neighbours. Marks stand together, far from all the rest.
        near = present / value > 0.5
        marks = np.unique(present[near]).tolist()
        stand_apart = not near.all() and marks[-1] - marks[0] <= 8
        if is_sure or stand_apart or (is_top and not fills):
            marks = marks if stand_apart and not is_sure else [value]
            cause = "looks like a no-data value that the file does not declare"
            raise source.error(_question(source, stored, marks, cause, place))
    values = stored.astype(np.float64)
    values[missing] = np.nan
    return values


def question_outliers(source: Source, densities: Floats, place: Place) -> None:
    """Question densities that a wide gap parts from the rest. Refuse a few that are far off."""
    parts = np.array_split(densities.ravel(), 1 + densities.size // 1_000_000)
    powers = np.unique(np.concatenate([np.unique(np.frexp(p[p > 0])[1]) for p in parts]))
    for power in () if _vouched(source) else powers[1:][np.diff(powers) > 3][::-1][:3]:
        high = densities[densities >= 2.0 ** (power - 1)]
        rest = densities.max(where=densities < high.min(), initial=0)
        ratio, are_few = high.min() / rest, high.size < (densities > 0).sum() / 2
        if (ratio >= _ODD_RATIO and are_few) or (ratio >= _STRAY_RATIO and not np.ptp(high)):
            cause = f"is far outside the rest of the map, which goes up to {rest:g}"
            question = _question(source, densities, np.unique(high)[:5].tolist(), cause, place)
            if ratio >= _STRAY_RATIO and are_few:
                raise source.error(question)
            source.warn(question)


def _is_customary(value: float) -> bool:
    size = abs(value)
    near_an_end = any(0 <= end - size <= 8 for end in _INTEGER_ENDS) or 251 <= value <= 255
    return not value % 1 and (near_an_end or (size in _NINES and value != 99))


def _vouched(source: Source) -> bool:
    """Tell whether the user says that odd values are real, or codes that they will translate."""
    return bool(np.isnan(source.fills).any()) or source.is_classed


def _question(source: Source, values: NDArray, marks: list[float], cause: str, place: Place) -> str:
    marked = np.isin(values, marks)
    typed = [f"{mark:.10g}" for mark in (*source.fills, *marks)]
    fix = " ".join(f"--nodata {each}" for each in typed)
    if source.section:
        fix = f"{source.option('nodata')} = " + (f"[{', '.join(typed)}]" if typed[1:] else typed[0])
    if -999 <= marks[0] < _HUGE:
        fix += f", or {source.option('nodata', 'nan')} if the value is real"
    return (
        f"{marks[0]:.10g} {cause}. It fills {marked.sum():,} of {marked.size:,} places, first at "
        f"{place(int(marked.argmax()))}. Give {fix}."
    )


def refuse_negatives(source: Source, values: Floats, place: Place) -> None:
    """Refuse negative amounts."""
    negative = values < 0
    if negative.any():
        lowest = int(np.nanargmin(values))
        raise source.error(
            f"an amount cannot be negative, but {negative.sum():,} of its values are, down to "
            f"{values.flat[lowest]:g} at {place(lowest)}. If that value marks missing data, give "
            f"it as {source.option('nodata')}."
        )
