"""What a run leaves."""

from dataclasses import dataclass

import pandas as pd

from abm.ledger import Aggregate
from landscapes.grid import Flags, Floats
from landscapes.landscape import Landscape
from scenarios.schema.scenario import Scenario


@dataclass(frozen=True, eq=False)
class StandHistory:
    """The stands through the years. Arrays have a column for each stand of the landscape."""

    initial_t: Floats
    stock_t: Floats  # a row for the end of each year
    closed: Flags  # a row for each year
    harvest_t: Floats  # over all years
    worker_days: Floats  # over all years
    haul_km: Floats
    ease: Floats


@dataclass(frozen=True, eq=False)
class Result:
    """A finished run.

    Attributes:
        scenario: What was run.
        annual: A row a year, as in ``annual.csv``.
    """

    scenario: Scenario
    annual: pd.DataFrame
    _landscape: Landscape
    _aggregate: Aggregate  # with every value filled in
    _plants: dict[str, tuple[float, float]]
    _years_at_limit: list[int]  # those in which every crew was hired and demand still went unmet
    _history: StandHistory | None
