"""What only the spatial model has, and each such cause's share of a difference."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario

UNEVEN, TRAVEL, KNOWLEDGE, WEATHER = (
    "uneven stands",
    "travel and access",
    "limited knowledge",
    "weather",
)
RATES = "uneven growth rates"
_SWITCHES: dict[str, dict[str, Any]] = {
    UNEVEN: {"landscape.even_stands": True},
    RATES: {"stock.growth_map": None},
    TRAVEL: {"harvesters.free_travel": True},
    KNOWLEDGE: {"harvesters.behaviour": "perfect-knowledge", "harvesters.mix": None},
    WEATHER: {"ecology.weather": None},
}


def causes_at_work(scenario: Scenario) -> list[str]:
    """Return the causes that are not already off."""
    crews, ground = scenario.harvesters, scenario.landscape
    informed = all(kind.behaviour == "perfect-knowledge" for kind, _ in crews.groups())
    off = {
        UNEVEN: ground.even_stands or ground.name == "uniform",
        RATES: not scenario.stock.growth_map,
        TRAVEL: crews.free_travel,
        KNOWLEDGE: informed or crews.free_travel,  # with one camp there is nothing to know
        WEATHER: not (scenario.ecology.weather and scenario.ecology.weather.varies),
    }
    return [cause for cause in _SWITCHES if not off[cause]]


def switched_off(scenario: Scenario, causes: frozenset[str]) -> Scenario:
    """Return a scenario without some causes."""
    changes = {key: value for cause in sorted(causes) for key, value in _SWITCHES[cause].items()}
    if TRAVEL in causes and scenario.survey:
        changes["survey.easy_bias"] = None  # no ground is easier than any other
    if RATES in causes:
        changes["stock.a"] = scenario.stock.curve(scenario.landscape.build()).a
    return load(scenario, changes)


def subsets(causes: Sequence[str]) -> list[frozenset[str]]:
    """Return every set of the causes, from none to all."""
    sizes = range(len(causes) + 1)
    return [frozenset(chosen) for size in sizes for chosen in combinations(causes, size)]


def shapley(value: Mapping[frozenset[str], Any]) -> dict[str, Any]:
    """Return what adding each cause to a set gains, as the mean over every order of adding them."""
    everyone = max(value, key=len)
    count = len(everyone)
    return {
        cause: sum(
            (value[before | {cause}] - value[before]) / (count * math.comb(count - 1, len(before)))
            for before in value
            if cause not in before
        )
        for cause in sorted(everyone)
    }
