"""Years whose harvest is taken where the records say, with no crews."""

import math
import warnings
from collections.abc import Iterator

import numpy as np

from abm.crews.learning.places import Places
from abm.crews.learning.records import UNKNOWN, Records, counted
from abm.crews.take import takes_kg
from abm.season import Season, Spell
from landscapes.errors import InputError
from landscapes.grid import Floats

_ROUNDING = 1e-4  # of a place's capacity


class Replay(Season):
    """A season of complete records. No rule binds it, as it has already happened."""

    _beyond_t = 0.0

    def spells(self) -> Iterator[Spell]:
        return iter(())

    @property
    def shortfall_t(self) -> float:
        """The recorded harvest that the stock did not hold."""
        return self._beyond_t

    def take(self, rows: Records, places: Places) -> Floats:
        """Take a year's rows from the stock, and return the tonnes of each that were not there."""
        field, ground = self.access.field, self.access.ground
        wanted_t = self._amounts_t(rows)
        by_place_t = places.tally(rows.place, wanted_t)
        there = np.minimum(places.total(field.stock_t), by_place_t) / np.maximum(by_place_t, 1e-300)
        taken_t = wanted_t * there[rows.place]
        weights = field.stock_t + 1e-15 * ground.area_ha
        all_t = np.minimum(places.spread(places.tally(rows.place, taken_t), weights), field.stock_t)
        staffing = self.access.staffing
        kg = self.access.ease * takes_kg(staffing.curve, field.stock_t - all_t / 2, ground.area_ha)
        days = np.full(len(rows), np.nan) if rows.days is None else rows.days * staffing.crew_size
        for market in np.unique(rows.markets).tolist():
            own = rows.markets == market
            columns = taken_t, taken_t * np.isnan(days), np.nan_to_num(days)
            tonnes, untimed_t, worker_days = (
                places.spread(places.tally(rows.place[own], column[own]), weights)
                for column in columns
            )
            pace = self._deliver(market, tonnes)
            # Where no days are recorded, they are those that the scenario's crews would need.
            needed = 1000 * untimed_t / np.maximum(kg * pace, staffing.least_take_kg)
            field.worker_days[:] += worker_days + needed
        field.stock_t[:] -= all_t
        self.harvest_t, self.worker_days = float(all_t.sum()), float(field.worker_days.sum())
        self._beyond_t = float((wanted_t - taken_t).sum())
        return wanted_t - taken_t

    def _amounts_t(self, rows: Records) -> Floats:
        if rows.harvest_t is not None or not len(rows):
            return rows.amount
        if math.isinf(self.allowed_t):
            raise InputError(
                f"{rows.file}: with no column of harvest, the rows share the year's tonnage, and "
                f"no rule sets one in {rows.year[0]}. Add harvest_t, or set records.sample = true."
            )
        return self.allowed_t * rows.amount / rows.amount.sum()

    def _deliver(self, market: int, tonnes: Floats) -> Floats:
        """Book each stand's tonnes to a market, and return the pace that its haul leaves."""
        orders, accounts, count = self.orders, self.accounts, self.demand_t.size
        buying = (self.demand_t > 0) | (not self.demand_t.any())
        buying = buying if market == UNKNOWN else np.arange(count) == market
        routes = self.markets.routes(buying, accounts.prices(buying, 0) if accounts else None)
        to = routes.market if market == UNKNOWN else np.full(tonnes.size, market)
        haul_km = np.nan_to_num(routes.haul_km, posinf=0)
        for column, each in enumerate((tonnes, tonnes * haul_km, tonnes * routes.paid_km)):
            orders.delivered[:, column] += np.bincount(to, each, count)
        if accounts:
            hauling = accounts.economics.haul_per_t_km * routes.paid_km
            earned = tonnes * (accounts.net_per_t[to] - hauling)
            orders.zone_earned[:] += np.bincount(orders.zone_of, earned, orders.zone_earned.size)
            accounts.earned_on_record += float(earned.sum())
        return routes.haul_pace


class Replayer:
    """Replays complete records year by year, and says at their end what could not be taken."""

    def __init__(self, records: Records, places: Places) -> None:
        self.records, self.places = records, places
        self._beyond_t: list[Floats] = []

    def replay(self, season: Replay, year: int) -> None:
        """Take one of the records' years."""
        records, places = self.records, self.places
        self._beyond_t.append(season.take(records.in_year(year), places))
        if year < records.years[-1]:
            return
        beyond_t = np.concatenate(self._beyond_t)
        marked = beyond_t > _ROUNDING * places.total(places.ground.capacity_t)[records.place]
        if marked.any():
            fault = "the harvest is beyond the stock of its place"
            words, at = counted(records.file, records.row, marked, fault)
            warnings.warn(
                f"{words}, in {records.year[at]}. The {beyond_t.sum():,.6g} t that were not there "
                "count as shortfall. Check the unit, the map of capacity and the growth, or use "
                "larger cells.",
                stacklevel=1,
            )
