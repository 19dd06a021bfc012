import numpy as np
import pytest
import rasterio
import xarray as xr
from affine import Affine
from pyproj import CRS, Transformer

from landscapes.errors import InputError
from landscapes.gis import Source, files_of, grid_for, read_surface, read_tonnes
from landscapes.grid import Grid

LOCAL = CRS(proj="laea", lat_0=24.678, lon_0=-101.772, datum="WGS84")
HEADER = "ncols 2\nnrows 2\nxllcorner 1000\nyllcorner 1000\ncellsize 100\n"


def test_south_up_scaled_masked_and_with_nodata_at_once(tif, read):
    path = tif(
        np.array([[10, 20, -1], [40, 50, 60]], dtype="int16"),
        Affine(100, 0, 1000, 0, 100, 1000),
        nodata=-1,
        mask=[[1, 1, 1], [1, 0, 1]],
        then={"scales": [0.5], "offsets": [1]},
    )
    shrub = read(path)
    assert shrub.tonnes == pytest.approx(np.array([[21, 0, 31], [6, 11, 0]]))
    assert shrub.stand_area_ha == pytest.approx(4)


def test_an_alpha_band_is_a_mask_and_not_a_choice(tif, read):
    path = tif(np.array([[[3, 4]], [[255, 0]]], dtype="float32"), alpha="YES")
    assert read(path).tonnes.tolist() == [[3, 0]]


def test_sidecars_give_place_crs_nodata_and_mask(tif, read):
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False):
        path = tif([[1.0, 2.0, 7.0]], mask=[[0, 1, 1]], profile="BASELINE", tfw="YES")
    path.with_name("map.prj").write_text(LOCAL.to_wkt("WKT1_ESRI"))
    path.with_name("map.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><NoDataValue>7</NoDataValue></PAMRasterBand>'
        "</PAMDataset>"
    )
    assert read(path, "t", 5).tonnes.sum() == pytest.approx(2)
    assert grid_for(Source(path), 1).crs is not None
    assert set(files_of(Source(path))) == set(path.parent.iterdir())


def test_bands(tif, read):
    path = tif([[[1.0]], [[2.0]]], then={"descriptions": ["wet", "dry"]})
    assert read(path, band=2).total_t == 2
    with pytest.raises(InputError, match=r"2 bands \(1 is wet, 2 is dry\).*--band"):
        read(path)
    with pytest.raises(InputError, match="no band 0"):
        read(path, band=0)


@pytest.mark.parametrize(
    ("mark", "dtype"),
    [(-9999, "f4"), (-3.4e38, "f4"), (9.97e36, "f8"), (255, "u1"), (65535, "u2"), (9999, "i2")],
)
def test_undeclared_nodata(tif, read, mark, dtype):
    path = tif(np.array([[3, mark]], dtype=dtype))
    with pytest.raises(InputError, match=r"row 1, column 2. Give --nodata"):
        read(path)
    assert read(path, nodata=mark).total_t == 3


def test_a_value_that_only_looks_like_a_mark(tif, read):
    assert read(tif([[9000.0, 9999.0]])).total_t == 18_999
    assert read(tif(np.array([[3, 255]], dtype="u1")), nodata=np.nan).total_t == 258


def test_negative_and_empty_maps(tif, read):
    with pytest.raises(InputError, match=r"negative.*-2.5 at row 2, column 1.*--nodata"):
        read(tif([[1.0], [-2.5]]))
    empty = Source(tif([[0.0, np.nan]]), "t")
    grid = grid_for(empty, 0.2)
    with pytest.raises(InputError, match="no stock"):
        read_tonnes(empty, grid)
    assert read_tonnes(empty, grid, allow_empty=True).tolist() == [[0]]


@pytest.mark.parametrize("unit", ["t/ha", "Mg ha-1", "Mg/ha", "tonnes per hectare", "t ha⁻¹"])
def test_a_stated_unit_serves_and_cannot_be_contradicted(tif, read, unit):
    path = tif([[3.0]], Affine(200, 0, 1000, 0, -200, 1000), then={"units": [unit]})
    assert read(path, None).total_t == pytest.approx(12)
    with pytest.raises(InputError, match=r"contradicts --units t. Give --units t/ha"):
        read(path, "t")


@pytest.mark.parametrize(
    ("unit", "tonnes"), [("kg/ha", 0.003), ("g m-2", 0.03), ("kg m^-2", 30), ("share", 3)]
)
def test_another_unit_is_never_passed_over(tif, read, unit, tonnes):
    with pytest.warns(UserWarning, match="states the unit"):
        assert read(tif([[3.0]], then={"units": [unit]})).total_t == pytest.approx(tonnes)


