import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture
def guayule(monkeypatch, capsys):
    """Run the command line in this process: `guayule("run", ...)` gives its exit and output."""
    from scenarios.cli.app import main

    def call(*arguments):
        words = ["guayule", *map(str, arguments)]
        monkeypatch.setattr(sys, "argv", words)
        monkeypatch.setattr("signal.signal", lambda *_: None)
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        output = capsys.readouterr()
        return subprocess.CompletedProcess(words, stop.value.code or 0, output.out, output.err)

    return call


@pytest.fixture(scope="session")
def outside_data():
    """Other people's files, which cannot be passed on. Their tests skip where they are absent."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the folder of outside data is absent")
    return folder


@pytest.fixture
def browser_page():
    """A page in headless Chromium. Its errors, in the console or uncaught, fail the test."""
    missing = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if not executable:
        missing("there is no Chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright is not installed")

    errors = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable)
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
        browser.close()
    assert not errors


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """Load a quick scenario of 20 kt on patchy or on identical stands, with keys changed."""
    from scenarios import load

    path = tmp_path_factory.mktemp("small") / "small.toml"
    path.write_text(
        "start_year = 1\nend_year = 20\n"
        '[landscape]\nkind = "synthetic"\nradius_km = 18\ncover = 0.1\ncapacity_t = 20000\n'
        "[harvesters]\nmax_workers = 600\ntrips_per_year = 6\ntrip_days = 30\n"
        "[harvest]\nshrub_t = 700\n"
    )

    def scenario(changes=None, mixed=False):
        well_mixed = {"landscape.kind": "uniform", "harvesters.free_travel": True}
        return load(path, (well_mixed if mixed else {}) | (changes or {}))

    return scenario


@pytest.fixture(scope="session")
def write_layer():
    """Write shapes given in km as a GeoJSON layer in metres, with a list for each field."""
    import shapely

    def write(path, shapes, **fields):
        features = [
            {
                "type": "Feature",
                "properties": {field: values[i] for field, values in fields.items()},
                "geometry": shapely.transform(shape, lambda xy: xy * 1000).__geo_interface__,
            }
            for i, shape in enumerate(shapes)
        ]
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        return path

    return write


@pytest.fixture(scope="session")
def zoned(tmp_path_factory, write_layer):
    """Load 30 by 6 stands of 100 t, in zones West, 007 and NA, with a market beyond each end."""
    from shapely import Point, box

    from scenarios import load

    folder = tmp_path_factory.mktemp("zoned")
    write_layer(folder / "stands.geojson", [box(0, 0, 30, 6)])
    strips = [box(x, 0, x + 10, 6) for x in (0, 10, 20)]
    write_layer(folder / "zones.geojson", strips, name=["West", "007", "NA"])
    write_layer(folder / "ports.geojson", [Point(0, 3), Point(30, 3)], name=["Oeste", "Este"])
    (folder / "zoned.toml").write_text(
        "start_year = 2001\nend_year = 2005\n"
        '[landscape]\nkind = "file"\nfile = "stands.geojson"\ncrs = "metres"\n'
        'field = "1"\nunits = "t/ha"\nmarkets = { file = "ports.geojson", crs = "metres" }\n'
        '[zones]\nfile = "zones.geojson"\ncrs = "metres"\n'
        "[harvesters]\nreach_km = 2\ntrips_per_year = 6\ntrip_days = 20\n"
        "[harvest]\nharvest_t = 900\n"
    )
    return lambda changes=None: load(folder / "zoned.toml", changes)
