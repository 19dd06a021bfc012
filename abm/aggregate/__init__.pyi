from . import anderson, barlow, economics, logistic, restocking
from .diagnostics import RankedFit, Retrospective, compare_models, retrospective
from .fitting import Fit, fit_series
from .growth import GROWTH_LAWS, GrowthLaw
from .outlook import Outlook, project_posterior
from .posterior import Posterior, fit_posterior
from .profile import Interval
from .record import cedros_rubber
from .series import Series
from .uncertainty import Bootstrap, Projection, bootstrap, profile_intervals, project

__all__ = [
    "GROWTH_LAWS",
    "Bootstrap",
    "Fit",
    "GrowthLaw",
    "Interval",
    "Outlook",
    "Posterior",
    "Projection",
    "RankedFit",
    "Retrospective",
    "Series",
    "anderson",
    "barlow",
    "bootstrap",
    "cedros_rubber",
    "compare_models",
    "economics",
    "fit_posterior",
    "fit_series",
    "logistic",
    "profile_intervals",
    "project",
    "project_posterior",
    "restocking",
    "retrospective",
]
