"""The attribute of a layer that holds its amounts."""

import re

import numpy as np
import pandas as pd
import shapely

from landscapes.gis.classes import amounts_of, names_classes
from landscapes.gis.layer import Layer, Shapes
from landscapes.gis.source import Source
from landscapes.gis.values import (
    GROUPED_OR_DECIMAL,
    NUMBER,
    question_outliers,
    refuse_negatives,
    without_nodata,
)
from landscapes.grid import Floats
from landscapes.reading.units import parse_amount
from landscapes.reading.words import listed, words

_BLANKS = ("", "na", "n/a", "nan", "null", "<null>", "none")
# A GIS adds these by itself, so a layer with no other numbers is only an outline.
_BOOKKEEPING = re.compile(
    r"(?i)(object|ogc_f|[fog])?id(_\d*)?|cat|index|name|description|(shape_+)?(area|len\w*)"
    r"|perimeter|tessellate|extrude|visibility|draworder|(fill|stroke)-\w+"
)
_NO_AMOUNTS = listed(
    "id, fid, gid, uid, objectid, key, no, code, gridcode, dn, type, zone, year, area, hectares, "
    "acres, perimeter, length, lon, lat, clave, cve, codigo, tipo, superficie, hectareas"
)
_AMOUNTS = re.compile("shrub|stock|biomas|agb|dens|capac|guayule|abund|volum|tonne|tonelada")
_M2_IN_AREAS = np.array([1, 1e4, 1e6, 4046.86])


def place(index: int) -> str:
    """Say which feature an index is."""
    return f"feature {index + 1}"


def read_field(layer: Layer, polygons: Shapes, units: str | None = None) -> Floats:
    """Return each polygon's value or NaN. ``units`` is "t" or "t/ha" if values are amounts."""
    source, table = layer.source, layer.features
    typed = source.field or ""
    is_number = typed not in layer.fields and NUMBER.fullmatch(typed.replace(",", "."))
    name = None if is_number else _choose(layer, shapely.area(polygons), units)
    column = table[name] if name else pd.Series(typed or "1", table.index)
    origin = f"field {name}" if name else f"{typed or 1} for every polygon"
    source.reading.used["field"] = name or origin
    if source.is_classed:
        stored = amounts_of(source, column.to_numpy())
    else:
        stored = _numbers(source, origin, column)
    missing = np.isnan(stored)
    if missing.any() and not missing.all():
        source.warn(
            f"{origin} is empty in {missing.sum():,} of {missing.size:,} features, first in "
            f"{place(int(missing.argmax()))}. They are read as having no value."
        )
    values = without_nodata(source, stored, missing, [], place)
    refuse_negatives(source, values, place)
    if units == "t/ha":
        question_outliers(source, values, place)
    return values


def _choose(layer: Layer, areas_m2: Floats, units: str | None) -> str | None:
    """Return the field that the user names, or the only one that could be an amount."""
    source, table = layer.source, layer.features
    if source.field is not None or source.is_classed:
        return source.choose("field", layer.fields, "fields")
    fix = f"Name a field with {source.option('field')}, or give one number for all polygons, as in"
    fix += f" {source.option('field', '2.5')}."
    names = [n for n in layer.fields if not _BOOKKEEPING.fullmatch(n) and _has_numbers(table[n])]
    if not names:
        if units != "t/ha":
            raise source.error(f"it has no field of numbers that could be an amount. {fix}")
        source.warn(
            "it has no field of numbers that could be an amount, so every polygon is given "
            f"1 {source.units} and the total only repeats the area. {fix}"
        )
        return None
    possible = [n for n in names if set(words(n)).isdisjoint(_NO_AMOUNTS) and not names_classes(n)]
    name = source.choose("field", possible or names, "fields of numbers")
    values = np.nan_to_num(_numbers(source, f"field {name}", table[name]))
    is_area = np.isclose(np.outer(_M2_IN_AREAS, values), areas_m2, rtol=0.03).mean(1).max() > 0.8
    is_named = unit_in_name(name) or (_AMOUNTS.search(name.lower()) and "ha" not in words(name))
    if possible and (is_named or ((values % 1).any() and not is_area)):
        return name
    cause = f"its field {name} may be an id, an area or a class code, and not an amount. {fix}"
    if not possible or is_area or not source.section:
        raise source.error(f"{cause} For codes, also give {source.option('classes')}.")
    source.warn(f"{cause} It is read as an amount.")  # a stored scenario must still open
    return name


def unit_in_name(name: str) -> str | None:
    """Return the unit that a field's name ends in, as "kg/ha" for "agb_kg_ha"."""
    said = [word for word in words(name) if word != "per"]
    ends = (" ".join(said[at:]).replace("mg ", "Mg ") for at in range(len(said)))
    unit = next((end for end in ends if parse_amount(end) and end != "g"), None)
    return unit and re.sub(r" (?=ha|k?m|ac)", "/", unit).replace(" 2", "2")


def _has_numbers(column: pd.Series) -> bool:
    if column.dtype.kind in "iuf":
        return True
    return any(re.match(r"\s*[+-]?[\d.,]+\b(?![-/:])", str(cell)) for cell in column.dropna())


def _numbers(source: Source, origin: str, column: pd.Series) -> Floats:
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    texts = [str(cell).strip() for cell in column.astype(object).where(column.notna(), "")]
    texts = ["nan" if text.lower() in _BLANKS else text for text in texts]
    for index, text in enumerate(texts):
        if text != "nan" and not NUMBER.fullmatch(text.replace(",", ".")):
            raise source.error(f"{origin}, {place(index)}: {text[:40]!r} is not a number.")
    with_comma = [text for text in texts if "," in text]
    unclear = [text for text in with_comma if GROUPED_OR_DECIMAL.fullmatch(text)]
    if unclear and (unclear == with_comma or any("." in text for text in texts)):
        raise source.error(
            f"{origin}, {place(texts.index(unclear[0]))}: the comma in '{unclear[0]}' may mark "
            "decimals or thousands. Save the field as numbers, not text."
        )
    return np.array([text.replace(",", ".") for text in texts], dtype=np.float64)
