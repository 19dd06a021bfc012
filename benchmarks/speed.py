"""Speed and memory, side by side with the first release, plain Mesa and a bare compiled loop.

`make bench` prints the table in docs/performance.md. Run it on an idle machine.
"""

import argparse
import gc
import resource
import sys
import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path
from statistics import mean, stdev
from typing import Any

import bare_loop
import geopandas as gpd
import installs
import mesa
import numpy as np
import shapely
import timing
from plain_mesa import PlainModel
from timing import medians, report, seconds, timed

from abm import Behaviour
from scenarios import Result, load, run

PLUGIN = installs.ROOT / "examples" / "plugins" / "homebody.py"
MB = 1e6 if sys.platform == "darwin" else 1e3  # in the unit of ru_maxrss
RUN = ("run", "cedros-history", "--out", "out")
COLLAPSE = {"harvest": {"rule": "quota", "shrub_t": 60_000}}


def history(seed: int, changes: dict[str, Any] | None = None) -> Result:
    """Load and run the history."""
    return run(load("cedros-history", {"seed": seed, **(changes or {})}))


def memory(_: Path) -> None:
    """The peak over 100 runs in one process. It comes first, before other parts raise it."""
    peaks = []
    for seed in range(100):
        history(seed)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MB)
    figure, flat = f"{peaks[19]:.0f} and {peaks[-1]:.0f} MB", peaks[-1] < 1.05 * peaks[19]
    report("Peak memory after 20 and 100 runs", figure, "Flat", flat)


def release(folder: Path) -> None:
    """Commands and warm runs against the first release's."""
    both = installs.this_tree(folder), installs.release(folder)

    def compare(measure: str, times: list[float], most: float = np.inf) -> None:
        now, then = times
        figure = f"{now:.3g} s against {then:.3g} s: {now / then:.2f} of the release's time"
        report(measure, figure, f"At most {most:.2f}" * (most < np.inf), now / then <= most)

    def commands(*words: str) -> list[timing.Job]:
        return [lambda _, install=install: install.command(*words) for install in both]

    for install in both:
        install.command("new", "first.toml")  # so that both have their bytecode, as if installed
    compare("The first run after an install, which compiles", list(map(timed, commands(*RUN))))
    compare("`guayule run cedros-history` with its report", seconds(commands(*RUN), 3), 0.75)
    compare("The same with `--no-figures`", seconds(commands(*RUN, "--no-figures"), 3), 0.75)
    compare("`guayule --help`", seconds(commands("--help"), 5))
    with both[0].warm() as now, both[1].warm() as then:

        def runs(changes: dict[str, Any], rounds: int) -> list[float]:
            each = [lambda seed, way=way: way(changes | {"seed": seed}) for way in (now, then)]
            return medians(each, rounds)

        compare("A warm history", runs({}, 15), 1 / 1.4)
        compare("A warm run in which the stands collapse", runs(COLLAPSE, 3))


def engines(_: Path) -> None:
    """The product against plain Mesa and the bare loop."""
    load("cedros-history", plugins=[PLUGIN])
    replay, plain_stocks = bare_loop.prepare(load("cedros-history")), []

    def plain(seed: int) -> None:
        model = PlainModel(load("cedros-history", {"seed": seed}).build())
        model.run_model()
        plain_stocks.append(model.datacollector.model_vars["stock_end_t"])

    def collect(_: int) -> None:
        gc.collect()  # plain Mesa's cells, which would otherwise slow the next job

    product, bare = seconds([history, lambda _: replay()], 15)
    crew_days = history(1).annual.worker_days.sum() / 10
    figure = f"{product:.3f} s against {bare:.3f} s: {product / bare:.1f} times as long"
    measure = f"The history's {round(crew_days, -3):,.0f} crew-days, against the bare loop"
    report(measure, figure, "At most 3", product <= 3 * bare)
    own = partial(history, changes={"harvesters.behaviour": "homebody"})
    slow, _, product, python = seconds([plain, collect, history, own], 2)
    figure = f"{slow:.1f} s: {slow / product:.0f} times as long"
    report("Plain Mesa", figure, "At least 30", slow >= 30 * product)
    figure = f"{python:.2f} s: plain Mesa takes {slow / python:.0f} times as long"
    report("A behaviour in Python, one crew at a time", figure, "At least 8", slow >= 8 * python)
    annuals = [history(seed).annual for seed in range(len(plain_stocks))]
    for year in (1911, 1942):
        ours = [annual.stock_end_t[year - 1905] / 1000 for annual in annuals]
        theirs = [stocks[year - 1905] / 1000 for stocks in plain_stocks]
        both = " and ".join(f"{mean(kt):.1f} ± {stdev(kt):.1f}" for kt in (ours, theirs))
        report(f"Stock in {year}, here and in plain Mesa", f"{both} kt (SD of {len(ours)} seeds)")


