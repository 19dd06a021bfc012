"""Each experiment in words: its ``title``, ``lead``, main ``table`` and further ``sections``."""

from types import ModuleType

from scenarios.experiments.outcome import Outcome
from scenarios.reports.experiments import calibrate, compare, msy, optimize, sensitivity, sweep

__all__ = ["calibrate", "compare", "lead", "msy", "optimize", "sensitivity", "sweep"]


def lead(report: ModuleType, outcome: Outcome) -> str:
    """Return an experiment's finding, with the resource named if it is not guayule."""
    text, resource = report.lead(outcome), outcome.scenario.resource
    is_clear = resource.is_guayule or resource.name in text
    return text if is_clear else f"{text} The resource is {resource.name}."
