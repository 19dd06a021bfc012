"""A stranger's file reaches neither the network nor other files, and cannot exhaust memory."""

import json
import sqlite3
import struct
import subprocess
import sys
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import h5py
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from landscapes.errors import InputError
from landscapes.gis import Source, files_of, grid_for, read_surface
from landscapes.grid import MAX_CELLS, Grid

SQUARE = shapely.box(10, 10, 10.01, 10.01)
# In a process of its own, since GDAL may hold Python's lock while it waits for an answer.
LISTENER = """
import socket, sys
server = socket.create_server(("127.0.0.1", 0))
print(server.getsockname()[1], flush=True)
while True:
    connection, _ = server.accept()
    with open(sys.argv[1], "a") as log:
        log.write("called")
    connection.close()
"""


@pytest.fixture(scope="module")
def listener(tmp_path_factory):
    log = tmp_path_factory.mktemp("listener") / "calls"
    with subprocess.Popen([sys.executable, "-c", LISTENER, log], stdout=subprocess.PIPE) as server:
        yield f"http://127.0.0.1:{int(server.stdout.readline())}", log
        server.kill()


@pytest.fixture
def url(listener, request, monkeypatch):
    """An address on this machine. The test fails if anything calls it."""
    address, log = listener
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    log.unlink(missing_ok=True)
    yield f"{address}/{abs(hash(request.node.name))}"
    assert not log.exists()


def pointers(url):
    return {
        "vrt": f"""<VRTDataset rasterXSize="1" rasterYSize="1">
            <GeoTransform>1000,100,0,1000,0,-100</GeoTransform>
            <Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>
            <VRTRasterBand dataType="Byte" band="1"><SimpleSource>
            <SourceFilename>{url}.tif</SourceFilename></SimpleSource>
            </VRTRasterBand></VRTDataset>""",
        "ogr": f"""<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>{url}.json
            </SrcDataSource></OGRVRTLayer></OGRVRTDataSource>""",
        "wms": f"""<GDAL_WMS><Service name="TiledWMS"><ServerUrl>{url}</ServerUrl>
            <TiledGroupName>a</TiledGroupName></Service></GDAL_WMS>""",
        "gti": f"""<GDALTileIndexDataset><IndexDataset>{url}.json</IndexDataset>
            </GDALTileIndexDataset>""",
        "gdalg": json.dumps(
            {"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline read {url}.json"}
        ),
    }


def test_the_listener_hears_an_unguarded_read(tmp_path, url, listener):
    (tmp_path / "a.tif").write_text(pointers(url)["vrt"])
    with suppress(rasterio.RasterioIOError), rasterio.open(tmp_path / "a.tif") as dataset:
        dataset.read()
    assert listener[1].exists()
    listener[1].unlink()


@pytest.mark.parametrize("suffix", ["vrt", "xml", "tif", "asc", "nc", "gpkg", "shp", "json", "kml"])
def test_a_pointer_is_refused_under_any_name(tmp_path, zipped, read, url, suffix):
    for text in pointers(url).values():
        (tmp_path / f"a.{suffix}").write_text(text)
        for path in (tmp_path / f"a.{suffix}", zipped({f"a.{suffix}": text})):
            with pytest.raises(InputError):
                read(path)


@pytest.mark.parametrize("form", ["{}.tif", "/vsicurl/{}.tif", "/vsizip//vsicurl/{}.zip/a.shp"])
def test_an_address_is_not_a_path(read, url, form):
    with pytest.raises(InputError, match="must be a local file"):
        read(Path(form.format(url)))


def test_overviews_are_never_opened(tif, read, url):
    path = tif([[2.0]])
    for name in ("map.tif.ovr", "map.aux", "map.tif.msk.ovr"):
        path.with_name(name).write_text(pointers(url)["wms"])
    assert read(path).total_t == 2
    assert files_of(Source(path)) == [path]


def test_sidecars_and_tags_that_point_elsewhere(tif, read, url):
    masked, noted, tagged = (tif([[2.0]]) for _ in range(3))
    masked.with_name("map.tif.msk").write_text(pointers(url)["vrt"])
    noted.with_name("map.tif.aux.xml").write_text(
        f'<PAMDataset><Metadata domain="overviews"><MDI key="overview_file">{url}.tif</MDI>'
        "</Metadata></PAMDataset>"
    )
    with rasterio.open(tagged, "r+") as dataset:
        dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"{url}.tif")
    for path in (masked, noted, tagged):
        with pytest.raises(InputError, match=r"points to other sources|msk file"):
            read(path)


