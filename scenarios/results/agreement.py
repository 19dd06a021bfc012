"""How well a run agrees with its scenario's observations."""

import math
from typing import Any

import pandas as pd

from abm.economy.accounts import per
from abm.management.rules.tonnage import Schedule
from scenarios.schema.observations import Observation, scales, simulated
from scenarios.schema.scenario import Scenario


def fit_to_record(
    scenario: Scenario, annual: pd.DataFrame, by_zone: pd.DataFrame, initial_t: float | None
) -> dict[str, Any] | None:
    """Return the ``fit`` of ``summary.json``. The aggregate model starts at ``initial_t``."""
    points = scenario.observed
    if not points:
        return None
    end_t = annual.aggregate_stock_end_t
    line = pd.DataFrame(
        {
            "year": annual.year,
            "stock_start_t": end_t.shift(fill_value=initial_t),
            "stock_end_t": end_t,
        }
    )
    spatial, lumped = simulated(points, annual, by_zone), simulated(points, line)
    factors = scales(points, spatial)
    figures = (spatial * factors).tolist(), (lumped * scales(points, lumped)).tolist()
    scheduled_t = _scheduled_t(scenario)
    rows: list[dict[str, Any]] = [
        {
            "quantity": point.quantity,
            "year": point.years[0],
            "to_year": point.years[-1],
            **({} if point.zone is None else {"zone": point.zone}),
            **({"scale": factor} if point.index else {}),
            "role": _role(point, scenario.start_year, scheduled_t),
            "observed": point.value,
            "agents": agents,
            "aggregate": aggregate,
            "agents_error": per(agents, point.value) - 1,
            "aggregate_error": per(aggregate, point.value) - 1,
        }
        for point, factor, agents, aggregate in zip(points, factors, *figures, strict=True)
    ]
    compared = [row for row in rows if row["role"] == "compared"]
    stocks = [row for row in compared if row["quantity"] in line and "zone" not in row]
    return {
        "fitted": scenario.fitted,
        "agents_rms_error": _rms([row["agents_error"] for row in compared]),
        "agents_stock_rms_error": _rms([row["agents_error"] for row in stocks]),
        "aggregate_stock_rms_error": _rms([row["aggregate_error"] for row in stocks]),
        "observations": rows,
    }


def _scheduled_t(scenario: Scenario) -> dict[tuple[str | None, int], float]:
    """Return the harvests that schedules ask for, by zone and year."""
    return {
        (rule.zone, year): tonnes
        for rule in scenario.all_rules().values()
        if isinstance(rule, Schedule)
        for year, tonnes in (rule.harvest_t or {}).items()
        if rule.holds_in(year)
    }


def _role(
    point: Observation, start_year: int, scheduled_t: dict[tuple[str | None, int], float]
) -> str:
    asked = point.quantity == "harvest_t" and scheduled_t.get((point.zone, point.year))
    if point.sets_start(start_year) or (asked and math.isclose(asked, point.value)):
        return "input"
    return "shown" if point.quantity == "price_per_t" or not point.value else "compared"


def _rms(errors: list[float]) -> float:
    """One missing error makes it NaN, since leaving that out would flatter the run."""
    return math.sqrt(per(sum(error * error for error in errors), len(errors)))
