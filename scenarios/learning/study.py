"""Estimating the choice of place from a scenario's records, and testing it on later years."""

import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abm.crews.learning.places import Places
from abm.crews.learning.records import Records
from abm.crews.learning.terms import Terms
from landscapes.errors import InputError
from landscapes.grid import Floats
from scenarios.learning import crews
from scenarios.learning.baselines import BY_MARKET, Baselines
from scenarios.learning.choices import alternatives_to_draw, gather
from scenarios.learning.logit import Estimate, estimate
from scenarios.learning.moments import Moment, Moments
from scenarios.learning.scores import LEARNED, OneStep, overlap, squares
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario

Progress = Callable[[int, int], None]
_FEWEST_ROWS = 20
_ALIKE = 1.25  # simulated and recorded totals within this factor need no remark
_ALIKE_TRIPS = 3


class Skill(NamedTuple):
    """One forecast's scores: one step ahead, and running free."""

    log_score: float
    overlap: float
    overlap_by_km: dict[float, float]


@dataclass(frozen=True, eq=False)
class Trial:
    """Forecasts of the years that were kept back.

    Attributes:
        rows: How many were scored one step ahead.
        places: What the scores take for places.
        recorded: The harvest of those years by stand, or their rows if no amounts are given.
        forecasts: The same in proportion, by each forecast that runs free.
    """

    years: range
    rows: int
    replicates: int
    places: Places
    recorded: Floats
    forecasts: dict[str, Floats]
    skills: dict[str, Skill]


@dataclass(frozen=True, eq=False)
class Study:
    """What was learned.

    Attributes:
        given: The scenario as it was given.
        scenario: The same with learned crews, and with no records after those fitted.
        records: The rows that were fitted.
        drawn: How many alternatives were drawn for each row, or None if all were used.
    """

    given: Scenario
    scenario: Scenario
    records: Records
    markets: dict[str, tuple[float, float]]
    terms: Terms
    estimate: Estimate
    drawn: int | None
    trial: Trial | None


def study(
    scenario: Scenario,
    test_from: int | None,
    without: Collection[str],
    replicates: int,
    progress: Progress | None = None,
) -> Study:
    """Estimate from the records before a year, and score the forecasts of the rest."""
    if replicates < 1:
        raise InputError("--replicates must be 1 or more.")
    model = scenario.build_bare()
    if (records := model.records) is None:
        raise InputError(
            f'{scenario.origin.name} has no records to learn from. Add [records] with file = "..." '
        )
    fitted, kept_back = _split(records, test_from)
    behaviour = crews.untaught(model, fitted)
    names = crews.term_names(scenario, model, fitted, without)
    terms = behaviour.terms(model, names, crews.steps_per_year(fitted, len(model.stands.ground)))
    moments, drawn = Moments(model, records, terms), alternatives_to_draw(fitted, terms)
    by_choice, by_amount = Baselines(terms, False), Baselines(terms, True)
    draws, scoring = np.random.default_rng(scenario.seed).spawn(2)

    def noted(moment: Moment) -> Moment:
        for baselines in (by_choice, by_amount) if kept_back else ():
            baselines.note(moment.step, moment.rows)
        return moment

    choices = list(gather(map(noted, moments.until(fitted.years[-1])), terms, drawn, draws))
    if not choices:
        raise InputError(f"{records.file}: every row is on closed ground, so none is a choice.")
    found = estimate(choices, terms.names)
    del choices
    learned = crews.with_learned_crews(scenario, behaviour, terms, found.values)
    _compare_trips(learned, terms, fitted)
    trial = None
    if kept_back:
        learned = load(learned, {"records.end_year": fitted.years[-1]})
        stands = model.stands
        simple = by_amount.maps(stands.ground.capacity_t if records.sample else stands.stock_t)
        harvest_t, open_share = _run_free(learned, kept_back, replicates, progress)
        forecasts = {LEARNED: harvest_t} | {name: open_share * simple[name] for name in simple}
        places = Places(stands.ground, model.zones if scenario.zones else None)
        one_step = OneStep(terms, found.values, places, len(kept_back), scoring)
        for moment in moments.until(kept_back.years[-1]):
            one_step.add(moment, by_choice)
            by_choice.note(moment.step, moment.rows)
        trial = _judge(kept_back, terms, one_step, forecasts, replicates)
    moments.warn_of_barred()
    markets = model.markets.places if scenario.names_markets else {}
    return Study(scenario, learned, fitted, markets, terms, found, drawn, trial)


