"""The Mesa model. One step is a year."""

import mesa
import numpy as np
import pandas as pd

from abm.crews.access import Access
from abm.crews.hiring import Workforce
from abm.economy.accounts import Accounts
from abm.economy.markets import Markets
from abm.inputs import Setup
from abm.ledger import Ledger
from abm.management.manager import Manager
from abm.management.plan import Plan, Setting
from abm.season import Season
from abm.stock.growth import Nature
from abm.stock.plantations import add_plantations
from abm.stock.stands import Stands
from landscapes.grid import Floats


class HarvestModel(mesa.Model):
    """Crews that harvest patchy stands under a set of rules. ``scenario.build()`` makes one.

    Attributes:
        setup: Its inputs.
        year: The year that the next step will run.
        landscape: The ground, which never changes.
        stands: The stock of each stand.
    """

    def __init__(self, setup: Setup) -> None:
        super().__init__(rng=setup.seed)
        # A stream for each, so that two policies under one seed meet the same weather.
        weather, self.rng, surveys = np.random.default_rng(setup.seed).spawn(3)
        self.setup = setup
        self.year = setup.start_year
        plantations = tuple(sorted(setup.plantations.items()))
        self.landscape, fields = add_plantations(setup.landscape.build(), plantations)
        self.stands = Stands(self.landscape, setup.stock)
        self.nature = Nature(self.landscape, setup.stock, setup.ecology, fields, weather)
        self.access = Access(self.landscape, setup.harvesters)
        self.markets = Markets(self.landscape, setup.markets)
        stock_t = self.stands.total_t
        self.workforce = Workforce(
            self,
            setup.harvesters,
            self.markets.market_count,
            self.access.guess_kg(stock_t),
            self.rng,
        )
        self.ledger = Ledger(setup.aggregate, setup.stock.curve(self.landscape), stock_t)
        setting = Setting(self.landscape, self.markets, setup.years)
        self.manager = Manager(
            setup.all_rules(), setting, setup.survey, self.stands, self.access.ease, surveys
        )
        for key, rule in self.manager.rules.items():
            rule.start(self, key)

    def step(self) -> None:
        """Advance one year. After the last year it does nothing."""
        if self.year > self.setup.end_year:
            return
        years_gone = self.year - self.setup.start_year
        growth = self.nature.grow(self.stands, self.year, years_gone)
        season = self._open_season(self.manager.plan(self.year, self.ledger.latest))
        for workers in season.trips():
            season.hire(workers)
            self.workforce.choose_camps(season.camps)
            season.work()
        self.ledger.close_year(
            {"year": self.year, "stock_end_t": self.stands.total_t}
            | growth
            | season.close()
            | self.manager.findings
            | season.settle(years_gone, self.setup.trades_quota)
        )
        self.datacollector.collect(self)
        self.year += 1
        self.running = self.year <= self.setup.end_year

    def _open_season(self, plan: Plan) -> Season:
        economics, markets = self.setup.economics, self.markets.markets(plan.year)
        accounts = None
        if economics:
            accounts = Accounts(economics, plan.year, plan.tax_per_t, self.workforce)
        return Season(plan, markets, self.stands, self.access, self.workforce, accounts)

    def discard(self) -> None:
        """Empty a finished model. It and its agents refer to each other, and would linger."""
        self.__dict__.clear()

    @property
    def datacollector(self) -> mesa.DataCollector:
        """Mesa's record of the years so far."""
        return self.ledger.datacollector

    @property
    def annual(self) -> pd.DataFrame:
        """That record as a table with a row a year."""
        return self.datacollector.get_model_vars_dataframe()

    @property
    def haul_km(self) -> Floats:
        """The length of each stand's least-cost path to the nearest market."""
        return self.markets.haul_km