def test_crs_messages(tif, read):
    degrees = tif([[1.0]], Affine(0.01, 0, -101, 0, -0.01, 24))
    with pytest.raises(InputError, match=r'look like degrees.*stock\.map\.crs = "EPSG:4326"'):
        read(degrees, section="stock.map")
    with pytest.raises(InputError, match="not a known CRS"):
        read(degrees, crs="EPSG:0")
    assert read(degrees, crs="metres").stand_area_ha == pytest.approx(1e-8)
    with pytest.raises(InputError, match=r"not longitude and latitude.*--crs"):
        read(tif([[1.0]], crs=4326))
    with pytest.warns(UserWarning, match="overrules"):
        read(tif([[1.0]], crs=4326), crs="EPSG:32614")
    with pytest.raises(InputError, match=r"no CRS, so it cannot be placed.*--crs"):
        read_tonnes(Source(tif([[1.0]]), "t"), Grid(0, 0, 1, 1, 1, LOCAL.to_wkt()))
    with pytest.raises(InputError, match="landscape has no CRS"):
        read_tonnes(Source(tif([[1.0]], crs=32614), "t"), Grid(0, 0, 1, 1, 1))


def test_a_geotiff_labelled_in_latin_1(tif, read):
    crs = CRS.from_json_dict({**LOCAL.to_json_dict(), "name": "M#xico"}).to_wkt()
    labels = {"descriptions": ["M#xico"], "units": ["t/hect#rea"]}
    path = tif([[2.0]], Affine(200, 0, 0, 0, -200, 0), crs, then=labels)
    saved = path.read_bytes().replace(b"M#x", b"M\xe9x").replace(b"hect#", b"hect\xe1")
    path.write_bytes(saved)
    assert read(path, None).total_t == pytest.approx(8)
    assert path.read_bytes() == saved


def test_a_geotiff_cut_short(tif, read):
    path = tif(np.ones((50, 50)))
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="cut short"):
        read(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_ascii_grid_with_centres_commas_and_wrapped_rows(tmp_path, encoding):
    text = (
        "NCOLS\t3\nNROWS 2\nXLLCENTER 1050,5\nYLLCENTER 2050\nCELLSIZE 100\nNODATA_value -1\n\n"
        "1,5 2 -1\n4\n nan 6,25\n"
    )
    (tmp_path / "a.ASC").write_text(text, encoding, newline="\r\n")
    source = Source(tmp_path / "a.ASC", "t")
    grid = grid_for(source, 0.1)
    assert grid.bounds == (1000.5, 2000, 1300.5, 2200)
    assert read_tonnes(source, grid).tolist() == [[1.5, 2, 0], [4, 0, 6.25]]


@pytest.mark.parametrize(
    "prj",
    [
        CRS(32614).to_wkt("WKT1_ESRI"),
        "Projection UTM\nZone 14\nDatum WGS84\nUnits METERS\nParameters",
    ],
    ids=["WKT", "ArcInfo"],
)
def test_a_zipped_ascii_grid_with_its_prj(zipped, read, prj):
    header = HEADER.replace("xllcorner 1000", "xllcorner 500000")
    path = zipped({"d/a.asc": header + "1 1\n1 1", "d/a.prj": prj, "d/read me.txt": "Hello"})
    assert read(path).total_t == pytest.approx(4 / 0.9996**2, rel=1e-6)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("1 2\n3 4x", "line 7, value 2: '4x' is not a number"),
        ("1 2\n3", "4 in all, but it holds 3"),
        ("1 2 3\n4 5", "holds more"),
        ("1.5 2\n3 1,234", "line 7: the comma in '1,234' stands among decimal points"),
    ],
)
def test_a_faulty_ascii_grid(tmp_path, read, body, message):
    (tmp_path / "a.asc").write_text(HEADER + body)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "a.asc")


