"""CPU time of a 30-year fit and of 1,000 bootstrap refits, after import.

Run: python benchmarks/fit_speed.py
It exits with 1 if a median fit takes over 0.2 s or a bootstrap over 10 s.
"""

import sys
import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
from fit_coverage import simulate

from abm.aggregate import GROWTH_LAWS, bootstrap, fit_series, profile_intervals


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.process_time()
    return work(*arguments, **options), time.process_time() - start


def main() -> int:
    too_slow = False
    print(f"{'model':16} initial  median fit  slowest of 9  profile  1,000 refits")
    for model in GROWTH_LAWS:
        records = [simulate(model, 0.15, np.random.default_rng(seed))[0] for seed in range(9)]
        for initial in ("K", "free"):
            runs = [timed(fit_series, series, model, initial=initial) for series in records]
            fits, seconds = zip(*runs, strict=True)
            profile_s = timed(profile_intervals, fits[0])[1]
            refits_s = timed(bootstrap, fits[0], 1000)[1]
            print(
                f"{model:16} {initial:7} {median(seconds):9.3f} s {max(seconds):11.3f} s "
                f"{profile_s:6.2f} s {refits_s:11.2f} s"
            )
            too_slow |= median(seconds) > 0.2 or refits_s > 10
    return int(too_slow)


if __name__ == "__main__":
    sys.exit(main())