def test_a_crs_is_never_fetched(tif, layer, read, url):
    with pytest.raises(InputError, match="not a known CRS"):
        read(tif([[2.0]]), crs=url)
    shapefile = layer([SQUARE], 4326, "map.shp", shrub=[1])
    shapefile.with_suffix(".prj").write_text(url)
    with pytest.raises(InputError, match="CRS is not understood"):
        read(shapefile)
    raster = tif([[2.0]])
    raster.with_name("map.tif.aux.xml").write_text(f"<PAMDataset><SRS>{url}</SRS></PAMDataset>")
    assert read(raster).total_t == 2
    with pytest.raises(InputError, match="--crs"):
        read(raster, crs=f"+proj=utm +zone=14 +ellps=clrk66 +nadgrids={url}.tif")


def test_links_in_geojson_and_kml(tmp_path, read, url):
    link = {"type": "link", "properties": {"href": url, "type": "proj4"}}
    (tmp_path / "a.geojson").write_text(json.dumps({**SQUARE.__geo_interface__, "crs": link}))
    with pytest.raises(InputError, match=r"points to another source.*--crs"):
        read(tmp_path / "a.geojson")
    assert read(tmp_path / "a.geojson", "t", crs="EPSG:4326", field="3").total_t == 3
    for text in (
        f"<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>",
        f'<!DOCTYPE kml [<!ENTITY a SYSTEM "{url}">]><kml>&a;</kml>',
    ):
        (tmp_path / "a.kml").write_text(text)
        with pytest.raises(InputError, match="refused"):
            read(tmp_path / "a.kml")


@pytest.mark.parametrize("how", ["link", "external", "virtual"])
def test_netcdf_that_points_to_other_files(tmp_path, read, how):
    other = str(tmp_path / "other.h5")
    with h5py.File(tmp_path / "a.nc", "w") as file:
        if how == "link":
            file["v"] = h5py.ExternalLink(other, "v")
        elif how == "external":
            file.create_dataset("v", (2, 2), "u1", external=[(other, 0, 4)])
        else:
            layout = h5py.VirtualLayout((2, 2), "u1")
            layout[:] = h5py.VirtualSource(other, "v", (2, 2))
            file.create_virtual_dataset("v", layout)
    with pytest.raises(InputError, match="points to other sources"):
        read(tmp_path / "a.nc")


def test_a_geopackage_whose_layer_is_an_endless_query(layer, read):
    path = layer([SQUARE], 4326, shrub=[1])
    with closing(sqlite3.connect(path)) as database:
        database.executescript("""
            CREATE TABLE kept AS SELECT * FROM map; DROP TABLE map;
            CREATE VIEW map AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
            SELECT i AS fid, geom, shrub FROM n, kept;""")
    with pytest.raises(InputError, match="is a query"):
        read(path)


def test_zip_members_stay_in_their_folder(tmp_path, tif, zipped, read):
    path = zipped({f"../..{tmp_path}/out.tif": tif([[2.0]]).read_bytes()})
    assert read(path).total_t == 2
    assert list(tmp_path.iterdir()) == [path]


def test_zip_bombs(zipped, read):
    path = zipped({"a.asc": "0" * 1000})
    content = bytearray(path.read_bytes())
    struct.pack_into("<I", content, content.index(b"PK\x01\x02") + 24, 900_000_000)
    path.write_bytes(content)
    with pytest.raises(InputError, match="would unpack to 900 MB"):
        read(path)
    with pytest.raises(InputError, match="unusual method"):
        read(zipped({"a.asc": "0"}, method=zipfile.ZIP_BZIP2))


def sparse_tif(path, side, block):
    transform = Affine(100, 0, 0, 0, -100, 0)
    profile = {"tiled": True, "blockxsize": block, "blockysize": block, "compress": "deflate"}
    rasterio.open(
        path, "w", "GTiff", side, side, 1, None, transform, "uint8", sparse_ok=True, **profile
    ).close()
    return path


def test_small_files_that_promise_huge_rasters(tmp_path, read):
    (tmp_path / "a.asc").write_text(
        "ncols 99999\nnrows 99999\nxllcorner 0\nyllcorner 0\ncellsize 9"
    )
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file.create_dataset("x", (10**10,), "f8", chunks=(1000,))
    wide = sparse_tif(tmp_path / "wide.tif", 100_000, 1024)
    for path in (
        tmp_path / "a.asc",
        tmp_path / "a.nc",
        wide,
        sparse_tif(tmp_path / "b.tif", 9, 16384),
    ):
        with pytest.raises(InputError, match="past the limit"):
            read(path, cell_km=100)
    assert np.array_equal(read_surface(Source(wide), Grid(5000, -5000, 1000, 1, 2)), [[0, 0]])


def test_too_many_cells_names_a_size_that_would_do(tif):
    source = Source(tif([[1.0]], Affine(100_000, 0, 0, 0, -100_000, 0)))
    with pytest.raises(InputError, match=r"Set --cell-km to 0\.015 or more"):
        grid_for(source, 0.014)
    assert np.prod(grid_for(source, 0.015).shape) <= MAX_CELLS
    for cell_km in (0, -1, np.nan, np.inf):
        with pytest.raises(InputError, match="--cell-km must be"):
            grid_for(source, cell_km)
