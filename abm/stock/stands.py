"""The living stock of every stand."""

import warnings
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from landscapes.errors import InputError
from landscapes.grid import Flags, Floats
from landscapes.landscape import Landscape
from landscapes.parameters import Parameters, parameter, refuse
from landscapes.places import ShrubMap


class Stock(Parameters):
    """How much shrub there is at the start, and how it grows."""

    alternatives = (("initial_t", "initial_share", "initial"),)

    a: float = parameter(
        1.2124,
        "The factor by which a sparse stand grows in a year: 1.2 adds 20%. It equals e^r.",
        "",
        "sourced",
        ge=1,
        le=5,
    )
    initial_t: float | None = parameter(
        None,
        "The stock at the start, shared among stands in proportion to carrying capacity.",
        "t",
        ge=0,
    )
    initial_share: float | None = parameter(
        None,
        "Or that stock as a share of carrying capacity. With neither, stands start full.",
        ge=0,
        le=1,
    )
    initial: ShrubMap | None = parameter(None, "Or a map of that stock.")
    growth: Literal["beverton-holt", "schaefer", "fox", "pella-tomlinson"] = parameter(
        "beverton-holt",
        "The growth law, with r = ln a. The default is that of Anderson's logistic model.",
        basis="sourced",
    )
    shape: float | None = parameter(
        None, "The shape of pella-tomlinson; 2 is Schaefer.", gt=0, le=10
    )
    seed_share: float = parameter(
        0.02, "The share of growth that comes as seed from nearby.", basis="assumed", ge=0, le=0.25
    )
    seed_km: float = parameter(2.0, "How far seed travels.", "km", "assumed", ge=0.001)

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if (self.shape is None) == (self.growth == "pella-tomlinson"):
            raise refuse(
                "pella-tomlinson needs a shape, and no other law takes one.", "growth", "shape"
            )
        return self

    def at_start(self, landscape: Landscape) -> Floats:
        """Return the stock of each wild stand at the start of the first year."""
        capacity_t = landscape.ground.capacity_t[landscape.wild]
        if self.initial:
            return _read_initial(self.initial, landscape)
        if self.initial_t is None:
            return capacity_t * (1.0 if self.initial_share is None else self.initial_share)
        if self.initial_t > landscape.capacity_t * (1 + 1e-6):
            raise InputError(
                f"stock.initial_t = {self.initial_t:,.0f} is more than the landscape's capacity of "
                f"{landscape.capacity_t:,.0f} t. Lower it, or set stock.initial_share instead."
            )
        return capacity_t * (self.initial_t / landscape.capacity_t)


def _read_initial(initial: ShrubMap, landscape: Landscape) -> Floats:
    from landscapes.gis import read_tonnes

    tonnes = read_tonnes(initial.source("stock.initial"), landscape.grid, allow_empty=True)
    ground, wild = landscape.ground, landscape.wild
    stock_t = np.minimum(tonnes.flat[ground.cell[wild]], ground.capacity_t[wild])
    mapped_t = tonnes[landscape.region].sum()
    lost_t = mapped_t - stock_t.sum()
    cause = f"{initial.file}: {lost_t:,.1f} t of stock.initial lie off the stands or above capacity"
    if lost_t > 0.05 * mapped_t:
        raise InputError(f"{cause}. Check stock.initial.units, and that both maps show one place.")
    if lost_t > 0.001 * mapped_t:
        warnings.warn(f"{cause} and are left out.", stacklevel=1)
    return stock_t


class StandState(NamedTuple):
    """What the days read and change of the stands."""

    stock_t: Floats
    area_ha: Floats
    keep_t: Floats  # what must be left standing: infinite on closed ground
    worker_days: Floats  # this year


class Stands:
    """The stands of one run, as flat arrays.

    Attributes:
        ground: What is fixed: place, area, capacity and roughness.
        stock_t: Harvestable shrub.
        closed: Whether the stand may not be worked this year.
        worker_days: The work done on it this year.
    """

    def __init__(self, landscape: Landscape, stock: Stock) -> None:
        self.ground, self.wild = landscape.ground, landscape.wild
        count = len(self.ground)
        self.stock_t = np.zeros(count)
        self.stock_t[self.wild] = stock.at_start(landscape)
        self._before_harvest_t = self.stock_t.copy()
        self.closed = np.zeros(count, bool)
        self.worker_days = np.zeros(count)
        self.state = StandState(
            self.stock_t, self.ground.area_ha, np.zeros(count), self.worker_days
        )

    @property
    def total_t(self) -> float:
        """The stock of all stands."""
        return float(self.stock_t.sum())

    @property
    def harvest_t(self) -> Floats:
        """What has been taken from each stand since the latest season opened."""
        return self._before_harvest_t - self.stock_t

    def open_season(self, closed: Flags, least_t_per_ha: float) -> None:
        """Set what may not be taken this year."""
        self.closed, self._before_harvest_t = closed, self.stock_t.copy()
        self.worker_days.fill(0)
        self.state.keep_t[:] = np.where(closed, np.inf, least_t_per_ha * self.ground.area_ha)
