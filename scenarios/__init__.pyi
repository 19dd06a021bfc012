from .experiments.refit import refit_aggregate
from .figures.viewer.page import Viewer
from .results.folder import InputError  # from landscapes; a lazy stub needs a relative import
from .schema.loading import load
from .schema.scenario import Scenario
from .verbs.experiments import Experiment, calibrate, compare, msy, optimize, sensitivity, sweep
from .verbs.fit import fit
from .verbs.learn import Learning, learn
from .verbs.opening import open_result
from .verbs.reproduce import reproduce
from .verbs.run import Result, run
from .verbs.simulation import Simulation

__all__ = [
    "Experiment",
    "InputError",
    "Learning",
    "Result",
    "Scenario",
    "Simulation",
    "Viewer",
    "calibrate",
    "compare",
    "fit",
    "learn",
    "load",
    "msy",
    "open_result",
    "optimize",
    "refit_aggregate",
    "reproduce",
    "run",
    "sensitivity",
    "sweep",
]