def _split(records: Records, test_from: int | None) -> tuple[Records, Records | None]:
    years = records.years
    fitted = records if test_from is None else records.within(range(years.start, test_from))
    later = None if test_from is None else records.within(range(test_from, years.stop))
    if len(records) and later is not None and not (len(fitted) and len(later)):
        raise InputError(
            f"--test-from {test_from} must leave rows both to fit and to test, and the records "
            f"cover {years[0]}-{years[-1]}."
        )
    if len(fitted) < _FEWEST_ROWS:
        raise InputError(
            f"{records.file}: {len(fitted)} rows are too few to learn from. At least "
            f"{_FEWEST_ROWS} are needed."
        )
    return fitted, later


def _run_free(
    learned: Scenario, kept_back: Records, replicates: int, progress: Progress | None
) -> tuple[Floats, Floats]:
    """Return each stand's mean harvest in the test years, and the share of them that it is open."""
    years, mean_t, open_share = kept_back.years, np.zeros(1), np.zeros(1)
    for done in range(replicates):
        with _said_already():
            model = learned.model_copy(update={"seed": learned.seed + done}).build_bare()
            while (year := model.year) <= years[-1]:
                model.step()
                if year in years:
                    mean_t = mean_t + model.stands.harvest_t / replicates
                    open_share = open_share + ~model.stands.closed / (replicates * len(years))
        model.discard()
        if progress:
            progress(done + 1, replicates)
    if kept_back.harvest_t is not None and not kept_back.sample:
        ratio = mean_t.sum() / (kept_back.harvest_t.sum() or np.nan)
        if ratio > _ALIKE or ratio < 1 / _ALIKE:
            warnings.warn(
                f"In {years[0]}-{years[-1]} the learned crews took {ratio:.2g} times the recorded "
                "harvest. For a fair test, give [harvest] the yearly totals as a schedule.",
                stacklevel=1,
            )
    return mean_t, open_share


@contextmanager
def _said_already() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        yield


def _judge(
    kept_back: Records,
    terms: Terms,
    one_step: OneStep,
    forecasts: dict[str, Floats],
    replicates: int,
) -> Trial:
    if not one_step.rows:
        raise InputError(f"{kept_back.file}: every row of the test years is on closed ground.")
    recorded = terms.places.spread(terms.places.tally(kept_back.place, kept_back.amount))
    groups = {} if kept_back.by_zone else squares(terms.landscape)
    log_scores, skills = one_step.log_scores(), {}
    for name in sorted(log_scores, key=lambda name: name != LEARNED):
        # Running free, nobody knows the markets of later trips.
        forecast = forecasts["past_shares" if name == BY_MARKET else name]
        skills[name] = Skill(
            log_scores[name],
            overlap(forecast, recorded, one_step.scored.of_stand),
            {km: overlap(forecast, recorded, group) for km, group in groups.items()},
        )
    years, places = kept_back.years, one_step.scored
    return Trial(years, one_step.rows, replicates, places, recorded, forecasts, skills)


def _compare_trips(learned: Scenario, terms: Terms, records: Records) -> None:
    """Habit and recent work act through single trips, so their size matters."""
    if records.are_trips and records.harvest_t is not None and records.harvest_t.any():
        ratio = crews.trip_t(learned, terms) / records.harvest_t.mean()
        if ratio > _ALIKE_TRIPS:
            warnings.warn(
                f"A simulated trip takes about {ratio:,.0f} times as much as a recorded one, so "
                "a run's map rests on few trips. Lower harvesters.crew_size, "
                "trip_days or max_take_kg. The coefficients do not depend on them.",
                stacklevel=1,
            )
