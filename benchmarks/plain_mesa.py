"""The history as plain, idiomatic Mesa: an object for each cell, a Python step for each crew-day.

It shares the product's inputs (stands, camp sites, hauls, parameters) and none of its engine.
Like the product, it works out each camp's stands once. Seed comes from the neighbouring cells,
where the product smooths over a lattice.
"""

import math
from dataclasses import dataclass
from itertools import accumulate

import mesa
from mesa.discrete_space import Cell, FixedAgent, OrthogonalMooreGrid

from abm import HarvestModel
from abm.crews.days import BITE


class Stand(FixedAgent):
    """The shrub in one cell."""

    def __init__(self, model: "PlainModel", cell: Cell, capacity_t: float, stock_t: float) -> None:
        super().__init__(model)
        self.cell = cell
        self.capacity_t, self.stock_t = capacity_t, stock_t
        self.neighbours: list[Stand] = []

    def step(self) -> None:
        stock = self.model.setup.stock
        nearby = sum(s.stock_t for s in self.neighbours) / sum(
            s.capacity_t for s in self.neighbours
        )
        parents_t = self.stock_t + stock.seed_share * (nearby * self.capacity_t - self.stock_t)
        fullness = self.stock_t / self.capacity_t
        self.growth_t = parents_t * (stock.a - 1) * (1 - fullness) / (1 + (stock.a - 1) * fullness)

    def advance(self) -> None:
        self.stock_t += self.growth_t


@dataclass(eq=False)
class Camp:
    """A camp site, and its stands with the share of the take that reaching each leaves."""

    place: tuple[float, float]
    area_ha: float
    haul_km: float
    haul_pace: float
    usual_kg: float
    reported_kg: float
    stands: list[tuple[Stand, float]]


class Crew(mesa.Agent):
    """A crew that explores, exploits and imitates."""

    def __init__(self, model: "PlainModel") -> None:
        super().__init__(model)
        self.camp: Camp | None = None
        self.best_camp: Camp | None = None
        self.best_kg = self.last_kg = 0.0
        self.acquaintances: list[Crew] = []
        self.gave_up = False

    def choose_camp(self, poor_kg: float) -> None:
        model, habits = self.model, self.model.habits
        self.camp, kg, self.gave_up = self.best_camp, self.best_kg, False
        if self.random.random() < habits.imitate:
            other = self.random.choice(self.acquaintances)
            if other.best_kg > kg:
                self.camp, kg = other.best_camp, other.best_kg
        if kg <= poor_kg or self.random.random() < habits.explore:
            spots = self.random.choices(model.camps, cum_weights=model.area_ha, k=habits.scouted)
            own = self.best_camp
            self.camp = min(
                spots, key=lambda c: math.dist(c.place, own.place) if own else c.haul_km
            )

    def work_day(self) -> None:
        model, camp = self.model, self.camp
        max_kg, full_t = model.max_kg, model.full_t
        left = model.crew_size
        while left > 0 and model.wanted_t > 0 and not self.gave_up:
            stand, pace = max(camp.stands, key=lambda s: s[1] * min(s[0].stock_t, full_t))
            camp.reported_kg = pace * max_kg * min(stand.stock_t / full_t, 1)
            self.last_kg = camp.reported_kg * camp.haul_pace
            spent, taken_t = left, 0.0
            if self.last_kg < model.least_kg:
                self.gave_up, self.last_kg, camp.reported_kg = True, 0.0, 0.0
            else:
                bite_t = min(BITE * stand.stock_t, model.wanted_t)
                midway_t = stand.stock_t - min(bite_t, left * self.last_kg / 1000) / 2
                t_per_day = pace * camp.haul_pace * max_kg * min(midway_t / full_t, 1) / 1000
                taken_t = min(bite_t, left * t_per_day)
                spent = left if taken_t < bite_t else taken_t / t_per_day
            stand.stock_t -= taken_t
            model.wanted_t -= taken_t
            model.worker_days += spent
            left -= spent

    def remember(self) -> None:
        if self.camp is self.best_camp or self.last_kg > self.best_kg:
            self.best_camp, self.best_kg = self.camp, self.last_kg


