"""Who surveys the stock and applies the rules."""

import math
from collections.abc import Mapping

import numpy as np

from abm.management.plan import Plan, Setting
from abm.management.rules import HarvestRule
from abm.management.survey import Survey
from abm.stock.stands import Stands
from landscapes.grid import Floats


class Manager:
    """Makes each year's plan from the rules in force and what is known of the stock."""

    def __init__(
        self,
        rules: Mapping[str, HarvestRule],
        setting: Setting,
        survey: Survey | None,
        stands: Stands,
        ease: Floats,
        rng: np.random.Generator,
    ) -> None:
        self.setting, self.survey = setting, survey
        self.stands, self.ease, self.rng = stands, ease, rng
        self.rules = {key: rule.model_copy(deep=True) for key, rule in rules.items()}
        for key, rule in self.rules.items():
            rule.prepare(setting, key)
        self.capacity_t = setting.landscape.capacity_t
        self.known_t = math.nan
        self.findings: dict[str, float] = {}  # this year's survey, as columns of the record

    def plan(self, year: int, last_year: Mapping[str, float]) -> Plan:
        """Return a year's plan, given last year's row of the record."""
        survey, true_t = self.survey, self.stands.total_t
        if survey is None:
            self.known_t = true_t
        else:
            due = (year - self.setting.years.start) % survey.every_years == 0
            if due:
                self.known_t = survey.estimate_t(self.stands, self.ease, self.rng)
            surveyed_t = self.known_t if due else math.nan
            self.findings = {"stock_before_harvest_t": true_t, "surveyed_stock_t": surveyed_t}
        plan = Plan(year, self.known_t, self.capacity_t, self.stands.ground, last_year)
        for rule in self.rules.values():
            if rule.holds_in(year):
                rule.apply(plan)
        return plan
