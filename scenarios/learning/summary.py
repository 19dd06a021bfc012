"""A study's figures, as ``--json`` prints them and as tables."""

from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from abm.crews.learning.places import Places
from scenarios.learning.scores import LEARNED
from scenarios.learning.study import Skill, Study, Trial

SCORES = ("log_score", "overlap")


def best_simple(trial: Trial, score: str) -> str:
    """Return the name of the simple forecast that does best by one of ``SCORES``."""
    simple = (name for name in trial.skills if name != LEARNED)
    return max(simple, key=lambda name: getattr(trial.skills[name], score))


def beaten(trial: Trial) -> dict[str, str]:
    """Return each score by which a simple forecast wins, with that forecast."""
    best = {score: best_simple(trial, score) for score in SCORES}
    own = trial.skills[LEARNED]
    return {s: name for s, name in best.items() if getattr(trial.skills[name], s) > getattr(own, s)}


def summarise(study: Study) -> dict[str, Any]:
    """Return the coefficients, what could not be separated, and any test."""
    found, years = study.estimate, study.records.years
    summary = {
        "title": study.scenario.title,
        "years": [years[0], years[-1]],
        "rows": len(study.records),
        "coefficients": {n: {"value": v, "se": found.errors[n]} for n, v in found.values.items()},
        "inseparable": [[*kept, name] for name, kept in found.aliased.items()] + found.entangled,
        "left_out": [*found.constant, *found.aliased],
        "unbounded": found.unbounded,
        "scales_km": list(study.terms.scales.km),
        "memory_years": study.terms.scales.memory_years,
        "alternatives_drawn": study.drawn,
        "version": version("guayule"),
    }
    if trial := study.trial:
        simple = {name: _scores(skill) for name, skill in trial.skills.items()}
        summary["test"] = simple.pop(LEARNED) | {
            "years": [trial.years[0], trial.years[-1]],
            "rows": trial.rows,
            "places": "zones" if trial.places.grouped else "stands",
            "replicates": trial.replicates,
            "beaten_by": beaten(trial),
            "baselines": simple,
        }
    return summary


def _scores(skill: Skill) -> dict[str, Any]:
    return skill._asdict() | {
        "overlap_by_km": {f"{k:g}": v for k, v in skill.overlap_by_km.items()}
    }


def tables(study: Study) -> dict[str, pd.DataFrame]:
    """Return the coefficients, and with a test each place's share by every forecast."""
    found, trial = study.estimate, study.trial
    rows = [(name, value, found.errors[name]) for name, value in found.values.items()]
    made = {"coefficients": pd.DataFrame(rows, columns=["term", "value", "se"])}
    if trial:
        places = trial.places
        maps = {"recorded": trial.recorded} | trial.forecasts
        shares = {name: places.total(values) / (values.sum() or 1) for name, values in maps.items()}
        table = pd.DataFrame(_labels(study, places) | shares)
        made["forecast"] = table[places.area_ha > 0].reset_index(drop=True)
    return made


def _labels(study: Study, places: Places) -> dict[str, Any]:
    if not (places.grouped and study.scenario.zones):
        return {"x_km": places.x_km, "y_km": places.y_km}
    labels = study.scenario.zones.lay(study.terms.landscape).labels
    return {"zone": np.resize(np.array(labels, object), len(places))}
