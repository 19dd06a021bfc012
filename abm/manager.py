"""Who surveys the stock and applies the rules."""

import math
from typing import TYPE_CHECKING

import numpy as np

from abm.rules import Plan

if TYPE_CHECKING:
    from abm.model import HarvestModel


class Manager:
    """Makes each year's plan from the rules in force and what is known of the stock."""

    def __init__(self, model: "HarvestModel", rng: np.random.Generator) -> None:
        self.rng = rng
        self.rules = []
        for key, rule in model.setup.all_rules().items():
            self.rules.append(rule.model_copy(deep=True))
            self.rules[-1].start(model, key)
        self.capacity_t = model.landscape.capacity_t
        self.known_t = math.nan
        self.findings: dict[str, float] = {}  # this year's survey, as columns of the record

    def plan(self, model: "HarvestModel") -> Plan:
        """Return the plan for the model's current year."""
        survey, year, true_t = model.setup.survey, model.year, model.stands.total_t
        if survey is None:
            self.known_t = true_t
        else:
            due = (year - model.setup.start_year) % survey.every_years == 0
            if due:
                self.known_t = survey.estimate_t(model.stands, model.country.ease, self.rng)
            surveyed_t = self.known_t if due else math.nan
            self.findings = {"stock_before_harvest_t": true_t, "surveyed_stock_t": surveyed_t}
        plan = Plan(year, self.known_t, self.capacity_t, model.stands.ground, model.ledger.latest)
        for rule in self.rules:
            if rule.holds_in(year):
                rule.apply(plan)
        return plan
