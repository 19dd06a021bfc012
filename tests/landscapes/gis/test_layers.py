import json

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod
from shapely import box

from landscapes.errors import InputError
from landscapes.gis import Source, cover, files_of, grid_for, read_shapes, read_shrub
from landscapes.grid import Grid

HECTARE = box(1000, 1000, 1100, 1100)
NEXT_HECTARE = box(1100, 1000, 1200, 1100)
FIELD = box(-101.01, 24, -101, 24.01)
FIELD_HA = abs(Geod(ellps="WGS84").geometry_area_perimeter(FIELD)[0]) / 1e4


@pytest.mark.parametrize("name", ["map.gpkg", "map.shp"])
def test_holes_parts_bow_ties_heights_and_specks_at_once(layer, read, name):
    shapes = [
        box(1000, 1000, 1100, 1100).difference(box(1010, 1010, 1060, 1060)),
        shapely.MultiPolygon([box(1100, 1000, 1160, 1100), box(1140, 1000, 1200, 1100)]),
        shapely.Polygon([(1200, 1000), (1300, 1100), (1300, 1000), (1200, 1100)]),
        box(1350, 1050, 1351, 1051),
        box(1400, 1000, 1500, 1100),
    ]
    shrub = read(layer(shapely.force_3d(shapes, 30), name=name, shrub=[2.0, 3, 4, 5, 0]))
    assert shrub.tonnes == pytest.approx(np.array([[1.5, 3, 2, 0.0005, 0]]))
    assert shrub.stand_area_ha == pytest.approx(0.75 + 1 + 0.5 + 0.0001)


def test_overlapping_ground_counts_once_as_area(layer, read):
    with pytest.warns(UserWarning, match="overlap by 0.50 ha"):
        shrub = read(layer([HECTARE, box(1050, 1000, 1150, 1100)], shrub=[1, 1]))
    assert (shrub.total_t, shrub.stand_area_ha) == pytest.approx((2, 1.5))


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "cp1252", "utf-8"])
@pytest.mark.parametrize("declared", [True, False])
def test_a_zipped_shapefile_with_accents_and_commas(layer, zipped, read, encoding, declared):
    fields = {"año": ["1,5"], "paraje": ["Cañón"]}
    path = layer([FIELD], 4326, "m.shp", {"encoding": encoding}, **fields)
    parts = [part for part in path.parent.iterdir() if declared or part.suffix != ".cpg"]
    members = {f"data/{part.name.upper()}": part.read_bytes() for part in parts}
    source = Source(zipped({**members, "__MACOSX/data/._M.SHP": b"x"}, "a!b.zip"))
    assert read(source.path, field="año").total_t == pytest.approx(1.5 * FIELD_HA)
    assert read_shapes(source, grid_for(source, 1))["paraje"].tolist() == ["Cañón"]
    assert files_of(source) == [source.path]


def test_a_shapefile_needs_its_parts_whole(layer, read):
    path = layer([FIELD, FIELD], 4326, "map.shp", shrub=[1, 2])
    assert set(files_of(Source(path))) == set(path.parent.iterdir())
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match=r"no CRS.*--crs"):
        read(path)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="cut short"):
        read(path)
    path.with_suffix(".dbf").unlink()
    with pytest.raises(InputError, match=r"map\.dbf is missing"):
        read(path)


def test_layers_and_fields_are_listed(layer, read):
    path = layer([HECTARE], options={"layer": "north"}, wet=[1], dry=[2], OBJECTID=[7], note=["x"])
    GeoDataFrame({"id": [9], "shrub": [3]}, geometry=[HECTARE], crs=3035).to_file(
        path, layer="south"
    )
    with pytest.raises(InputError, match=r"2 layers: north, south.*--layer"):
        read(path)
    with pytest.raises(InputError, match=r"2 fields of numbers: wet, dry. .*--field"):
        read(path, layer="north")
    with pytest.raises(InputError, match="'x' is not a number"):
        read(path, layer="north", field="note")
    assert read(path, layer="north", field="DRY").total_t == pytest.approx(2)
    assert read(path, "t", layer="south").total_t == 3
    assert [each.name for each in path.parent.iterdir()] == ["map.gpkg"]


def test_outlines_without_numbers(layer, read):
    path = layer([HECTARE], note=["x"])
    assert read(path, field="2.5").total_t == pytest.approx(2.5)
    with pytest.warns(UserWarning, match=r"given 1 t/ha.*--field 2.5"):
        assert read(path).stand_area_ha == pytest.approx(1)
    with pytest.raises(InputError, match="no field of numbers"):
        read(path, "t")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["1,234", "5"], "feature 1: the comma in '1,234' may mark"),
        ([1, -2], "negative.*feature 2"),
        ([1, -9999], "--nodata -9999"),
        ([0, 0], "no stock"),
    ],
)
def test_faulty_values(layer, read, values, message):
    with pytest.raises(InputError, match=message):
        read(layer([HECTARE, NEXT_HECTARE], shrub=values))


