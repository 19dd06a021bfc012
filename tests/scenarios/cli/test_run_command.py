import json
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def small_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.toml").write_text(
        'end_year = 1982\n[landscape]\nkind = "uniform"\ncapacity_t = 800\n[harvest]\nshrub_t = 10'
    )


@pytest.fixture
def no_running(monkeypatch):
    monkeypatch.setattr("scenarios.results.recorder.Recorder", lambda *_: pytest.fail("it ran"))


def test_it_prints_headlines_and_writes_under_results(guayule):
    done = guayule("run", "small.toml", "--no-figures")
    assert done.returncode == 0
    assert "20 t in all" in done.stdout
    assert Path("results/small/annual.csv").is_file()
    assert not Path("results/small/report.html").exists()
    assert guayule("run", "results/small", "--no-figures").returncode == 0
    assert [path.name for path in Path("results").iterdir()] == ["small"]


def test_json_is_the_summary_and_a_warning_goes_elsewhere(guayule):
    flags = ["--set", "harvesters.max_workers=10", "--set", "harvesters.max_take_kg=11"]
    flags += ["--set", "harvesters.least_take_kg=1", "--set", "harvest.shrub_t=100"]
    done = guayule("run", "small", "--out", "o", "--no-figures", "--json", "--seed", 4, *flags)
    summary = json.loads(done.stdout)
    assert summary == json.loads(Path("o/summary.json").read_text())
    assert summary["seeds"] == {"run": 4, "landscape": 1}
    assert "harvesters.max_workers" in done.stderr


@pytest.mark.parametrize(
    ("out", "cause"),
    [("theirs", "did not write"), ("small.toml", "is a file"), ("small.toml/out", "is a file")],
)
def test_a_bad_out_is_refused_before_running(guayule, no_running, out, cause):
    Path("theirs").mkdir()
    Path("theirs/annual.csv").write_text("mine")
    done = guayule("run", "small.toml", "--out", out)
    assert done.returncode == 2
    assert cause in done.stderr
    assert Path("theirs/annual.csv").read_text() == "mine"


def test_too_many_cell_years_are_refused_before_running(guayule, no_running):
    done = guayule("run", "small", "--set", "landscape.cell_km=0.004", "--set", "end_year=11000")
    assert done.returncode == 2
    assert "cell-years" in done.stderr
