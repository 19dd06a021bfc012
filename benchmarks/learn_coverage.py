"""How often `learn`'s 95% intervals hold the truth, in records that learned crews have made.

Run: python benchmarks/learn_coverage.py [--trials 100] [--case logbook]
It exits with 1 if a case's share, over all its terms, lies outside 92-99%.
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import guayule
from abm.crews.behaviours.learned import Learned
from abm.crews.camps import Camps
from abm.crews.harvester import Crews
from landscapes.grid import Ints
from scenarios.learning import study

SCENARIO = """
start_year = 2001
end_year = 2020
landscape = { kind = "synthetic", radius_km = 12, cover = 0.7, capacity_t = 60000 }
stock.a = 1.05
harvest.harvest_t = 1000
[harvesters]
behaviour = "learned"
crew_size = 1
reach_km = 0.5
memory_years = 4
coefficients = { haul_km = -0.1, fullness = 1.5, capacity = 1, roughness = -1, recent_near = 0.4 }
"""
LOGBOOK = {
    "end_year": 2005,
    "harvest.harvest_t": 1500,
    "harvesters.updates": "trip",
    "harvesters.shares_of": "trips",
    "harvesters.coefficients.habit_near": 0.6,
    "harvesters.coefficients.latest_near": 0.2,
}
# Each case's changes, and the alternatives to draw for each row, if not all.
CASES = {"totals": ({}, None), "sampled": ({}, 7), "logbook": (LOGBOOK, 40)}


def totals(scenario: guayule.Scenario) -> pd.DataFrame:
    """Return a run's harvest by cell and year."""
    model, years = scenario.build_bare(), []
    ground = model.landscape.ground
    for year in scenario.years:
        model.step()
        columns = {"x_km": ground.x_km, "y_km": ground.y_km, "harvest_t": model.stands.harvest_t}
        years.append(pd.DataFrame({"year": year} | columns).query("harvest_t > 0"))
    return pd.concat(years)


def logbook(scenario: guayule.Scenario) -> pd.DataFrame:
    """Return a run's trips. Their tonnes are its own, so that replay leaves the same stock."""
    trips, before_t, choose = [], [], Learned.choose_camps

    def logged(self: Learned, crews: Crews, camps: Camps) -> Ints:
        model, chosen = crews.model, choose(self, crews, camps)
        day = pd.Timestamp(model.year, 1, 1) + pd.Timedelta(days=int(365 * model.season.elapsed))
        places = {"x_km": camps.x_km[chosen], "y_km": camps.y_km[chosen]}
        trips.append(pd.DataFrame({"date": day, "year": model.year, "crew": crews.rows} | places))
        before_t.extend(model.workforce.state.harvest_t[crews.rows])
        return chosen

    model, year_t = scenario.build_bare(), {}
    with patch.object(Learned, "choose_camps", logged):
        for year in scenario.years:
            model.step()
            year_t[year] = model.workforce.state.harvest_t.copy()
    table = pd.concat(trips, ignore_index=True).assign(before_t=before_t)
    ends_t = pd.Series(
        [year_t[year][crew] for year, crew in zip(table.year, table.crew, strict=True)]
    )
    after_t = table.groupby(["year", "crew"]).before_t.shift(-1).fillna(ends_t)
    table["harvest_t"] = after_t - table.before_t
    return table[table.harvest_t > 0].drop(columns=["year", "before_t"])


def errors(case: str, trials: int, folder: Path) -> pd.DataFrame:
    """Return each estimate's miss in standard errors, with a row for each trial."""
    (changes, drawn), rows = CASES[case], []
    (folder / "truth.toml").write_text(SCENARIO)
    for seed in range(trials):
        scenario = guayule.load(folder / "truth.toml", changes | {"seed": seed})
        (logbook if changes else totals)(scenario).to_csv(folder / "records.csv", index=False)
        with patch.object(study, "alternatives_to_draw", return_value=drawn):
            found = guayule.learn(guayule.load(scenario, {"records.file": folder / "records.csv"}))
        truth, estimates = scenario.harvesters.coefficients, found.summary["coefficients"]
        rows.append({n: (e["value"] - truth.get(n, 0)) / e["se"] for n, e in estimates.items()})
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--case", choices=CASES)
    given, failed = parser.parse_args(), False
    warnings.simplefilter("ignore", UserWarning)
    for case in [given.case] if given.case else CASES:
        with tempfile.TemporaryDirectory() as folder:
            misses = errors(case, given.trials, Path(folder))
        held = misses.abs() < 1.96
        print(f"{case}: {np.mean(held.to_numpy()):.1%} of {held.size:,} intervals hold the truth")
        print(pd.DataFrame({"held": held.mean(), "mean miss": misses.mean()}).round(2))
        failed |= not 0.92 <= np.mean(held.to_numpy()) <= 0.99
    sys.exit(failed)


if __name__ == "__main__":
    main()
