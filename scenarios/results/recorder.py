"""Watching a model as it steps, to make a result of it."""

from collections.abc import Callable

import numpy as np

from abm.model import HarvestModel
from landscapes.errors import InputError
from scenarios.results.data import RunData
from scenarios.results.history import SparseYears, StandHistory
from scenarios.results.scenario_file import map_checksums
from scenarios.schema.scenario import Scenario

MAX_STAND_YEARS = 500_000_000  # 4.5 GB


class Recorder:
    """Steps a scenario's model and keeps what its result needs."""

    def __init__(self, scenario: Scenario, maps: bool = True) -> None:
        self.scenario = scenario
        self.model = model = scenario.build()
        self.map_checksums = map_checksums(scenario)
        self.years_at_limit: list[int] = []
        self.history = _empty_history(model) if maps else None

    def step(self) -> None:
        """Advance one year."""
        model, row = self.model, self.model.year - self.scenario.start_year
        model.step()
        if model.workforce.at_limit and model.ledger.latest["shortfall_t"]:
            self.years_at_limit.append(model.year - 1)
        if self.history:
            self.history.stock_t[row] = model.stands.stock_t
            self.history.closed[row] = model.stands.closed
            self.history.yearly_harvest_t.append(model.stands.harvest_t)
            self.history.yearly_worker_days.append(model.stands.worker_days)

    def result(self) -> RunData:
        """Return the result of all the years."""
        model = self.model
        return RunData(
            self.scenario,
            model.annual,
            model.landscape,
            model.ledger.aggregate,
            model.markets.places,
            self.years_at_limit,
            self.map_checksums,
            self.history,
            model.by_zone,
            model.by_market,
            model.zones if self.scenario.zones else None,
        )


def simulate(
    scenario: Scenario, maps: bool = True, progress: Callable[[int, int], None] | None = None
) -> RunData:
    """Run a scenario through all its years."""
    recorder = Recorder(scenario, maps)
    total = len(scenario.years)
    for done in range(1, total + 1):
        recorder.step()
        if progress:
            progress(done, total)
    result = recorder.result()
    recorder.model.discard()
    return result


def _empty_history(model: HarvestModel) -> StandHistory:
    years, stands = len(model.setup.years), len(model.landscape.ground)
    if years * stands > MAX_STAND_YEARS:
        raise InputError(
            f"Maps of {stands:,} stands for {years:,} years pass the limit of {MAX_STAND_YEARS:,} "
            "stand-years. Raise landscape.cell_km or lower end_year."
        )
    return StandHistory(
        initial_t=model.stands.stock_t.copy(),
        stock_t=np.zeros((years, stands)),
        closed=np.zeros((years, stands), bool),
        yearly_harvest_t=SparseYears(stands),
        yearly_worker_days=SparseYears(stands),
        haul_km=model.haul_km,
        ease=model.access.ease,
    )