def behaviours(_: Path) -> None:
    """The built-in behaviours against the default. That of ``learned`` needs a user's records."""
    built_in = {n for n, part in Behaviour.registry.items() if part.__module__.startswith("abm.")}
    names = sorted(built_in - {Behaviour.default_name, "learned"})
    jobs = [partial(history, changes={"harvesters.behaviour": name}) for name in names]
    default, *others = seconds([history, *jobs], 3)
    ends = (end(zip(others, names, strict=True)) for end in (min, max))
    figure = " to ".join(f"{taken / default:.1f} (`{name}`)" for taken, name in ends)
    met = max(others) <= 3 * default
    report("The other built-in behaviours", f"{figure} times the default", "At most 3", met)


def barriers_and_zones(folder: Path) -> dict[str, Any]:
    """Write six winding rivers, twelve lakes and 25 zones, and return the keys that add them."""
    grid, rng = load("cedros-history").landscape.build().grid, np.random.default_rng(1)
    low, high = np.reshape(grid.bounds, (2, 2))
    side, places = (high - low).max(), rng.uniform(low, high, (43, 2))
    steps = side / 500 * (rng.normal(size=(6, 200, 2)) + rng.uniform(-1, 1, (6, 1, 2)))
    rivers = shapely.linestrings(places[:6, None] + steps.cumsum(axis=1))
    lakes = shapely.buffer(shapely.points(places[6:18]), side / 60)
    zones = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(places[18:])))
    layers = {"landscape.barriers": [*shapely.buffer(rivers, 100), *lakes], "zones": zones}
    for key, shapes in layers.items():
        names = {"name": [f"Z{number}" for number in range(len(shapes))]}
        gpd.GeoDataFrame(names, geometry=shapes, crs=grid.crs).to_file(folder / f"{key}.gpkg")
    return {f"{key}.file": str(folder / f"{key}.gpkg") for key in layers}


def scaling(folder: Path) -> None:
    """Ten times the cells, crews or years, with barriers and zones."""
    places, steady = barriers_and_zones(folder), {"harvest": {"rule": "quota", "shrub_t": 15_000}}
    pairs = {
        "cells": ({}, {"landscape.cell_km": 10**-0.5}),
        "crews": ({}, {"harvesters.crew_size": 1}),
        "years": (steady, steady | {"end_year": 1904 + 770}),
    }
    new_seeds = iter(range(2, 100))  # of the landscape, so that building it is counted in memory
    for name, pair in pairs.items():
        small, large = seconds([partial(history, changes=places | each) for each in pair], 3)
        peaks = []
        for changes in pair:
            tracemalloc.start()
            history(1, places | changes | {"landscape.seed": next(new_seeds)})
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        ratios = large / small, peaks[1] / peaks[0]
        figure = "{:.1f} times the time, {:.1f} times the memory".format(*ratios)
        measure = f"Ten times the {name}, with barriers and zones"
        report(measure, figure, "Under 12", max(ratios) < 12)


def fine(folder: Path) -> None:
    """The history on 100 m cells, as a command."""
    install, peaks = installs.this_tree(folder), []
    words = (*RUN, "--no-figures", "--set", "landscape.cell_km=0.1")
    taken = timed(lambda _: peaks.append(install.peak(*words) / MB / 1000))
    measure = "The history on 100 m cells, saved with `harvest.nc` and no figures"
    met = taken < 60 and peaks[0] < 2
    report(measure, f"{taken:.0f} s, {peaks[0]:.1f} GB", "Under 60 s and 2 GB", met)


def crowd(_: Path) -> None:
    """100,000 crews, with as many stands for each as the history has at its busiest."""
    changes = {
        "end_year": 1905,
        "landscape": {"kind": "synthetic", "radius_km": 1300, "cover": 0.24, "capacity_t": 2.424e8},
        "stock.initial_share": 0.8,
        "harvesters.max_workers": 1_000_000,
        "harvesters.half_haul_km": 3000,
    }
    rules = [{"rule": "effort", "worker_days": 2.4e8}, {"rule": "quota", "shrub_t": 1.1e8}]

    def cost(runs: int, changes: dict[str, Any], seed: int) -> float:
        start = timing.clock()
        days = sum(history(seed + i, changes).annual.worker_days.sum() for i in range(runs))
        return (timing.clock() - start) / days

    crowds = [partial(cost, 1, changes | {"harvest": rule}) for rule in rules]
    usual, effort, quota = medians([partial(cost, 10, {}), *crowds], 1)
    figure = f"{effort / usual:.1f} times the cost of a crew-day; {quota / usual:.1f} under a quota"
    met = max(effort, quota) <= 2 * usual
    report("100,000 crews on 1.3 million stands, for a year", figure, "At most 2", met)


if __name__ == "__main__":
    usual = (memory, release, engines, behaviours, scaling, fine)
    parts = {part.__name__: part for part in (*usual, crowd)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(parts)}; usually all but crowd"
    )
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"there is no part {min(unknown)}")
    if arguments.cpu:
        timing.clock = timing.cpu_time
    warnings.simplefilter("ignore", UserWarning)
    print(f"Python {sys.version.split()[0]}, Mesa {mesa.__version__}\n")
    print("| Measure | Figure | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for part in [parts[name] for name in arguments.parts] or usual:
            part(Path(scratch))
