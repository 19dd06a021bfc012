import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from abm import Behaviour, HarvestModel
from scenarios import InputError, Result, load, open_result, run
from scenarios.figures.viewer.contents import contents

ROOT = Path(__file__).parents[3]
RELEASED = sorted((ROOT / "tests" / "stored").glob("format-*/result"))


@pytest.fixture
def no_model(monkeypatch):
    return lambda: monkeypatch.setattr(HarvestModel, "__init__", None)


@pytest.mark.parametrize("folder", RELEASED, ids=lambda folder: folder.parent.name)
def test_a_released_folder_opens_whole_without_a_run(folder, no_model, tmp_path):
    no_model()
    result, annual = open_result(folder), pd.read_csv(folder / "annual.csv")
    assert isinstance(result, Result) and result.scenario.title in repr(result)
    pd.testing.assert_frame_equal(result.annual, annual)
    assert result.summary == json.loads((folder / "summary.json").read_text())
    assert result.stock.sum(("y", "x")).values == pytest.approx(annual.stock_end_t.values)
    assert result.patches.harvest_t.sum() == pytest.approx(annual.harvest_t.sum())
    assert int(result.depletion.count()) == result.patches.stands.sum()
    assert result.history.initial_t.sum() == pytest.approx(annual.stock_start_t[0])
    assert "first release" in result.explore()._repr_html_()
    for absent in ("harvest", "effort", "crews"):
        with pytest.raises(InputError, match="run its scenario again"):
            getattr(result, absent)
    result.save(tmp_path)
    assert (tmp_path / "stock.nc").read_bytes() == (folder / "stock.nc").read_bytes()
    assert (tmp_path / "report.html").exists()


def test_a_new_folder_gives_back_all_that_was_saved(zoned, no_model, tmp_path):
    fields = {"area_ha": 3000, "years_to_ripen": 2, "yield_t_per_ha": 1}  # among the wild stands
    saved = run(zoned({"plantations.near": fields, "rules.rotation": True}))
    saved.save(tmp_path / "out", figures=False)
    no_model()
    opened = open_result(tmp_path / "out")
    shutil.rmtree(tmp_path / "out")
    assert (opened.summary, opened.plants) == (saved.summary, saved.plants)
    for name in ("annual", "zones", "markets", "crews", "patches"):
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(saved, name))
    for name in ("stock", "harvest", "effort"):
        xr.testing.assert_identical(getattr(opened, name), getattr(saved, name))
    xr.testing.assert_allclose(opened.depletion, saved.depletion, atol=1e-6)
    np.testing.assert_allclose(opened.history.stock_t, saved.history.stock_t, atol=1e-9)
    np.testing.assert_allclose(opened.history.harvest_t, saved.history.harvest_t, atol=1e-9)
    assert contents(opened).keys() == contents(saved).keys()


def test_the_numbers_open_without_their_plugin(small, tmp_path, monkeypatch):
    built_in, plugin = dict(Behaviour.registry), ROOT / "examples" / "plugins" / "homebody.py"
    monkeypatch.setattr(Behaviour, "registry", dict(built_in))
    changes = {"harvesters.behaviour": "homebody", "end_year": 1}
    run(load(small(), changes, plugins=[plugin])).save(tmp_path, figures=False)
    monkeypatch.setattr(Behaviour, "registry", dict(built_in))
    result = open_result(tmp_path)
    assert float(result.harvest.sum()) == pytest.approx(700)
    with pytest.raises(InputError, match=r"plugins=\[FILE\]"):
        result.explore()
    assert open_result(tmp_path, plugins=[plugin]).explore()


@pytest.mark.parametrize(("old", "new"), [("cover = 0.2", "cover = 0.3"), ("cv = 0.5", "cv = 0.2")])
def test_other_stands_are_never_drawn_under_the_stored_numbers(tmp_path, old, new):
    file = shutil.copytree(RELEASED[0], tmp_path / "copy") / "scenario.toml"
    file.write_text(file.read_text().replace(old, new))
    with pytest.warns(UserWarning, match=r"scenario\.toml was changed"):
        result = open_result(file.parent)
    assert len(result.stock) == 6
    with pytest.raises(InputError, match="no longer gives the stands"):
        result.explore()


def test_what_cannot_be_opened_is_named(tmp_path):
    copy = shutil.copytree(RELEASED[0], tmp_path / "copy")
    (copy / "stock.nc").write_text("damaged")
    with pytest.warns(UserWarning), pytest.raises(InputError, match=r"stock\.nc cannot be read"):
        open_result(copy).stock  # noqa: B018
    (copy / "annual.csv").unlink()
    for path, words in ((copy, "annual.csv is missing"), (tmp_path, "no manifest.json")):
        with pytest.raises(InputError, match=words):
            open_result(path)
