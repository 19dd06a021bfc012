import pytest

from scenarios import load

TINY = """
end_year = 1990
[landscape]
kind = "synthetic"
radius_km = 14
cell_km = 2
cover = 0.3
capacity_t = 10000
[harvesters]
max_workers = 200
trips_per_year = 2
trip_days = 40
[harvest]
shrub_t = 400
[ecology.weather]
"""


@pytest.fixture
def tiny_file(tmp_path):
    """Ten years on some fifty patchy stands, with weather."""
    path = tmp_path / "tiny.toml"
    path.write_text(TINY)
    return path


@pytest.fixture
def tiny(tiny_file):
    return load(tiny_file)


@pytest.fixture(scope="session")
def mixed():
    """The bundled well-mixed scenario on one stand, with few crews and trips."""
    changes = {
        "landscape.cell_km": 100,
        "harvesters.crew_size": 5000,
        "harvesters.max_workers": 100_000,
        "harvesters.trips_per_year": 2,
        "harvesters.trip_days": 100,
    }
    return load("well-mixed", changes)


@pytest.fixture
def no_pages(monkeypatch):
    """Skip drawing, which takes longer than the runs."""
    monkeypatch.setattr("scenarios.figures.style.to_png", lambda figure: b"")
