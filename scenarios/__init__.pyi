from .fitting.assessment import fit
from .papers.reproduction import reproduce
from .results.folder import InputError
from .results.result import Result
from .runs.single import run
from .schema.loading import load
from .schema.scenario import Scenario

__all__ = ["InputError", "Result", "Scenario", "fit", "load", "reproduce", "run"]