class PlainModel(mesa.Model):
    """A scheduled harvest with a linear take, on the inputs of an unstepped product model."""

    def __init__(self, inputs: HarvestModel) -> None:
        super().__init__(rng=inputs.setup.seed)
        self.setup, self.year = inputs.setup, inputs.setup.start_year
        staffing, landscape = inputs.setup.harvesters, inputs.landscape
        self.habits, self.crew_size = staffing.new_behaviour(), staffing.crew_size
        self.max_kg, self.least_kg = staffing.max_take_kg, staffing.least_take_kg
        self.full_t = 2 * staffing.half_density_t_per_ha * landscape.grid.cell_ha
        self.t_per_day = inputs.workforce.t_per_day
        self.grid = OrthogonalMooreGrid(landscape.grid.shape, torus=False, random=self.random)
        columns = landscape.ground.cell, landscape.ground.capacity_t, inputs.stands.stock_t
        stands = [
            Stand(self, self.grid[divmod(cell, landscape.grid.columns)], capacity_t, stock_t)
            for cell, capacity_t, stock_t in zip(*(c.tolist() for c in columns), strict=True)
        ]
        for stand in stands:
            stand.neighbours = [stand, *stand.cell.neighborhood.agents]
        self.camps = _camps(inputs, stands)
        self.area_ha = list(accumulate(camp.area_ha for camp in self.camps))
        self.crews: list[Crew] = []
        self.datacollector = mesa.DataCollector(
            {
                "stock_end_t": lambda m: m.agents_by_type[Stand].agg("stock_t", sum),
                "worker_days": "worker_days",
            }
        )

    def step(self) -> None:
        staffing, rule = self.setup.harvesters, self.setup.harvest
        self.agents_by_type[Stand].do("step")
        self.agents_by_type[Stand].do("advance")
        for camp in self.camps:
            camp.reported_kg += staffing.forgetting * (camp.usual_kg - camp.reported_kg)
        ratio = [value for year, value in rule.shrub_per_rubber.items() if year <= self.year][-1]
        self.wanted_t, self.worker_days = rule.rubber_t.get(self.year, 0) * ratio, 0.0
        for crew in self.crews:
            crew.acquaintances = []
        for left in range(staffing.trips_per_year, 0, -1):
            if self.wanted_t > 0:
                self.trip(max(left - staffing.trips_per_year / 6, 0.5) * staffing.trip_days)
        self.datacollector.collect(self)
        self.year += 1
        self.running = self.year <= self.setup.end_year

    def trip(self, days_left: float) -> None:
        staffing = self.setup.harvesters
        workers = min(self.wanted_t / self.t_per_day / days_left, staffing.max_workers)
        count = math.ceil(workers / self.crew_size)
        self.crews += [Crew(self) for _ in range(count - len(self.crews))]
        for crew in self.crews[:count]:
            if not crew.acquaintances:
                crew.acquaintances = self.random.choices(
                    self.crews[:count], k=staffing.acquaintances
                )
        hired = mesa.agent.AgentSet(self.crews[:count], random=self.random)
        mean_kg = (
            sum(c.reported_kg * c.haul_pace * c.area_ha for c in self.camps) / self.area_ha[-1]
        )
        hired.do("choose_camp", self.habits.restless * mean_kg)
        wanted_t, worker_days = self.wanted_t, self.worker_days
        for _ in range(staffing.trip_days):
            hired.do("work_day")
        hired.do("remember")
        t_per_day = (wanted_t - self.wanted_t) / (self.worker_days - worker_days)
        self.t_per_day = max(t_per_day, self.least_kg / 1000)


def _camps(inputs: HarvestModel, stands: list[Stand]) -> list[Camp]:
    camps = inputs.country.camps(tuple(inputs.plants.places.values()), inputs.stands.closed)
    first, stand, pace = (array.tolist() for array in inputs.country.reach)
    columns = (
        camps.x_km,
        camps.y_km,
        camps.area_ha,
        camps.haul_km,
        camps.haul_pace,
        camps.reported_kg,
    )
    return [
        Camp(
            (x, y),
            *figures,
            kg,
            kg,
            [(stands[stand[e]], pace[e]) for e in range(*first[n : n + 2])],
        )
        for n, (x, y, *figures, kg) in enumerate(zip(*(c.tolist() for c in columns), strict=True))
    ]
