import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from landscapes.grid import Grid
from landscapes.patches import find_patches

GRID = Grid(west_m=500.0, north_m=9000.0, cell_m=100.0, rows=5, columns=6)


def test_a_ring_keeps_its_hole_and_a_corner_joins():
    picture = ["###..#", "#.#...", "###...", "...#..", "#....."]
    cells = np.flatnonzero([[mark == "#" for mark in row] for row in picture])
    patch, shapes = find_patches(GRID, cells)
    assert np.bincount(patch).tolist() == [9, 1, 1]
    assert shapes.area.tolist() == [90_000, 10_000, 10_000]
    assert shapes[0].bounds == (500, 8600, 900, 9000)
    assert not shapes[0].contains(shapely.Point(650, 8850))


@given(st.lists(st.integers(0, 29), max_size=40))
def test_each_cell_lies_in_its_own_patch_and_no_two_patches_touch(cells):
    cells = np.array(cells, np.intp)
    patch, shapes = find_patches(GRID, cells)
    x_km, y_km = GRID.centres_km(cells)
    shapes = shapes.to_numpy()
    assert shapely.contains_xy(shapes[patch], 1000 * x_km, 1000 * y_km).all()
    assert shapely.is_valid(shapes).all()
    assert shapely.area(shapes).sum() == pytest.approx(10_000 * len(set(cells)))
    assert shapely.intersects(shapes[:, None], shapes).sum() == len(shapes)
