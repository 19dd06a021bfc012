import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer
from scipy import ndimage

from landscapes.kinds.cedros import Cedros
from landscapes.kinds.synthetic import Synthetic
from landscapes.kinds.uniform import Uniform


def has_shrub(landscape):
    return landscape.to_map(landscape.ground.capacity_t) > 0


def test_the_cedros_circle():
    landscape = Cedros().build()
    assert landscape.region.sum() == pytest.approx(np.pi * 130**2, rel=0.001)
    assert len(landscape.ground) / landscape.region.sum() == pytest.approx(0.06, rel=0.001)
    assert landscape.capacity_t == pytest.approx(606_000)
    to_degrees = Transformer.from_crs(landscape.grid.crs, 4326, always_xy=True)
    assert to_degrees.transform(0, 0) == pytest.approx((-101.772, 24.678))
    towns = landscape.towns.set_index("name")
    for name, km in {
        "Mazapil": 22,
        "Parras de la Fuente": 94,
        "Saltillo": 115,
        "Viesca": 128,
    }.items():
        town = towns.loc[name]
        assert np.hypot(town.geometry.x, town.geometry.y) / 1000 == pytest.approx(km, abs=1)
        assert Geod(ellps="WGS84").inv(-101.772, 24.678, town.lon, town.lat)[
            2
        ] / 1000 == pytest.approx(km, abs=1)
    assert "Torreón" not in towns.index


def test_the_relief_lies_the_right_way_round():
    landscape = Cedros().build()
    terrain, towns = landscape.terrain, landscape.towns.set_index("name").geometry
    for name, metres in {"Viesca": 1100, "Saltillo": 1600, "Mazapil": 2250}.items():
        row = np.abs(terrain.grid.y_m - towns[name].y).argmin()
        column = np.abs(terrain.grid.x_m - towns[name].x).argmin()
        assert terrain.elevation_m[row, column] == pytest.approx(metres, abs=300)


def test_stands_follow_the_hills():
    def mean_slope(weight):
        landscape = Cedros(terrain_weight=weight).build()
        return landscape.terrain.slope[1:, 1:][has_shrub(landscape)].mean()

    assert mean_slope(0.6) > 1.2 * mean_slope(0)


def test_one_seed_gives_the_same_stands_at_any_cell_size():
    coarse, fine, other = (
        has_shrub(Cedros(cell_km=km, seed=seed).build()) for km, seed in ((1, 1), (0.5, 1), (1, 2))
    )
    assert fine.reshape(260, 2, 260, 2).mean(axis=(1, 3))[coarse].mean() > 0.85
    assert other[coarse].mean() < 0.25


@given(
    cover=st.floats(0.02, 1),
    cv=st.floats(0, 1),
    cell_km=st.sampled_from([0.5, 0.7, 1]),
    seed=st.integers(0, 99),
)
def test_synthetic_stands_have_their_cover_spread_and_capacity(cover, cv, cell_km, seed):
    kind = Synthetic(
        radius_km=50, cover=cover, density_cv=cv, cell_km=cell_km, seed=seed, capacity_t=1e4
    )
    ground = kind.build().ground
    assert ground.area_ha.sum() == pytest.approx(cover * np.pi * 50**2 * 100, rel=0.02)
    assert ground.capacity_t.sum() == pytest.approx(1e4)
    assert ground.capacity_t.std() / ground.capacity_t.mean() == pytest.approx(
        cv, rel=0.08, abs=1e-6
    )
    assert np.hypot(ground.x_km, ground.y_km).max() <= 50


@pytest.mark.parametrize("patch_km", [4, 10])
def test_patches_are_about_as_wide_as_asked(patch_km):
    shrub = has_shrub(Synthetic(patch_km=patch_km, cell_km=0.5).build())
    mean_km2 = shrub.sum() * 0.25 / ndimage.label(shrub)[1]
    assert 2 * np.sqrt(mean_km2 / np.pi) == pytest.approx(patch_km, rel=0.2)


@pytest.mark.parametrize("cell_km", [0.5, 3, 100])
def test_uniform_stands_keep_their_density(cell_km):
    ground = Uniform(cell_km=cell_km).build().ground
    assert ground.capacity_t.sum() == pytest.approx(606_000)
    np.testing.assert_allclose(ground.capacity_t / ground.area_ha, 2)


def test_even_stands_keep_the_capacity():
    ground = Synthetic(even_stands=True).build().ground
    np.testing.assert_allclose(ground.capacity_t, 606_000 / len(ground))
