"""Wall time of the command that sweeps 400 histories, on one worker and on two.

Run on a quiet machine: python benchmarks/sweep_workers.py [RUNS]
It exits with 1 if two workers are less than 1.7 times as fast, or give other rows.
"""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory


def timed(runs: int, workers: int) -> tuple[float, bytes]:
    with TemporaryDirectory() as folder:
        words = f"-m scenarios sweep cedros-history --replicates {runs} --workers {workers} --out"
        start = time.perf_counter()
        subprocess.run([sys.executable, *words.split(), folder], check=True, capture_output=True)
        return time.perf_counter() - start, Path(folder, "runs.csv").read_bytes()


def main() -> int:
    runs = int(sys.argv[1]) if sys.argv[1:] else 400
    timed(1, 1)  # fills Numba's cache
    (one_s, one_rows), (two_s, two_rows) = timed(runs, 1), timed(runs, 2)
    print(f"{runs} histories: {one_s:.1f} s on one worker, {two_s:.1f} s on two")
    print(f"{one_s / two_s:.2f} times as fast. Identical rows: {one_rows == two_rows}")
    return int(one_s / two_s < 1.7 or one_rows != two_rows)


if __name__ == "__main__":
    sys.exit(main())
