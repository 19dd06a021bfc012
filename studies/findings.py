"""Run the experiments behind docs/findings.md and write that page: `make findings`.

Each experiment keeps its runs and its own report under results/findings, so an interrupted study
resumes. Delete that folder after any change to the model.
"""

import sys
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from history import RANGES

from abm.aggregate import anderson
from scenarios import Scenario, calibrate, load, msy, optimize, run, sweep
from scenarios.experiments.replicates import mean_of
from scenarios.experiments.targets import record_of

HERE = Path(__file__).parent
OUT = HERE.parent / "results" / "findings"
LANDSCAPES = range(1, 11)
WEATHER = {"ecology.weather": True}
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


def refit(landscape: int) -> tuple[Scenario, float]:
    """Return the 1,500 t plant with weather, under parameters fitted on one landscape."""
    history = load("cedros-history", {"landscape.seed": landscape})
    start = {"stock.a": history.stock.a}  # the other keys start from the scenario's values
    fit = calibrate(
        history, RANGES, start=start, replicates=2, max_runs=100, out=folder(f"fit-{landscape}")
    )
    plant = load(
        "plant-1500",
        fit.summary["fit"] | WEATHER | {"landscape.seed": landscape, "seed": landscape},
    )
    return plant, fit.tables["predictions"].miss_in_errors.abs().max()


def yields(plants: list[Scenario]) -> dict[str, Any]:
    """Return the sustainable yield and the causes of its gap, over the landscapes."""
    found = [
        msy(plant, risk=RISK, replicates=3, causes=True, curve=False, out=folder(f"msy-{n}"))
        for n, plant in zip(LANDSCAPES, plants, strict=True)
    ]
    agents_t = np.array([one.summary["agents_msy_t"] for one in found])
    gaps = pd.concat(one.tables["causes"] for one in found).groupby("cause", sort=False).gap_t
    return {
        "agents": mean_of(agents_t),
        "agents_t": agents_t,
        "aggregate_t": found[0].summary["aggregate_msy_t"],
        "horizon": found[0].summary["horizon_years"],
        "gaps": {cause: mean_of(gaps_t) for cause, gaps_t in gaps},
    }


def lifetimes(plants: list[Scenario]) -> list[dict[str, Any]]:
    """Return the first year in which each plant is short, for the agents and for equation 4."""
    sizes = {"harvest.rubber_t": [5000, 1500]}
    runs = pd.concat(
        sweep(plant, sizes, replicates=3, out=folder(f"plants-{n}")).tables["runs"]
        for n, plant in zip(LANDSCAPES, plants, strict=True)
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
            trials=16,
            replicates=len(LANDSCAPES),
            vary_landscape=True,
            out=folder(f"policy-{number}"),
        )
        rows.append(best.summary | {"name": name, "key": key, "value": best.summary["best"][key]})
    return sorted(rows, key=lambda row: -row["score"])


def left_out() -> list[dict[str, Any]]:
    """Return each observation as predicted from the other four, by both models."""
    history = load("cedros-history")
    targets = record_of(history, None, None).targets
    ranges = RANGES | {"landscape.seed": (LANDSCAPES[0], LANDSCAPES[-1])}
    rows = []
    for number, target in enumerate(targets):
        others = [other for other in targets if other is not target]
        # Only the posterior is read. It starts from the ranges, and so not from a fit to all five.
        fit = calibrate(
            history,
            ranges,
            observations=[other.name for other in others],
            replicates=1,
            max_runs=1,
            posterior=True,
            particles=80,
            out=folder(f"without-{number}"),
        )
        row = fit.tables["predictions"].set_index("observation").loc[target.name].to_dict()
        row |= {"point": target.observation, "particles": fit.summary["effective_particles"]}
        if target.observation.quantity.startswith("stock"):
            row["aggregate"] = aggregate_prediction(history, target, others)
        rows.append(row)
    return rows


def aggregate_prediction(history: Scenario, target: Any, others: list[Any]) -> list[float]:
    """Return equation 4's 90% interval and median, with the agents' prior on a and their errors."""
    annual = run(history, maps=False).annual
    demand_t = (annual.harvest_t + annual.shortfall_t).to_numpy()
    start_t, capacity_t = history.stock.initial_t, history.landscape.capacity_t
    grid = np.linspace(*RANGES["stock.a"], 3001)
    stocks_t = np.array([anderson.trajectory(start_t, demand_t, a, capacity_t) for a in grid])

    def stock_t(inventory: Any) -> np.ndarray:
        point = inventory.observation
        column = point.year - history.start_year - (point.quantity == "stock_start_t")
        return np.maximum(stocks_t[:, column], 1e-9)

    inventories = [other for other in others if other.observation.quantity.startswith("stock")]
    misfit = sum((np.log(stock_t(i) / i.observation.value) / i.error) ** 2 for i in inventories)
    weights = np.exp((misfit.min() - misfit) / 2)
    rng = np.random.default_rng(1)
    drawn_t = rng.choice(stock_t(target), 100_000, p=weights / weights.sum())
    return np.quantile(
        drawn_t * rng.lognormal(0, target.error, drawn_t.size), [0.05, 0.5, 0.95]
    ).tolist()


def main() -> None:
    """Write the page."""
    plants, misses = map(list, zip(*map(refit, LANDSCAPES), strict=True))
    figures = {
        "a": [plant.stock.a for plant in plants],
        "worst_miss": max(misses),
        "yields": yields(plants),
        "lifetimes": lifetimes(plants),
        "policies": policies(),
        "left_out": left_out(),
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
