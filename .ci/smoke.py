"""Run every command once on small inputs, to see that the installed libraries will do.

Words on the command line pick the steps that hold them. Without any, all are run.
"""

import io
import os
import subprocess
import sys
import traceback
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import urlopen

import pandas as pd

import guayule
from scenarios.cli.app import COMMANDS, main
from scenarios.tables import Column, open_table

ROOT = Path(__file__).resolve().parents[1]
TINY = """
end_year = 1986
[landscape]
kind = "synthetic"
radius_km = 10
cell_km = 2
cover = 0.5
capacity_t = 10000
[harvesters]
max_workers = 400
trips_per_year = 2
trip_days = 60
[harvest]
harvest_t = 400
[[observations.points]]
quantity = "stock_end_t"
year = 1986
value = 8500
"""
QUICK = "tiny.toml --workers 1 --replicates 2"
RANGES = "tiny.toml --workers 1 --vary stock.a=1.1:1.3 --vary harvest.harvest_t=100:500"
STEPS = (
    "--help",
    "run --help",
    "scenarios",
    "new made --from dive-fishery",
    "run dive-fishery --set landscape.cell_km=1 --set end_year=2027 --out fishery --animate",
    "run fuelwood --set landscape.cell_km=2 --set end_year=2027 --no-figures",
    "run cedros-history --set landscape.cell_km=4 --set end_year=1907 --no-figures",
    "run tiny.toml --out tiny --no-figures",
    "landscape {root}/examples/valle-inventado/stands.geojson --units t/ha --out capacity.tif",
    "landscape capacity.tif --out again.tif",
    "landscape fishery/stock.nc --band 2026 --out stock.tif",
    "landscape fishery/stands.gpkg --field capacity_t --units t --out patches.tif",
    "fit catches.csv --out fit",
    "fit catches.csv --process-error --out stochastic",
    "learn tiny.toml --set records.file=cuts.csv --test-from 1985 --replicates 1 --out learned",
    "reproduce --out papers",
    "sweep tiny.toml --vary stock.a=1.2,1.3 --workers 2 --out sweep",
    f"compare tiny.toml {QUICK} --out compare",
    f"msy {QUICK} --horizon 30 --out msy",
    f"optimize {QUICK} --vary harvest.harvest_t=100:500 --trials 4 --out optimize",
    f"sensitivity {RANGES} --samples 4",
    f"sensitivity {RANGES} --samples 8 --method sobol --out sobol",
    f"calibrate {QUICK} --fit stock.a=1.1:1.4 --max-runs 60 --posterior --particles 10 --out abc",
)


def call(step: str, status: int = 0) -> None:
    """Run a command in this process, which spares each the imports and the compiling."""
    sys.argv = ["guayule", *(word.format(root=ROOT) for word in step.split())]
    said = io.StringIO()
    try:
        with redirect_stdout(said), redirect_stderr(said):
            main()
    except SystemExit as stop:
        assert (stop.code or 0) == status, said.getvalue()


def write_inputs() -> None:
    Path("tiny.toml").write_text(TINY)
    harvest = guayule.run(guayule.load("tiny.toml")).harvest
    cells = harvest.to_dataframe("harvest_t").reset_index().query("harvest_t > 0")
    cells = cells.assign(x_km=cells.x / 1000, y_km=cells.y / 1000)
    cells[["year", "x_km", "y_km", "harvest_t"]].to_csv("cuts.csv", index=False)
    stock, rows = 1000.0, ["year,catch,cpue"]
    for year, catch in enumerate([60, 120, 180, 200, 180, 120, 60, 40, 40, 40, 60, 60], 2001):
        rows.append(f"{year},{catch},{stock / 100 * (1 + 0.03 * (year % 3 - 1))}")
        stock += 0.4 * stock * (1 - stock / 1000) - catch
    Path("catches.csv").write_text("\n".join(rows))


def workbooks() -> None:
    catch = [Column("catch")]
    assert open_table(ROOT / "tests/scenarios/tables/record.xls", catch).years.size
    pd.read_csv("catches.csv").to_excel("catches.xlsx", index=False)
    assert open_table("catches.xlsx", catch).years.size == 12


def explore() -> None:
    words = [sys.executable, "-m", "guayule", "explore", "tiny.toml", "--port=0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = next(w for w in server.stdout.readline().split() if w.startswith("http"))
            with urlopen(address, timeout=60) as page:
                assert b"page.js" in page.read()
        finally:
            server.terminate()


def cluster() -> None:
    from distributed import LocalCluster

    alone = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp", **alone) as local:
        call(f"sweep tiny.toml --scheduler {local.scheduler_address}")


def smoke(chosen: list[str]) -> int:
    """Return how many steps failed."""
    steps = {step: lambda step=step: call(step) for step in STEPS}
    steps["run with no scenario"] = lambda: call("run", status=2)
    steps["open_result"] = lambda: guayule.open_result("tiny").explore().html()
    steps["workbooks"] = workbooks
    steps |= {"explore": explore, "sweep on a cluster": cluster}
    assert {step.split()[0] for step in steps} >= set(COMMANDS), "a command has no step"
    write_inputs()
    failed = 0
    for name, step in steps.items():
        if chosen and not any(word in name for word in chosen):
            continue
        try:
            step()
            print(f"ok      {name}", flush=True)
        except Exception:
            print(f"FAILED  {name}\n{traceback.format_exc(-4)}", flush=True)
            failed += 1
    return failed


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        os.chdir(folder)
        failures = smoke(sys.argv[1:])
        os.chdir(ROOT)
    sys.exit(failures > 0)
