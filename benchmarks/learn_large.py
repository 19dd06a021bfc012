"""The time and memory that `guayule learn` takes for a million trips on 100,000 stands.

Run: python benchmarks/learn_large.py [--rows 1000000]
It exits with 1 above 4 GB. The trips avoid the haul by a known coefficient, which is printed.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import guayule

PER_KM, CREWS, YEARS = -0.02, 2000, 10
SCENARIO = f"""
start_year = 2001
end_year = {2000 + YEARS}
landscape = {{ kind = "uniform", capacity_t = 20_000_000 }}
harvest.harvest_t = 100_000
records.file = "trips.csv"
"""


def write_case(folder: Path, rows: int) -> None:
    """Write a scenario and its logbook, with dates, crews and amounts."""
    (folder / "large.toml").write_text(SCENARIO)
    (folder / "trips.csv").touch()
    ground = guayule.load(folder / "large.toml").landscape.build().ground
    rng, weights = np.random.default_rng(1), np.exp(PER_KM * np.hypot(ground.x_km, ground.y_km))
    stand = rng.choice(len(ground), rows, p=weights / weights.sum())
    trips = {
        "date": np.datetime64("2001-01-01") + rng.integers(365 * YEARS, size=rows),
        "crew": rng.integers(CREWS, size=rows),
        "x_km": ground.x_km[stand],
        "y_km": ground.y_km[stand],
        "harvest_t": rng.gamma(4, 0.05, rows).round(4),
    }
    pd.DataFrame(trips).to_csv(folder / "trips.csv", index=False)
    print(f"{rows:,} trips on {len(ground):,} stands")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        write_case(Path(folder), parser.parse_args().rows)
        command = [sys.executable, "-m", "guayule", "learn", f"{folder}/large.toml", "--json"]
        summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    used, haul = resource.getrusage(resource.RUSAGE_CHILDREN), summary["coefficients"]["haul_km"]
    peak_gb = used.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)
    print(f"{used.ru_utime + used.ru_stime:.0f} s of CPU, and {peak_gb:.2f} GB")
    print(f"{summary['alternatives_drawn']} alternatives drawn for each row")
    print(f"haul_km: {haul['value']:.5f} ± {haul['se']:.5f}, against a true {PER_KM}")
    sys.exit(peak_gb > 4)


if __name__ == "__main__":
    main()
