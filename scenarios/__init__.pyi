from .results.folder import InputError  # from landscapes; a lazy stub needs a relative import
from .schema.loading import load
from .schema.scenario import Scenario
from .verbs.experiments import Experiment, calibrate, compare, msy, optimize, sensitivity, sweep
from .verbs.fit import fit
from .verbs.learn import Learning, learn
from .verbs.reproduce import reproduce
from .verbs.run import Result, run

__all__ = [
    "Experiment",
    "InputError",
    "Learning",
    "Result",
    "Scenario",
    "calibrate",
    "compare",
    "fit",
    "learn",
    "load",
    "msy",
    "optimize",
    "reproduce",
    "run",
    "sensitivity",
    "sweep",
]
