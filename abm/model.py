"""The Mesa model. One step is a year."""

from functools import cached_property

import mesa
import numpy as np
import pandas as pd

from abm.country import Country
from abm.ecology import Nature, add_plantations
from abm.ledger import Ledger
from abm.manager import Manager
from abm.plants import Plants
from abm.season import Season
from abm.setup import Setup
from abm.stands import Stands
from abm.workforce import Workforce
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
        self.country = Country(self.landscape, setup.harvesters)
        self.plants = Plants(self.landscape, setup.plants)
        guess_kg = self.country.guess_kg(self.stands.total_t)
        self.workforce = Workforce(setup.harvesters, self.plants.market_count, guess_kg, self.rng)
        self.ledger = Ledger(self)
        self.manager = Manager(self, surveys)

    def step(self) -> None:
        """Advance one year. After the last year it does nothing."""
        if self.year > self.setup.end_year:
            return
        growth = self.nature.grow(self.stands, self.year, self.year - self.setup.start_year)
        season = Season(self, self.manager.plan(self))
        for workers in season.trips():
            season.hire(workers)
            self.workforce.choose_camps(self, season.camps)
            season.work()
        self.ledger.close_year(self, growth, season)
        self.year += 1
        self.running = self.year <= self.setup.end_year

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

    @cached_property
    def haul_km(self) -> Floats:
        """The length of each stand's least-cost path to the nearest plant."""
        ground = self.landscape.ground
        return self.landscape.haul(list(self.plants.places.values()), ground.x_km, ground.y_km).km
