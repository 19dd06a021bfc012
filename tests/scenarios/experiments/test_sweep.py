import json
import sqlite3
import sys
from contextlib import closing

import pandas as pd
import pytest

from scenarios import InputError, load, run, sweep
from scenarios.experiments.replicates import seeds

pytestmark = pytest.mark.usefixtures("no_pages")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_row_can_be_run_again_from_its_seeds(guayule, tiny_file, tmp_path):
    flags = "--vary stock.a=1.2,1.3 --vary harvesters.behaviour=nearest,gravity --replicates 2"
    out = tmp_path / "out"
    done = guayule("sweep", tiny_file, *flags.split(), "--vary-landscape", "--out", out, "--json")
    runs = pd.read_csv(out / "runs.csv")
    assert json.loads(done.stdout)["runs"] == len(runs) == 8
    assert runs.groupby("replicate").seed.nunique().tolist() == [1, 1]
    assert runs.seed.nunique() == runs.landscape_seed.nunique() == 2
    for row in runs.to_dict("records"):
        keys = {key: row[key] for key in ("stock.a", "harvesters.behaviour", "seed")}
        annual = run(load(tiny_file, keys | {"landscape.seed": row["landscape_seed"]})).annual
        assert row["final_stock_t"] == pytest.approx(annual.stock_end_t.iloc[-1], rel=1e-14)
        assert row["total_harvest_t"] == pytest.approx(annual.harvest_t.sum())


def test_neighbouring_seeds_share_no_replicates(tiny):
    first, second = ({k["seed"] for k in seeds(load(tiny, {"seed": n}), 1000)} for n in (1, 2))
    assert len(first | second) == 2000


def test_years_supplied_match_andersons_table(mixed):
    plant = {"harvest.rule": "quota", "harvest.rubber_t": 1, "stock.a": 1.215, "end_year": 1925}
    scenario = load(mixed, plant | {"stock.initial_t": 600_000})
    runs = sweep(scenario, {"harvest.rubber_t": [5000, 3000, 500]}, workers=1).tables["runs"]
    assert runs.years_supplied.tolist() == [7, 15, 21]  # the 8th and 16th years fail
    assert runs.collapsed.tolist() == runs.fell_short.tolist() == [1, 1, 0]


def test_values_may_be_lists_and_switches(guayule, tiny_file, tmp_path):
    vary = ["--vary", "rules.closed-season.months=[1,2],[6]", "--vary", "ecology.weather=true,none"]
    assert (
        guayule("sweep", tiny_file, *vary, "--out", tmp_path / "o", "--workers", 1).returncode == 0
    )
    runs = pd.read_csv(tmp_path / "o" / "runs.csv")
    assert runs.iloc[:, :2].to_numpy().tolist()[1:3] == [["[1, 2]", "none"], ["[6]", "True"]]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--vary stock.a=1.2,0.5", "With stock.a = 0.5"),
        ("--vary stock.b=1", "stock.b"),
        ("--vary stock.a", "write it as"),
        ("--vary stock.a=1.2,,1.3", "a value is missing"),
        ("--vary stock.a=1.2,1.2", "given twice"),
        ("--vary stock.a=1.2 --vary stock.a=1.3", "given twice"),
        ("--vary harvest.shrub_t=1,000", "Write 1000"),
        ("--vary seed=1,2", "--replicates"),
        ("--vary stock.a=1.2,1.3 --replicates 50001", "100,002 runs, and the limit is 100,000"),
        ("--replicates 1000000000000", "the limit is 100,000"),
        ("--replicates 0", "1 or more"),
        ("--workers 0", "--workers must be"),
        ("--collapse-share 20", "such as 0.1"),
    ],
)
def test_bad_input_is_refused_before_any_run(guayule, tiny_file, tmp_path, flags, cause):
    done = guayule("sweep", tiny_file, *flags.split(), "--out", tmp_path / "out")
    assert done.returncode == 2
    assert cause in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_changed_scenario_is_refused_until_restarted(tiny, tmp_path):
    out, changed = tmp_path / "out", load(tiny, {"stock.a": 1.4})
    sweep(tiny, out=out, workers=1)
    before = contents(out)
    with pytest.raises(InputError, match="--restart"):
        sweep(changed, out=out, workers=1)
    assert contents(out)[out / "runs.csv"] == before[out / "runs.csv"]
    found = sweep(changed, out=out, workers=1, restart=True)
    assert found.tables["runs"].equals(sweep(changed, workers=1).tables["runs"])


@pytest.mark.parametrize("name", ["notes.txt", "runs.csv", "runs.sqlite"])
def test_a_foreign_file_is_left_alone(tiny, tmp_path, name):
    out = tmp_path / "out"
    out.mkdir()
    (out / name).write_text("mine " * 100)
    with pytest.raises(InputError, match=name):
        sweep(tiny, out=out, workers=1)
    assert contents(out) == {out / name: b"mine " * 100}


@pytest.mark.parametrize(
    ("ours", "change", "cause"),
    [
        (False, "CREATE TABLE mine (x)", "not written by"),
        (True, "PRAGMA user_version = 2", "Upgrade"),
    ],
)
def test_another_database_is_left_alone(tiny, tmp_path, ours, change, cause):
    out = tmp_path / "out"
    sweep(tiny, out=out, workers=1) if ours else out.mkdir()
    with closing(sqlite3.connect(out / "runs.sqlite")) as database:
        database.execute(change)
    before = contents(out)
    with pytest.raises(InputError, match=cause):
        sweep(tiny, out=out, workers=1, restart=True)
    assert contents(out) == before


def test_a_folder_in_use_is_refused_to_other_commands(tiny, tmp_path):
    out = tmp_path / "out"

    def intrude(done, total):
        with pytest.raises(InputError, match="another command is using"):
            sweep(tiny, out=out, workers=1, restart=True)
        with pytest.raises(InputError, match="stored runs"):
            run(tiny).save(out)

    sweep(tiny, out=out, workers=1, progress=intrude)
    assert len(pd.read_csv(out / "runs.csv")) == 1


def test_results_of_an_earlier_grid_are_cleared(tiny, tmp_path):
    out = tmp_path / "out"
    sweep(tiny, {"stock.a": [1.2], "harvest.shrub_t": [100]}, out=out, workers=1)
    sweep(tiny, {"stock.a": [1.2, 1.3]}, out=out, workers=1)
    assert [path.name for path in (out / "figures").iterdir()] == ["sweep-1.png"]


@pytest.mark.parametrize(
    ("command", "module"),
    [
        ("sensitivity well-mixed --vary stock.a=1.1:1.2", "SALib.sample.morris"),
        ("calibrate well-mixed --fit stock.a=1.1:1.2 --posterior", "sklearn"),
        ("calibrate well-mixed --fit stock.a=1.1:1.2 --posterior --sampler smc", "pyabc"),
        ("sweep well-mixed --scheduler tcp://127.0.0.1:0", "distributed"),
    ],
)
def test_a_missing_extra_is_named(guayule, monkeypatch, command, module):
    monkeypatch.setitem(sys.modules, module, None)
    done = guayule(*command.split())
    assert done.returncode == 2
    assert (
        f'pip install ".[{"cluster" if module == "distributed" else "inference"}]"' in done.stderr
    )
