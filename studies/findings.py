"""Run the experiments behind docs/findings.md and write that page: `make findings`.

Each experiment keeps its runs and its own report under results/findings, so an interrupted study
resumes. After a change to the code those runs are refused: delete that folder.
"""

import sys
from pathlib import Path
from typing import Any

import jinja2
import leave_one_out
import numpy as np
import pandas as pd
from history import RANGES

from abm.aggregate import anderson
from scenarios import Experiment, Scenario, calibrate, load, msy, optimize, sweep
from scenarios.experiments.replicates import mean_of

HERE = Path(__file__).parent
OUT = HERE.parent / "results" / "findings"
LANDSCAPES = range(1, 11)
WEATHER = {"ecology.weather": True}
DRAWS_PER_LANDSCAPE = 3
RISK = 0.1
LEAVE_A_CORE = {"rules.least-density.t_per_ha": 0.8}
SURVEYED = {"harvest.rule": "control-rule", "survey": True}
# Each policy's settings, and the one key that is searched, with its range.
POLICIES = {
    "Constant quota": ({}, "harvest.shrub_t", (10_000, 35_000)),
    "Constant effort": ({"harvest.rule": "effort"}, "harvest.worker_days", (20_000, 160_000)),
    "Control rule on 5-yearly surveys": (SURVEYED, "harvest.share", (0.02, 0.14)),
    "Quota, with a fifth in reserve": (
        {"rules.reserve.share": 0.2},
        "harvest.shrub_t",
        (10_000, 35_000),
    ),
    "Quota, leaving 0.8 t/ha": (LEAVE_A_CORE, "harvest.shrub_t", (15_000, 40_000)),
    "Effort, leaving 0.8 t/ha": (
        LEAVE_A_CORE | {"harvest.rule": "effort"},
        "harvest.worker_days",
        (40_000, 240_000),
    ),
}


def folder(name: str) -> Path:
    """Say what starts, and return where it is kept."""
    print(name, file=sys.stderr, flush=True)
    return OUT / name


def posterior() -> Experiment:
    """Return the posterior of the five parameters and the landscape. Its point fit goes unused."""
    return calibrate(
        "cedros-history",
        RANGES,
        replicates=1,
        max_runs=1,
        posterior=True,
        landscapes=len(LANDSCAPES),
        out=folder("posterior"),
    )


def plausible_plants(fit: Experiment) -> list[Scenario]:
    """Return the 1,500 t plant with weather, under draws from the posterior of each landscape."""
    sample, rng, plants = fit.tables["posterior"], np.random.default_rng(1), []
    for seed, landscape in enumerate(list(LANDSCAPES) * DRAWS_PER_LANDSCAPE, 1):
        own = sample[sample.landscape_seed == landscape]
        draw = own.sample(weights="weight", random_state=rng).iloc[0][list(RANGES)].to_dict()
        plants.append(
            load("plant-1500", draw | WEATHER | {"landscape.seed": landscape, "seed": seed})
        )
    return plants


def yields(plants: list[Scenario]) -> dict[str, Any]:
    """Return the sustainable yields, and the causes of the gap for one draw on each landscape."""
    found = [
        msy(
            plant,
            risk=RISK,
            replicates=2,
            causes=number < len(LANDSCAPES),
            curve=False,
            out=folder(f"msy-{number}"),
        )
        for number, plant in enumerate(plants)
    ]
    split = [one.tables["causes"] for one in found if "causes" in one.tables]
    gaps = pd.concat(split).groupby("cause", sort=False).gap_t
    return {
        "agents_t": pd.Series([one.summary["agents_msy_t"] for one in found]),
        "aggregate_t": found[0].summary["aggregate_msy_t"],
        "gaps": {cause: mean_of(gaps_t) for cause, gaps_t in gaps},
        "whole_gap": mean_of([table.gap_t.sum() for table in split]),
    }


def lifetimes(plants: list[Scenario]) -> list[dict[str, Any]]:
    """Return the first year in which each plant is short, for the agents and for equation 4."""
    sizes = {"harvest.rubber_t": [5000, 1500]}
    runs = pd.concat(
        sweep(plant, sizes, out=folder(f"plants-{number}")).tables["runs"]
        for number, plant in enumerate(plants)
    )
    plant = plants[0]
    return [
        {
            "rubber_t": rubber_t,
            "years": group.years_supplied[group.fell_short == 1] + 1,
            "runs": len(group),
            "aggregate": anderson.years_to_exhaustion(
                plant.stock.initial_t,
                rubber_t * plant.harvest.shrub_per_rubber,
                plant.aggregate.a,
                plant.landscape.capacity_t,
            ),
        }
        for rubber_t, group in runs.groupby("harvest.rubber_t", sort=False)
    ]


def policies() -> list[dict[str, Any]]:
    """Return each policy at its best setting within the risk, the highest yield first."""
    rows = []
    for number, (name, (changes, key, bounds)) in enumerate(POLICIES.items()):
        best = optimize(
            load("plant-1500", WEATHER | changes),
            {key: bounds},
            risk=RISK,
            trials=12,
            replicates=len(LANDSCAPES),
            vary_landscape=True,
            out=folder(f"policy-{number}"),
        )
        rows.append(best.summary | {"name": name, "key": key, "value": best.summary["best"][key]})
    return sorted(rows, key=lambda row: -row["score"])


def main() -> None:
    """Write the page."""
    fit = posterior()
    plants = plausible_plants(fit)
    figures = {
        "parameters": fit.tables["parameters"].set_index("key"),
        "particles": fit.summary["effective_particles"],
        "yields": yields(plants),
        "lifetimes": lifetimes(plants),
        "policies": policies(),
        "left_out": leave_one_out.predictions(
            fit.tables["posterior"], LANDSCAPES, folder("left-out")
        ),
    }
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    pages.filters["kt"] = lambda tonnes, digits=1: f"{tonnes / 1000:.{digits}f}".replace("-", "−")
    page = pages.get_template("findings.md.jinja").render(figures)
    (HERE.parent / "docs" / "findings.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
