"""The attribute of a layer that holds its shrub."""

import re

import numpy as np
import pandas as pd

from landscapes.gis.layer import Layer
from landscapes.gis.source import Source
from landscapes.gis.values import (
    GROUPED_OR_DECIMAL,
    is_nodata,
    refuse_negatives,
    refuse_undeclared_nodata,
)
from landscapes.grid import Floats

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_BLANKS = ("", "na", "n/a", "nan", "null", "<null>", "none")
# A GIS adds these by itself, so none is taken for shrub unless the user names it.
_BOOKKEEPING = re.compile(
    r"(?i)(object|ogc_f|[fog])?id(_\d*)?|cat|index|name|description|(shape_+)?(area|len\w*)"
    r"|perimeter|tessellate|extrude|visibility|draworder|(fill|stroke)-\w+"
)
_UNITS_IN_NAMES = {
    r"(^|.*[_ (\[])(t|ton|tonnes|mg)[_/ ]?(per_)?ha[)\]]?": "t/ha",
    r"(^|.*[_ (\[])kg[_/ ]?(per_)?ha[)\]]?": "kg/ha",
    r".*[_ (\[]t[)\]]?|(.*_)?(tonnes|toneladas)": "t",
}


def place(index: int) -> str:
    """Say which feature an index is."""
    return f"feature {index + 1}"


def read_field(layer: Layer) -> tuple[Floats, str]:
    """Return each feature's shrub, NaN where it has none, and words for where that came from."""
    source = layer.source
    table = layer.features.drop(columns=layer.features.geometry.name)
    names = [str(name) for name in table.columns]
    if source.field is not None and source.field not in names and _NUMBER.fullmatch(source.field):
        name = f"{source.field} for every polygon"
        stored = _numbers(source, name, pd.Series([source.field] * len(table)))
    else:
        if source.field is None:
            names = [n for n in names if not _BOOKKEEPING.fullmatch(n) and _has_numbers(table[n])]
            if not names:
                return _outlines_only(source, len(table)), "1 for every polygon"
        name = source.choose("field", names, "fields" if source.field else "fields of numbers")
        _check_unit_in_name(source, name)
        stored = _numbers(source, name, table[name])
        name = f"field {name}"

    missing = np.isnan(stored)
    if missing.any() and not missing.all():
        source.warn(
            f"{name} is empty in {missing.sum():,} of {missing.size:,} features, first in "
            f"{place(int(missing.argmax()))}. They are read as holding no shrub."
        )
    if source.nodata is not None:
        missing |= is_nodata(stored, source.nodata)
    refuse_undeclared_nodata(source, stored, missing, place, declared=False)
    values = np.where(missing, np.nan, stored)
    refuse_negatives(source, values, place)
    return values, name


def _outlines_only(source: Source, count: int) -> Floats:
    fix = f"Name a field with {source.option('field')}, or give one number for all polygons, as in"
    fix += f" {source.option('field', '2.5')}."
    if source.units != "t/ha":
        raise source.error(f"it has no field of numbers that could be shrub. {fix}")
    source.warn(
        "it has no field of numbers that could be shrub, so every polygon is given 1 t/ha and "
        f"the tonnes only repeat the hectares. {fix}"
    )
    return np.ones(count)


def _check_unit_in_name(source: Source, name: str) -> None:
    for pattern, unit in _UNITS_IN_NAMES.items():
        if re.fullmatch(pattern, name.lower()) and source.units not in (None, unit):
            source.warn(
                f"the name of field {name} suggests {unit}, but it is read as {source.units}, "
                f"as {source.option('units')} says."
            )


def _has_numbers(column: pd.Series) -> bool:
    if column.dtype.kind in "iuf":
        return True
    return any(re.match(r"\s*[+-]?[\d.,]+\b(?![-/:])", str(cell)) for cell in column.dropna())


def _numbers(source: Source, name: str, column: pd.Series) -> Floats:
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    words = [str(cell).strip() for cell in column.astype(object).where(column.notna(), "")]
    words = ["nan" if word.lower() in _BLANKS else word for word in words]
    for index, word in enumerate(words):
        if word != "nan" and not _NUMBER.fullmatch(word):
            raise source.error(f"field {name}, {place(index)}: {word[:40]!r} is not a number.")
    with_comma = [word for word in words if "," in word]
    unclear = [word for word in with_comma if GROUPED_OR_DECIMAL.fullmatch(word)]
    if unclear and (unclear == with_comma or any("." in word for word in words)):
        raise source.error(
            f"field {name}, {place(words.index(unclear[0]))}: the comma in '{unclear[0]}' may mark "
            "decimals or thousands. Save the field as numbers, not text."
        )
    return np.array([word.replace(",", ".") for word in words], dtype=np.float64)
