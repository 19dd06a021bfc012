"""Small inputs that ask for endless work are refused before it starts."""

from pathlib import Path

import pytest
from shapely import Point, box

BASE = "[harvest]\nharvest_t = 10\n"
FINE = '[landscape]\nkind = "synthetic"\ncell_km = 0.04\n'
MARKETS = "".join(f"[markets.m{n}]\nx_km = {n / 9}\ny_km = 0\n" for n in range(200))
TOO_MUCH = {
    "dotted": ("a" + ".a" * 60_000 + " = 1", "nested too deeply"),
    "quoted": ("[" + " . ".join(['"a.b"', "'c'"] * 2000) + "]", "nested too deeply"),
    "inline": ("a = " + "{a.a.a = " * 100 + "1" + "}" * 100, "nested too deeply"),
    "lists": ("a = " + "[" * 3000 + "]" * 3000, "nested too deeply"),
    "wide": ("".join(f"k{n}{'.a' * 20} = 1\n" for n in range(6000)), "100,000 tables"),
    "long": ("a = [" + "1," * 1_000_000 + "]", "1,000,000 values"),
    "cell-years": (BASE + FINE, "cell-years"),
    "stand-years": (f"end_year = 2020\n{BASE}{FINE}cover = 0.5", "stand-years"),
    "stands": (f"end_year = 1981\n{BASE}{FINE}cover = 1", "stands, and the limit"),
    "hauls": (f"end_year = 1981\n{BASE}{FINE}{MARKETS}", "hauls from a stand"),
}


@pytest.mark.parametrize(("text", "cause"), TOO_MUCH.values(), ids=TOO_MUCH)
def test_it_is_refused_before_a_landscape_is_built(guayule, tmp_path, monkeypatch, text, cause):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("landscapes.kinds.synthetic.Patchy.draw", lambda *_, **__: pytest.fail())
    Path("big.toml").write_text(text)
    done = guayule("run", "big.toml")
    assert done.returncode == 2
    assert cause in done.stderr


def test_a_deep_key_on_the_command_line_is_refused(guayule):
    assert "nested too deeply" in guayule("run", "well-mixed", "--set", "a." * 3000 + "a=1").stderr


@pytest.mark.parametrize(
    ("key", "shapes", "end_year", "cause"),
    [
        ("zones", [box(0, 0, 30, 6)] * 500, 2001, "overlap in heaps"),
        ("zones", [box(x, 0, x + 1, 6) for x in range(600)], 12000, "rows in zones.csv"),
        ("landscape.markets", [Point(0, 3)] * 5001, 2001, "5,001 markets"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no stands in zones")
def test_too_many_places_are_refused(
    guayule, zoned, write_layer, tmp_path, key, shapes, end_year, cause
):
    layer = write_layer(tmp_path / "many.geojson", shapes)
    changes = ("--set", f"{key}.file={layer}", "--set", f"end_year={end_year}")
    done = guayule("run", zoned().origin.name, *changes, "--out", tmp_path / "out")
    assert done.returncode == 2
    assert cause in done.stderr
