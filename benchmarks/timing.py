"""Timing jobs in turns, and printing rows of the table in docs/performance.md."""

import resource
import time
from collections.abc import Callable, Sequence
from statistics import median
from typing import Any

Job = Callable[[int], Any]  # of a seed
clock: Callable[[], float] = time.perf_counter


def cpu_time() -> float:
    """Return the CPU seconds of this process and of its finished children."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(job: Job, seed: int = 0) -> float:
    """Return the seconds that a job takes."""
    start = clock()
    job(seed)
    return clock() - start


def medians(measures: Sequence[Callable[[int], float]], rounds: int) -> list[float]:
    """Return each one's median after a first round. They take turns, so slow spells hit all."""
    table = [[measure(seed) for measure in measures] for seed in range(rounds + 1)]
    return [median(column) for column in zip(*table[1:], strict=True)]


def seconds(jobs: Sequence[Job], rounds: int) -> list[float]:
    """Return each job's median warm time."""
    return medians([lambda seed, job=job: timed(job, seed) for job in jobs], rounds)


def report(measure: str, figure: str, target: str = "", met: bool = True) -> None:
    """Print a row of the table."""
    print(f"| {measure} | {figure} | {target}{'' if met else ': **missed**'} |", flush=True)
