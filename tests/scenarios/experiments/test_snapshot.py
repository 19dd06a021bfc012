"""Every run of an experiment reads its files as they were when it began."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest
from shapely import LineString, Point, box

from scenarios import load, run
from scenarios.experiments.running.inputs import library_versions
from scenarios.experiments.running.jobs import Job, do
from scenarios.experiments.running.parcel import Unpacked, pack
from scenarios.experiments.tasks import measure

pytestmark = pytest.mark.usefixtures("no_pages")

SCENARIO = """
start_year = 2001
end_year = 2003
[landscape]
kind = "file"
file = "in/stands.asc"
units = "t"
crs = "metres"
barriers = { file = "in/wall.geojson", crs = "metres" }
travel_cost = { file = "in/cost.asc", crs = "metres" }
markets = { file = "in/port.geojson", crs = "metres" }
[stock]
growth_map = { file = "in/rate.asc", holds = "a", crs = "metres" }
[maps]
depth = { file = "in/depth.asc", crs = "metres" }
[zones]
file = "in/zones.geojson"
crs = "metres"
[records]
file = "in/cuts.csv"
[harvesters]
trips_per_year = 2
behaviour = "learned"
coefficients = { depth = 1 }
[harvest]
rule = "schedule"
file = "in/schedule.csv"
[rules.meddler]
file = "in/ceiling.txt"
"""
# It stands in for a user who saves files again while the command runs.
PLUGIN = """
from pathlib import Path
from guayule import HarvestRule

class Meddler(HarvestRule):
    name = "meddler"
    file: Path

    def apply(self, plan):
        plan.limit_harvest(float(self.file.read_text()))
        for file in Path("in").iterdir() if Path("meddle").exists() else ():
            file.write_text("1")
"""


@pytest.fixture
def inputs(tmp_path, monkeypatch, write_layer):
    monkeypatch.chdir(tmp_path)
    (folder := Path("in")).mkdir()
    head = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1000\n"
    files = {
        "stands.asc": head + "900.5 400 700\n100 800 600\n",
        "cost.asc": head + "1 1.5 2\n1 1 1\n",
        "rate.asc": head + "1.1 1.2 1.3\n1.2 1.2 1.1\n",
        "depth.asc": head + "1.5 2 3\n3 2 1\n",
        "cuts.csv": "year,zone,harvest_t\n2001,West,50\n2001,East,70\n",
        "schedule.csv": "year,harvest_t\n2001,120\n2002,200\n2003,300\n",
        "ceiling.txt": "250",
        "meddler.py": PLUGIN,
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    write_layer(folder / "wall.geojson", [LineString([(1, 0), (1, 1)])])
    write_layer(folder / "port.geojson", [Point(0.2, 0.2)])
    write_layer(folder / "zones.geojson", [box(0, 0, 1, 2), box(1, 0, 3, 2)], name=["West", "East"])
    Path("all.toml").write_text(SCENARIO)
    return files


@pytest.mark.parametrize("workers", [1, 2])
def test_files_that_are_saved_again_during_a_sweep_change_nothing(guayule, inputs, workers):
    words = ("sweep", "all.toml", "--plugin=in/meddler.py", "--vary=landscape.seed=1,2,3", "--out")
    assert guayule(*words, "calm", "--workers", 1).returncode == 0
    Path("meddle").touch()
    with pytest.warns(UserWarning, match="has changed since this command read it"):
        assert guayule(*words, "meddled", "--workers", workers).returncode == 0
    assert Path("in/stands.asc").read_text() == "1"
    runs = pd.read_csv("meddled/runs.csv")
    assert runs.total_harvest_t.tolist() == pytest.approx([120 + 200 + 250] * 3)
    pd.testing.assert_frame_equal(runs, pd.read_csv("calm/runs.csv"))
    Path("meddle").unlink()
    again = run(load("meddled", {"seed": int(runs.seed[0])}))  # from the folder's own copies
    assert again.summary["final_stock_t"] == pytest.approx(runs.final_stock_t[0], rel=1e-12)


def test_a_run_is_saved_though_its_files_were_saved_again(guayule, inputs):
    Path("meddle").touch()
    with pytest.warns(UserWarning, match="has changed since this command read it"):
        done = guayule("run", "all.toml", "--plugin", "in/meddler.py", "--no-figures")
    assert done.returncode == 0
    assert next(Path("results").rglob("stands.asc")).read_text() == inputs["stands.asc"]


def test_a_worker_elsewhere_gets_every_file(inputs):
    scenario, job = load("all.toml", plugins=["in/meddler.py"]), Job(measure, {})
    expected, packed = do(job, [scenario]), pack([scenario])
    Path("in").rename("gone")
    assert expected.values["total_harvest_t"] == pytest.approx(570)
    assert Unpacked(packed).do(job).values == expected.values


def test_a_resume_is_refused_after_a_plugins_data_or_a_library_changes(
    guayule, inputs, monkeypatch
):
    words = ("sweep", "all.toml", "--plugin", "in/meddler.py", "--workers", 1, "--out", "out")
    guayule(*words)
    with monkeypatch.context() as upgraded:
        upgraded.setitem(library_versions(), "numpy", "99")
        assert "the version of numpy has changed" in guayule(*words).stderr
    Path("in/ceiling.txt").write_text("25")
    assert "a file that it reads or a plug-in has changed" in guayule(*words).stderr


ENDLESS = "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n) SELECT x, x FROM n"
EDIT = "UPDATE runs SET answer = {} WHERE rowid = 1"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (f"DROP TABLE runs; CREATE VIEW runs(key, answer) AS {ENDLESS}", "was changed after"),
        (f"CREATE TRIGGER t AFTER INSERT ON identity BEGIN {ENDLESS}; END", "was changed after"),
        (EDIT.format("NULL"), "1 of its runs had been damaged"),
        (EDIT.format("CAST(x'ff00' AS TEXT)"), "1 of its runs had been damaged"),
        (EDIT.format("replace(answer, '_t\": ', '_t\": 9')"), "1 of its runs had been damaged"),
    ],
)
def test_a_damaged_store_is_refused(guayule, tiny_file, tmp_path, change, cause):
    words = ("sweep", tiny_file, "--replicates", 2, "--workers", 1, "--out", tmp_path / "out")
    first = guayule(*words)
    with closing(sqlite3.connect(tmp_path / "out/runs.sqlite")) as database:
        database.executescript(change)
    refused = guayule(*words)
    assert refused.returncode == 2
    assert cause in refused.stderr
    if "damaged" in cause:
        assert guayule(*words).stdout == first.stdout
