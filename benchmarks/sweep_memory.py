"""Resident memory through a sweep of 2,000 runs, in one process and with two workers.

Run: python benchmarks/sweep_memory.py [YEARS]
Each run is the history's first YEARS years (default 10) on a landscape that changes every 100 runs.
It exits with 1 if memory grows by more than 5% from run 400 to run 2,000. It needs psutil.
"""

import sys
from tempfile import TemporaryDirectory

import psutil

from scenarios import load, sweep

EVERY = 400


def readings_mb(years: int, workers: int) -> list[float]:
    process, readings = psutil.Process(), []

    def read(done: int, _total: int) -> None:
        if done % EVERY == 0:
            family = [process, *process.children()]
            readings.append(sum(member.memory_info().rss for member in family) / 1e6)

    scenario = load("cedros-history", {"end_year": 1904 + years})
    with TemporaryDirectory() as folder:
        vary = {"landscape.seed": range(1, 21)}
        sweep(scenario, vary, replicates=100, workers=workers, out=folder, progress=read)
    return readings


def main() -> int:
    years, grew = int(sys.argv[1]) if sys.argv[1:] else 10, False
    print(f"workers  MB after each {EVERY} runs")
    for workers in (1, 2):
        readings = readings_mb(years, workers)
        growth = readings[-1] / readings[0] - 1
        print(f"{workers:7}  {'  '.join(f'{mb:.0f}' for mb in readings)}  ({growth:+.1%})")
        grew |= growth > 0.05
    return int(grew)


if __name__ == "__main__":
    sys.exit(main())
