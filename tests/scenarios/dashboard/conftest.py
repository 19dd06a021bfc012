import pytest

SMALL = """
format = 1
title = "<b>Small</b> $x$ {{ 1 + 1 }}"
description = "<i>Five</i> years"
start_year = 2001
end_year = 2005

[landscape]
kind = "synthetic"
radius_km = 20
cover = 0.2
capacity_t = 40000

[harvest]
shrub_t = 3000
"""


@pytest.fixture(scope="session")
def small_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("dashboard") / "small.toml"
    path.write_text(SMALL, encoding="utf-8")
    return path


@pytest.fixture
def small(small_file):
    from scenarios import load

    return load(small_file)
