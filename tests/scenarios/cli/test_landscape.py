import json

import pytest
import rasterio
from PIL import Image, PngImagePlugin

GRID = "ncols 2\nnrows 2\nxllcorner 500000\nyllcorner 2700000\ncellsize 200\n1 2\n0 3\n"


@pytest.fixture
def landscape(guayule, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "$a^$.asc").write_text(GRID)
    return lambda *flags: guayule("landscape", "$a^$.asc", "--units", "t/ha", *flags)


def test_json_and_raster_agree(landscape):
    done = landscape("--cell-km", 0.2, "--out", "maps/out.tif", "--json")
    found = json.loads(done.stdout)
    assert found.pop("readings")[0]["units"] == {"amount": "t/ha"}
    assert found == {"capacity_t": 24, "stand_area_ha": 12, "crs": None}
    with rasterio.open("maps/out.tif") as written:
        assert written.read(1).tolist() == [[4, 8], [0, 12]]
        assert written.bounds == (500_000, 2_700_000, 500_400, 2_700_400)


def test_it_says_what_it_read(landscape):
    said = landscape("--crs", "EPSG:32614", "--out", "out.tif").stdout
    for words in ("UTM zone 14N (EPSG:32614)", "x 500000 to 500400", "12.01 ha", "24.02 t"):
        assert words in said


def test_its_output_reads_back_unchanged(landscape, guayule, tmp_path):
    landscape("--crs", "EPSG:32614", "--cell-km", 0.07, "--out", "a.tif")
    assert guayule("landscape", "a.tif", "--cell-km", 0.07, "--out", "b.tif").returncode == 0
    assert (tmp_path / "a.tif").read_bytes() == (tmp_path / "b.tif").read_bytes()
    assert (
        "contradicts" in guayule("landscape", "a.tif", "--units", "t/ha", "--out", "c.tif").stderr
    )


def test_it_replaces_only_its_own_unchanged_files(landscape, tmp_path):
    for _ in range(2):
        assert landscape("--out", "out.tif", "--preview", "out.png").returncode == 0
    assert len(list(tmp_path.iterdir())) == 3

    with rasterio.open("out.tif", "r+") as edited:
        edited.write(edited.read() + 1)
    with Image.open("out.png") as picture:
        notes = PngImagePlugin.PngInfo()
        for key, text in picture.text.items():
            notes.add_text(key, text)
        picture.rotate(180).save("out.png", pnginfo=notes)
    (tmp_path / "mine.tif").write_text("my work")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for flags in (["out.tif"], ["mine.tif"], ["new.tif", "--preview", "out.png"]):
        done = landscape("--out", *flags)
        assert done.returncode == 2
        assert "left as it is" in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_it_never_replaces_its_input(landscape, guayule, tmp_path):
    landscape("--out", "a.tif")
    done = guayule("landscape", "a.tif", "--out", tmp_path / "a.tif")
    assert done.returncode == 2
    assert "is the map being read" in done.stderr


def test_bad_input_writes_nothing(landscape, tmp_path):
    done = landscape("--band", 2, "--out", "maps/out.tif", "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "$a^$.asc: there is no band 2" in done.stderr
    assert not (tmp_path / "maps").exists()
