"""The templates and the made-up examples, used as a newcomer would."""

import re
from pathlib import Path

import pytest

from scenarios import load, run
from scenarios.schema.starters import starters

ANSWERS = {
    "start_year": 2001,
    "end_year": 2002,
    "name": '"agave"',
    "t_per_unit": 0.001,
    "file": '"reef-maps/beds.geojson"',
    "barriers.file": '"reef-maps/land.geojson"',
    "markets.file": '"reef-maps/ports.geojson"',
    "units": '"kg/m2"',
    "a": 1.1,
    "lon": -134.9,
    "lat": -29.8,
    "max_take_kg": 100,
}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_template_fits_a_screen():
    for path in starters().values():
        lines = path.read_text().splitlines()
        assert len(lines) <= 50 and max(map(len, lines)) <= 100


def test_the_plain_template_is_the_factory_at_cedros(guayule):
    guayule("new", "mine")
    assert load("mine").to_table() == load("plant-1500").to_table() | {
        "title": "mine",
        "description": "",
    }


@pytest.mark.parametrize("form", ["region", "fishery"])
def test_a_form_is_refused_until_it_is_filled_in(guayule, form):
    guayule("new", "reef", "--template", "dive-fishery")
    guayule("new", "mine", "--template", form)
    refused, path = guayule("run", "mine.toml"), Path("mine.toml")
    assert refused.returncode == 2 and "stock.a" in refused.stderr
    blank = re.compile(r'^(\S+) = "\?"', re.MULTILINE)
    path.write_text(blank.sub(lambda key: f"{key[1]} = {ANSWERS.get(key[1], 1)}", path.read_text()))
    assert run(load(path), maps=False).annual.harvest_t.tolist() == [1, 1]


def test_an_example_is_not_copied_over_her_maps(guayule):
    Path("reef-maps").mkdir()
    assert guayule("new", "reef", "--template", "dive-fishery").returncode == 2
    assert [path.name for path in Path().rglob("*")] == ["reef-maps"]


def test_a_sea_cucumber_run_speaks_only_of_sea_cucumber(guayule):
    changes = ["end_year=2026", "landscape.cell_km=2", "economics=true"]
    done = guayule("run", "dive-fishery", "--out", "out", *(f"--set={one}" for one in changes))
    page = re.sub(r"[A-Za-z0-9+/=]{80,}", "", Path("out/report.html").read_text(encoding="utf-8"))
    for text in (done.stdout + done.stderr, page, Path("out/scenario.toml").read_text()):
        assert not re.search("shrub|rubber|pesos", text, re.IGNORECASE)
        assert "sea cucumber" in text and "economics.price_per_t" in text
    assert "900,000 individuals in all" in done.stdout


def test_an_example_lends_its_figures_openly_on_other_ground(guayule):
    guayule("new", "reef", "--template", "dive-fishery")
    moved = {"landscape.file": "reef-maps/beds.geojson", "end_year": 2025, "landscape.cell_km": 2}
    lent = run(load("dive-fishery", moved), maps=False).summary["borrowed"]
    assert {"key": "stock.a", "value": 1.3, "unit": "", "source": "dive-fishery"} in lent
