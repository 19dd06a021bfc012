"""Named places from a user's file, to label maps."""

import geopandas as gpd
import pandas as pd

from landscapes.grid import Grid
from landscapes.places import MapFile


def read_places(file: MapFile, grid: Grid) -> gpd.GeoDataFrame:
    """Return points with a ``name``, in the file's order. Places with no name are left out."""
    from landscapes.gis import read_shapes

    source = file.source("landscape.places")
    shapes = read_shapes(source, grid)
    fields = [str(name) for name in shapes if name != shapes.geometry.name]
    usual = [name for name in fields if name.lower() in ("name", "nombre")]
    field = source.choose("field", usual[:1] if usual and file.field is None else fields, "fields")
    names = ["" if pd.isna(name) else str(name).strip() for name in shapes[field]]
    places = gpd.GeoDataFrame({"name": names}, geometry=shapes.representative_point())
    if not any(names):
        raise source.error(f"field {field} of landscape.places holds no names.")
    return places[places["name"] != ""]
