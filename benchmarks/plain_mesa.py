"""The history as plain, idiomatic Mesa: an object for each cell, a Python step for each crew-day.

It shares the product's inputs (stands, ease, hauls, parameters) and none of its engine. It finds
the stands around each camp once. Seed comes from the neighbouring cells, where the product uses a
normal kernel.
"""

import math
from functools import cached_property

import mesa
from mesa.discrete_space import Cell, FixedAgent, OrthogonalMooreGrid

from abm import HarvestModel
from abm.crews.reach import CAMP_GROUND
from abm.crews.take import BITE


class Stand(FixedAgent):
    """The shrub in one cell, where a crew can camp."""

    def __init__(
        self,
        model: "PlainModel",
        cell: Cell,
        place: tuple[float, float],
        capacity_t: float,
        stock_t: float,
        ease: float,
        haul_km: float,
        haul_pace: float,
    ) -> None:
        super().__init__(model)
        self.cell, self.place = cell, place
        self.capacity_t, self.stock_t, self.ease = capacity_t, stock_t, ease
        self.haul_km, self.haul_pace = haul_km, haul_pace
        self.usual_kg = self.reported_kg = ease * model.usual_kg
        self.neighbours: list[Stand] = []

    @cached_property
    def in_reach(self) -> list["Stand"]:
        reach_km = self.model.setup.harvesters.reach_km
        (row, column), cells = self.cell.coordinate, int(reach_km / self.model.cell_km)
        steps = range(-cells, cells + 1)
        near = (self.model.stand_at.get((row + i, column + j)) for i in steps for j in steps)
        return [s for s in near if s and math.dist(s.place, self.place) <= reach_km + 1e-9]

    def take_kg(self) -> float:
        return self.model.max_kg * min(self.stock_t / self.model.full_t, 1)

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


class Crew(mesa.Agent):
    """A crew that explores, exploits and imitates."""

    def __init__(self, model: "PlainModel") -> None:
        super().__init__(model)
        self.camp: Stand | None = None
        self.best_camp: Stand | None = None
        self.last_stand: Stand | None = None
        self.paces: list[tuple[Stand, float]] = []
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
            spots = self.random.choices(model.stands, k=habits.scouted)
            own = self.best_camp
            self.camp = min(
                spots, key=lambda c: math.dist(c.place, own.place) if own else c.haul_km
            )

    def pitch(self, east_km: float, north_km: float) -> None:
        staffing, camp = self.model.setup.harvesters, self.camp
        tent, free_km = (camp.place[0] + east_km, camp.place[1] + north_km), staffing.reach_km
        free_km *= CAMP_GROUND
        self.paces = []
        for stand in camp.in_reach:
            walk_km = 0 if stand is camp else max(math.dist(stand.place, tent) - free_km, 0)
            self.paces.append((stand, stand.ease / (1 + 2 * walk_km / staffing.walk_km_per_day)))

    def work_day(self) -> None:
        model, camp = self.model, self.camp
        max_kg, full_t = model.max_kg, model.full_t
        left = model.crew_size
        while left > 0 and model.wanted_t > 0 and not self.gave_up:
            stand, pace = max(self.paces, key=lambda s: s[1] * min(s[0].stock_t, full_t))
            self.last_stand, self.last_kg = stand, pace * camp.haul_pace * stand.take_kg()
            spent, taken_t = left, 0.0
            if self.last_kg < model.least_kg:
                self.gave_up, self.last_stand, self.last_kg = True, camp, 0.0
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

    def report(self) -> None:
        for stand, _ in self.paces:
            stand.reported_kg = stand.ease * stand.take_kg()
        if self.camp is self.best_camp or self.last_kg > self.best_kg:
            self.best_camp, self.best_kg = self.last_stand, self.last_kg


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
        ground, self.cell_km = landscape.ground, landscape.grid.cell_km
        self.usual_kg = self.max_kg * min(ground.capacity_t.mean() / self.full_t, 1)
        haul = landscape.haul(list(inputs.markets.places.values()), ground.x_km, ground.y_km)
        columns = (
            *(ground.cell, ground.x_km, ground.y_km, ground.capacity_t, inputs.stands.stock_t),
            *(inputs.access.ease, haul.km, 1 / (1 + haul.cost_km / staffing.half_haul_km)),
        )
        self.stands = [
            Stand(self, self.grid[divmod(cell, landscape.grid.columns)], (x, y), *figures)
            for cell, x, y, *figures in zip(*(c.tolist() for c in columns), strict=True)
        ]
        self.stand_at = {stand.cell.coordinate: stand for stand in self.stands}
        for stand in self.stands:
            stand.neighbours = [stand, *stand.cell.neighborhood.agents]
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
        for stand in self.stands:
            stand.reported_kg += staffing.forgetting * (stand.usual_kg - stand.reported_kg)
        ratio = [value for year, value in rule.harvest_per_product.items() if year <= self.year][-1]
        self.wanted_t, self.worker_days = rule.product_t.get(self.year, 0) * ratio, 0.0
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
        mean_kg = sum(s.reported_kg * s.haul_pace for s in self.stands) / len(self.stands)
        hired.do("choose_camp", self.habits.restless * mean_kg)
        hired.do("pitch", *((self.random.random() - 0.5) * self.cell_km for _ in "xy"))
        wanted_t, worker_days = self.wanted_t, self.worker_days
        for _ in range(staffing.trip_days):
            hired.do("work_day")
        hired.do("report")
        t_per_day = (wanted_t - self.wanted_t) / (self.worker_days - worker_days)
        self.t_per_day = max(t_per_day, self.least_kg / 1000)
