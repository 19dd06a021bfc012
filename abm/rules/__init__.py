"""Harvest rules. Each class registers itself by name, and any of them combine."""

from abm.rules import effort, feedback, ground, terms, tonnage
from abm.rules.base import HarvestRule
from abm.rules.plan import Plan

__all__ = ["HarvestRule", "Plan", "effort", "feedback", "ground", "terms", "tonnage"]