def test_nothing_is_dropped_in_silence(layer, read):
    with pytest.warns(UserWarning, match="empty in 1 of 2 features"):
        assert read(layer([HECTARE, NEXT_HECTARE], shrub=[2, None]), "t").total_t == 2
    with pytest.raises(InputError, match="feature 2, so 5 t would be lost"):
        read(layer([HECTARE, None], shrub=[2, 5]), "t")
    with pytest.raises(InputError, match="points or lines"):
        read(layer([HECTARE.centroid], shrub=[2]))
    with pytest.warns(UserWarning, match="suggests t/ha"):
        read(layer([HECTARE], shrub_t_ha=[2]), "t")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_with_heights_and_a_collection(tmp_path, read, encoding):
    shape = shapely.force_3d(shapely.GeometryCollection([FIELD, FIELD.centroid]), 9)
    feature = {"type": "Feature", "geometry": shape.__geo_interface__, "properties": {"año": 2}}
    (tmp_path / "a.json").write_text(json.dumps(feature, ensure_ascii=False), encoding)
    assert read(tmp_path / "a.json", field="año").total_t == pytest.approx(2 * FIELD_HA)


def test_geojson_in_another_crs(layer, read):
    path = layer([box(500_000, 0, 500_100, 100)], 32614, "a.geojson", shrub=[1.0])
    assert read(path).total_t == pytest.approx(1 / 0.9996**2)


def test_kml_and_kmz_with_folders_a_hole_and_heights(tmp_path, layer, zipped, read):
    def ring(shape):
        points = " ".join(f"{x}, {y},30" for x, y in shape.exterior.coords)
        return f"<LinearRing><coordinates>\n{points}\n</coordinates></LinearRing>"

    text = f"""<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
      <Folder><name>Camps</name><Placemark><Point><coordinates>-101,24</coordinates></Point>
      </Placemark></Folder>
      <Folder><name>Stands</name><Placemark><name>7</name>
        <ExtendedData><Data name="shrub"><value>2,5</value></Data></ExtendedData>
        <MultiGeometry><Polygon><outerBoundaryIs>{ring(FIELD)}</outerBoundaryIs>
        <innerBoundaryIs>{ring(shapely.affinity.scale(FIELD, 0.5, 0.5))}</innerBoundaryIs>
        </Polygon></MultiGeometry></Placemark></Folder></Document></kml>"""
    (tmp_path / "a.kml").write_text(text)
    for path in (tmp_path / "a.kml", zipped({"doc.kml": text}, "a.kmz")):
        assert read(path, layer="Stands").total_t == pytest.approx(2.5 * 0.75 * FIELD_HA)
        with pytest.raises(InputError, match=r"Camps, Stands.*--layer"):
            read(path)
    by_gdal = layer([FIELD], 4326, "b.kml", {"driver": "KML"}, shrub=[2.0])
    assert read(by_gdal).total_t == pytest.approx(2 * FIELD_HA)


def test_points_and_lines_come_in_the_grids_crs(layer):
    grid = grid_for(Source(layer([FIELD], 4326)), 0.1)
    road = shapely.LineString([(-101.005, 24.005, 7), (-101.005, 24.5, 7)])
    shapes = read_shapes(Source(layer([road], 4326, kind=["track"])), grid)
    assert shapes.crs == grid.crs
    assert shapes["kind"].tolist() == ["track"]
    assert not shapes.has_z.any()
    assert shapes.length[0] == pytest.approx(Geod(ellps="WGS84").geometry_length(road), rel=1e-5)

    plant = Source(layer([shapely.Point(-101.005, 24.5)], 4326))
    with pytest.raises(InputError, match="does not overlap"):
        read_shapes(plant, grid)
    north_m = read_shapes(plant, grid, must_overlap=False).geometry.y[0]
    assert north_m == pytest.approx(shapes.length[0], abs=1)


def test_stand_ground_in_each_cell(layer, tif):
    grid = Grid(500_000, 2_700_000, 200, 1, 2)
    stand = box(500_100, 2_699_900, 500_400, 2_700_000)
    for path in (layer([stand], shrub=[2]), tif([[0.0, 2, 2, 2]])):
        tonnes, area_ha = read_shrub(Source(path, "t/ha"), grid)
        assert (*tonnes[0], *area_ha[0]) == pytest.approx((2, 4, 1, 2))


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 2, *[st.integers(1, 6)] * 2), max_size=5))
def test_cover_counts_shared_ground_once(boxes):
    painted = np.zeros((6, 6))
    for x, y, width, height in boxes:
        painted[y : y + height, x : x + width] = 1
    shapes = GeoDataFrame(geometry=[box(x, -y - h, x + w, -y) for x, y, w, h in boxes])
    expected = painted.reshape(3, 2, 3, 2).mean(axis=(1, 3))
    assert cover(shapes, Grid(0, 0, 2, 3, 3)) == pytest.approx(expected)


def test_a_polygon_of_many_batches(monkeypatch):
    monkeypatch.setattr("landscapes.gis.shapes._BATCH_CELLS", 4)
    shapes = GeoDataFrame(geometry=[shapely.Polygon([(-1, 1), (-1, -5), (5, -5)])])
    assert cover(shapes, Grid(0, 0, 1, 4, 4)) == pytest.approx(np.tri(4) - np.eye(4) / 2)


def test_cover_is_that_of_the_union():
    shapes = [box(-50, 100, 150, 300), box(100, 100, 175, 200), shapely.Point(250, 50)]
    grid = Grid(0, 200, 100, 2, 3)
    assert cover(GeoDataFrame(geometry=shapes), grid).tolist() == [[1, 0.75, 0], [0, 0, 0]]
    assert not cover(GeoDataFrame(geometry=shapes[2:]), grid).any()
