"""Maps that other people made."""

import numpy as np
import pytest

from landscapes.errors import InputError
from landscapes.gis import Source, grid_for, read_shapes, read_surface, read_tonnes


@pytest.fixture
def maps(outside_data):
    return outside_data / "gis"


@pytest.mark.parametrize(
    ("name", "options", "tonnes"),
    [
        ("popu.asc", {"units": "t", "cell_km": 0.037}, "11662.04"),
        ("popu.asc", {"units": "t", "cell_km": 3}, "11662.04"),
        ("hugo_site_filled.asc", {"units": "t", "nodata": -9999}, "3635973"),
        ("na.tif", {"cell_km": 5}, "5143955"),
        ("elev.tif", {"cell_km": 1}, "89250619"),
        ("blockgroups.zip", {"units": "t", "crs": "EPSG:4326", "field": "POP1990"}, "808561"),
    ],
)
def test_tonnes(maps, read, name, options, tonnes):
    decimals = len(tonnes.partition(".")[2])
    assert f"{read(maps / name, **options).tonnes.sum():.{decimals}f}" == tonnes


@pytest.mark.parametrize(
    ("name", "options", "hectares"),
    [
        ("elev.tif", {}, "256361"),
        ("olinda1.shp", {"field": "1"}, "4168"),
        ("lake.zip", {"field": "1"}, "2326"),
        ("polygon-twolayers.gpkg", {"layer": "zones", "field": "1"}, "35.3"),
        ("polygon.kml", {"field": "1"}, "0.338"),
    ],
)
def test_areas(maps, read, name, options, hectares):
    decimals = len(hectares.partition(".")[2])
    assert f"{read(maps / name, cell_km=1, **options).stand_area_ha:.{decimals}f}" == hectares


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("hugo_site_filled.asc", "--nodata -9999"),
        ("float_nan.tif", "negative"),
        ("blockgroups.zip", "--crs"),
        ("polygon-twolayers.gpkg", "parcels, zones"),
    ],
)
def test_refusals(maps, read, name, message):
    with pytest.raises(InputError, match=message):
        read(maps / name)


def highest(values, grid):
    row, column = np.unravel_index(np.nanargmax(values), grid.shape)
    return grid.x_m[column], grid.y_m[row]


def test_places(maps):
    rain, terrain = Source(maps / "rainfall.asc", "t"), Source(maps / "float_nan.tif")
    grid = grid_for(rain, 0.01)
    assert grid.bounds == (-5, -5, 755, 545)
    assert highest(read_tonnes(rain, grid), grid) == (730, 130)
    grid = grid_for(terrain, 0.1)
    assert highest(read_surface(terrain, grid), grid) == (50, 50)


def test_accents(maps):
    source = Source(maps / "olinda1.shp")
    shapes = read_shapes(source, grid_for(source, 1))
    assert len(shapes) == 470
    assert "Alto da Nação" in set(shapes["NM_BAIR"])
