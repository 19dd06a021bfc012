"""The model's speed and memory, side by side with plain Mesa and a bare compiled loop.

Run it with `make bench` on an idle machine, or name parts: python benchmarks/speed.py engines
"""

import gc
import json
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import mean, median, stdev
from typing import Any

import bare_loop
import mesa
from plain_mesa import PlainModel

from abm import Behaviour
from scenarios import Result, load, run

PLUGIN = Path(__file__).parents[1] / "examples" / "plugins" / "homebody.py"
GUAYULE = [sys.executable, "-m", "scenarios"]
# A child starts as a copy of its parent, so a small process must stand between to read its peak.
PEAK = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
MB = 1e6 if sys.platform == "darwin" else 1e3  # in the unit of ru_maxrss


def history(seed: int, changes: dict[str, Any] | None = None) -> Result:
    """Load and run the history."""
    return run(load("cedros-history", {"seed": seed, **(changes or {})}))


def seconds(jobs: Sequence[Callable[[int], Any]], rounds: int) -> list[float]:
    """Return each job's median warm time. Jobs take turns, so a slow spell hits them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for seed in range(rounds + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job(seed)
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def report(measure: str, figure: str, target: str = "") -> None:
    """Print a row of the table."""
    print(f"| {measure} | {figure} | {target} |", flush=True)


def engines() -> None:
    """The product against plain Mesa and the bare loop."""
    load("cedros-history", plugins=[PLUGIN])
    replay, plain_stocks = bare_loop.prepare(load("cedros-history")), []

    def plain(seed: int) -> None:
        model = PlainModel(load("cedros-history", {"seed": seed}).build())
        model.run_model()
        plain_stocks.append(model.datacollector.model_vars["stock_end_t"])

    def collect(_: int) -> None:
        gc.collect()  # plain Mesa's cells, which would otherwise slow the next job

    own = partial(history, changes={"harvesters.behaviour": "homebody"})
    slow, _, product, bare, python = seconds([plain, collect, history, lambda _: replay(), own], 7)
    annuals = [history(seed).annual for seed in range(len(plain_stocks))]
    report("The history", f"{product:.3f} s for {annuals[1].worker_days.sum() / 10:,.0f} crew-days")
    report("Plain Mesa", f"{slow:.1f} s: {slow / product:.0f} times as long", "at least 30")
    report(
        "The bare loop", f"{bare:.3f} s: the product takes {product / bare:.1f} times", "at most 7"
    )
    report(
        "A behaviour in Python",
        f"{python:.3f} s: plain Mesa takes {slow / python:.0f} times",
        "at least 8",
    )
    for year in (1911, 1942):
        ours = [annual.stock_end_t[year - 1905] / 1000 for annual in annuals]
        theirs = [stocks[year - 1905] / 1000 for stocks in plain_stocks]
        both = (f"{mean(kt):.1f} ± {stdev(kt):.1f}" for kt in (ours, theirs))
        report(
            f"Stock in {year}, product and plain Mesa", " and ".join(both) + " kt (SD)", "the same"
        )


def behaviours() -> None:
    """Each built-in behaviour against the default."""
    names = [n for n, part in Behaviour.registry.items() if part.__module__.startswith("abm.")]
    jobs = [partial(history, changes={"harvesters.behaviour": name}) for name in names]
    default, *others = seconds([history, *jobs], 7)
    for name, taken in zip(names, others, strict=True):
        if name != Behaviour.default_name:
            report(f"`{name}`", f"{taken / default:.1f} times the default", "at most 3")


def scaling() -> None:
    """Ten times the cells, crews or years."""
    steady = {"harvest": {"rule": "quota", "shrub_t": 18_000}}
    pairs = {
        "cells": ({}, {"landscape.cell_km": 10**-0.5}),
        "crews": ({}, {"harvesters.crew_size": 1}),
        "years": (steady, steady | {"end_year": 1904 + 770}),
    }
    for name, pair in pairs.items():
        small, large = seconds([partial(history, changes=changes) for changes in pair], 5)
        peaks = []
        for changes in pair:
            tracemalloc.start()  # a new landscape seed, so that building it is counted
            history(1, changes | {"landscape.seed": 2 + list(pairs).index(name) * 2 + len(peaks)})
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        figure = f"{large / small:.1f} times the time, {peaks[1] / peaks[0]:.1f} times the memory"
        report(f"Ten times the {name}", figure, "at most 12")


def crowd() -> None:
    """100,000 crews, with as many stands for each as the history has at its busiest."""
    changes = {
        "end_year": 1905,
        "landscape": {"kind": "synthetic", "radius_km": 1300, "cover": 0.24, "capacity_t": 2.424e8},
        "stock.initial_share": 0.8,
        "harvesters.max_workers": 1_000_000,
        "harvesters.half_haul_km": 3000,
    }
    rules = [{"rule": "effort", "worker_days": 2.4e8}, {"rule": "quota", "shrub_t": 1.1e8}]
    crew_days = [0.0] * (1 + len(rules))

    def job(which: int, runs: int, changes: dict[str, Any], seed: int) -> None:
        annuals = [history(seed * runs + i, changes).annual for i in range(runs)]
        crew_days[which] = sum(annual.worker_days.sum() for annual in annuals) / 10

    crowds = [partial(job, i, 1, changes | {"harvest": rule}) for i, rule in enumerate(rules, 1)]
    times = seconds([partial(job, 0, 30, {}), *crowds], 3)
    usual_ns, *crowded_ns = (1e9 * s / days for s, days in zip(times, crew_days, strict=True))
    for rule, ns in zip(rules, crowded_ns, strict=True):
        figure = f"{ns:.0f} ns a crew-day: {ns / usual_ns:.1f} times the history's"
        report(f"100,000 crews under `{rule['rule']}`", figure, "at most 2")


def commands() -> None:
    """Whole commands, in new processes."""

    def command(*words: str) -> Callable[[int], Any]:
        return lambda _: subprocess.run([*GUAYULE, *words], check=True, capture_output=True)

    with tempfile.TemporaryDirectory() as folder:
        history_words = ["run", "cedros-history", "--out", f"{folder}/out"]
        report("`guayule --help`", f"{seconds([command('--help')], 9)[0]:.2f} s", "under 0.4 s")
        whole = seconds([command(*history_words)], 3)[0]
        report("`guayule run cedros-history`", f"{whole:.1f} s", "under 10 s")
        fine = [*GUAYULE, *history_words, "--no-figures", "--set", "landscape.cell_km=0.1"]
        start = time.perf_counter()
        peak = json.loads(subprocess.check_output([sys.executable, "-c", PEAK, *fine]))
        figure = f"{time.perf_counter() - start:.0f} s, {peak / MB / 1000:.2f} GB"
        report("The same on 100 m cells, without figures", figure, "under 60 s and 2 GB")


def memory() -> None:
    """The peak over 200 runs in one process. It comes first, before other parts raise it."""
    peaks = []
    for seed in range(200):
        history(seed)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MB)
    report("Peak memory after 20 and 200 runs", f"{peaks[19]:.0f} and {peaks[-1]:.0f} MB", "flat")


if __name__ == "__main__":
    parts = {p.__name__: p for p in (memory, engines, behaviours, scaling, crowd, commands)}
    print(f"Python {sys.version.split()[0]}, Mesa {mesa.__version__}\n")
    print("| Measure | Figure | Target |\n|---|---|---|")
    for name in sys.argv[1:] or parts:
        parts[name]()
