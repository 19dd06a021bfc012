"""Each experiment in words: its ``title``, ``lead``, main ``table`` and further ``sections``."""

from scenarios.reports.experiments import calibrate, compare, msy, optimize, sensitivity, sweep

__all__ = ["calibrate", "compare", "msy", "optimize", "sensitivity", "sweep"]