def test_a_years_stock_from_netcdf(tmp_path):
    grid = Grid(-1110.0, 740.0, 370.0, 2, 3, LOCAL.to_wkt())
    stock = np.arange(12, dtype="float32").reshape(2, 2, 3)
    xr.Dataset(
        {
            "stock_t": (("year", "y", "x"), stock, {"units": "t", "grid_mapping": "crs"}),
            "crs": ((), 0, LOCAL.to_cf()),
        },
        {"year": [1905, 1906], "y": grid.y_m, "x": grid.x_m},
    ).to_netcdf(tmp_path / "stock.nc", engine="h5netcdf")
    for band in (2, 1906):
        source = Source(tmp_path / "stock.nc", band=band)
        assert grid_for(source, 0.37) == grid
        assert read_tonnes(source, grid).tolist() == stock[1].tolist()
    with pytest.raises(InputError, match=r"2 bands \(year 1905 to 1906\).*--band"):
        grid_for(Source(tmp_path / "stock.nc"), 1)


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
def test_packed_transposed_south_up_netcdf_in_degrees(tmp_path, tif, read, engine):
    values = np.array([[1.5, np.nan, 3], [4, 5, 0]])
    packing = {"dtype": "int16", "scale_factor": 0.5, "add_offset": 1.0, "_FillValue": -7}
    xr.Dataset(
        {"shrub": (("lon", "lat"), values[::-1].T), "rain": (("lat", "lon"), values)},
        {"lon": [258.05, 258.15, 258.25], "lat": [24.05, 24.15]},
    ).to_netcdf(tmp_path / "a.nc", engine=engine, encoding={"shrub": packing})
    plain = tif(values, Affine(0.1, 0, -102, 0, -0.1, 24.2), 4326)
    found = read(tmp_path / "a.nc", cell_km=5, layer="shrub")
    assert found.tonnes == pytest.approx(read(plain, cell_km=5).tonnes)
    with pytest.raises(InputError, match=r"shrub, rain.*--layer|rain, shrub.*--layer"):
        read(tmp_path / "a.nc")


def test_netcdf_axes_in_km_and_uneven(tmp_path, read):
    def write(x_km):
        axes = {"y": ("y", [5.5], {"units": "km"}), "x": ("x", x_km, {"units": "km"})}
        xr.Dataset({"v": (("y", "x"), np.ones((1, 3)))}, axes).to_netcdf(tmp_path / "a.nc")
        return tmp_path / "a.nc"

    assert read(write([1.0, 2, 3])).total_t == pytest.approx(300)
    with pytest.raises(InputError, match="x is unevenly spaced"):
        read(write([1.0, 2, 4]))


@pytest.mark.parametrize("valid_range", [np.array([0, 30], "i2"), np.array([0, 3], "f4")])
def test_netcdf_valid_range_packed_or_not(tmp_path, read, valid_range):
    values = np.array([[-5, 20, 40]], "i2")
    variable = (("y", "x"), values, {"scale_factor": 0.1, "valid_range": valid_range})
    xr.Dataset({"v": variable}, {"y": [50], "x": [50, 150, 250]}).to_netcdf(tmp_path / "a.nc")
    assert read(tmp_path / "a.nc").tonnes.tolist() == [[0, 2, 0]]


def test_terrain_is_averaged_in_metres_with_gaps_kept(tif):
    values = [[-10.0, -30, np.nan, np.nan], [-20, np.nan, np.nan, np.nan]]
    source = Source(tif(values, then={"units": ["ft"]}))
    heights_m = read_surface(source, Grid(500_000, 2_700_000, 200, 1, 3))
    np.testing.assert_allclose(heights_m, [[-20 * 0.3048, np.nan, np.nan]])
    with pytest.raises(InputError, match="does not overlap"):
        read_surface(source, Grid(0, 0, 200, 1, 3))
    with pytest.raises(InputError, match="--nodata -32768"):
        read_surface(Source(tif([[-32768.0, 5]])), Grid(500_000, 2_700_000, 200, 1, 1))


@pytest.mark.parametrize("longitude", [-101.8, 179.0])
def test_a_coarse_slope_is_interpolated_from_a_map_of_the_world(tif, longitude):
    longitudes, latitudes = np.meshgrid(np.arange(0.5, 360), np.arange(89.5, -90, -1))
    path = tif(3 * longitudes + 50 * latitudes, Affine(1, 0, 0, 0, -1, 90), 4326)
    crs = CRS(proj="laea", lat_0=24, lon_0=longitude, datum="WGS84")
    grid = Grid(-200_000, 200_000, 20_000, 20, 20, crs.to_wkt())
    x, y = Transformer.from_crs(crs, 4326, always_xy=True).transform(
        *np.meshgrid(grid.x_m, grid.y_m)
    )
    assert read_surface(Source(path), grid) == pytest.approx(3 * (x % 360) + 50 * y)
