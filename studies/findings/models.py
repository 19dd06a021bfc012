"""The priors and the versions of the model, as protocol.md fixes them."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from scenarios import Scenario, load
from scenarios.experiments.ranges import Range

TREE_RINGS = Path(__file__).with_name("tree_rings.csv")
LANDSCAPES = 10
STOCK_1905_T, STOCK_1981_T, FACTORY_T = 500_000, 600_000, 30_000
ANDERSON_A = 1.215
ANDERSON = {"capacity_t": 606_000, "harvest_factor": 1.0}

SHARED_PRIORS = (
    Range("r", 0.04, 0.45, log=True),
    Range("capacity_t", 550_000, 900_000, log=True),
    Range("harvest_factor", 0.7, 1.2, log=True),
)
CREW_PRIORS = (
    Range("max_take_kg", 600, 2500, log=True),
    Range("half_density_t_per_ha", 0.2, 4, log=True),
    Range("hardest_ease", 0.01, 1, log=True),
    Range("rough_power", 1, 16, log=True),
)


class Version(NamedTuple):
    """A version of the model that is fitted to the record.

    Attributes:
        behaviour: How crews choose their camps.
        growth: The growth law.
        rings: Whether past growth follows the tree rings. The future's never does.
        fixed: Parameters that are taken as exact.
    """

    behaviour: str = "explore-exploit-imitate"
    growth: str = "beverton-holt"
    rings: bool = False
    fixed: Mapping[str, float] = {}

    def free(self, priors: tuple[Range, ...]) -> list[Range]:
        """Return those of some priors that it leaves to the fit."""
        return [prior for prior in priors if prior.key not in self.fixed]

    def past(self) -> Scenario:
        """Return its history, up to the last inventory."""
        weather = {"file": str(TREE_RINGS), "other_years": "normal"}
        rings = {f"ecology.weather.{key}": value for key, value in weather.items() if self.rings}
        return load("cedros-history", self._keys() | rings | {"end_year": 1974})

    def future(self) -> Scenario:
        """Return its hundred years from 1981, under the quota of the 1,500 t factory."""
        return load("plant-1500", self._keys())

    def _keys(self) -> dict[str, Any]:
        return {"harvesters.behaviour": self.behaviour, "stock.growth": self.growth}


VERSIONS = {
    "main": Version(),
    "exact": Version(fixed=ANDERSON),
    "rings": Version(rings=True),
    "fox": Version(growth="fox"),
    "logit": Version(behaviour="logit"),
    "nearest": Version(behaviour="nearest"),
}


def keys_of(draw: Mapping[str, Any]) -> dict[str, Any]:
    """Return the scenario keys that a draw sets in the past and in the future."""
    return {
        "seed": int(draw["seed"]),
        "landscape.seed": int(draw["landscape"]),
        "landscape.capacity_t": float(draw["capacity_t"]),
        "stock.a": math.exp(draw["r"]),
    } | {f"harvesters.{prior.key}": float(draw[prior.key]) for prior in CREW_PRIORS}


def past_keys(draw: Mapping[str, Any], past: Scenario) -> dict[str, Any]:
    """Return the keys of a draw's history."""
    steps = past.harvest.harvest_per_product.items()
    scaled = {str(year): float(t * draw["harvest_factor"]) for year, t in steps}
    return keys_of(draw) | {"harvest.harvest_per_product": scaled}


def future_keys(draw: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of a draw's future, which starts from the last inventory."""
    return keys_of(draw) | {"stock.initial_t": min(STOCK_1981_T, float(draw["capacity_t"]))}
