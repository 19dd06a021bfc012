from .experiments.calibration import calibrate
from .experiments.comparison import compare
from .experiments.indices import sensitivity
from .experiments.optimization import optimize
from .experiments.outcome import Experiment
from .experiments.sweeping import sweep
from .experiments.yields import msy
from .fitting.assessment import fit
from .papers.reproduction import reproduce
from .results.folder import InputError  # from landscapes; a lazy stub needs a relative import
from .results.result import Result
from .runs.single import run
from .schema.loading import load
from .schema.scenario import Scenario

__all__ = [
    "Experiment",
    "InputError",
    "Result",
    "Scenario",
    "calibrate",
    "compare",
    "fit",
    "load",
    "msy",
    "optimize",
    "reproduce",
    "run",
    "sensitivity",
    "sweep",
]
