import numpy as np
import pytest

from landscapes.grid import Grid
from scenarios.figures.preview import preview


def test_a_lone_stand_on_a_large_grid_shows_in_its_place():
    grid = Grid(0, 100_000, 100, 1000, 800)
    tonnes = np.zeros(grid.shape)
    tonnes[0, -1] = 8
    (mesh,) = preview(tonnes, grid, "Title", "Caption").axes[0].collections
    assert mesh.get_array().count() == 1
    assert mesh.get_array()[0, -1] == pytest.approx(8 / 4)
    assert mesh.get_coordinates()[0, -1].tolist() == [80, 100]
