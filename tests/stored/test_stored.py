"""Files of every released format still open, and show when the model's numbers move."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from scenarios import load, run

FORMATS = sorted(Path(__file__).parent.glob("format-*"))
every_format = pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)


@every_format
@pytest.mark.parametrize("name", ["written.toml", "result"])
def test_a_stored_scenario_gives_its_stored_numbers(folder, name):
    stored = pd.read_csv(folder / "result" / "annual.csv")
    annual = run(load(folder / name)).annual
    pd.testing.assert_frame_equal(annual[stored.columns], stored, check_dtype=False, rtol=1e-7)


@every_format
def test_a_stored_result_is_still_known_as_ours(folder, guayule, tmp_path):
    copy = shutil.copytree(folder / "result", tmp_path / "result")
    done = guayule("run", copy, "--out", copy, "--no-figures")
    assert done.returncode == 0, done.stderr
