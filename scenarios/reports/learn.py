"""What was learned from records, and how well it forecasts, in words."""

import math
from collections.abc import Sequence
from pathlib import Path

from abm.crews.learning.terms import DISTANCES
from scenarios.learning.baselines import BY_MARKET, RECENT_YEARS
from scenarios.learning.logit import FEWEST_CLUSTERS
from scenarios.learning.scores import LEARNED
from scenarios.learning.study import Study, Trial
from scenarios.learning.summary import SCORES, beaten, best_simple
from scenarios.reports.page import Picture, Section, write_page
from scenarios.results.rounding import count, span

_ROWS_PER_TERM = 10
_TESTS = {"log_score": "one step ahead", "overlap": "running free"}
_MEANINGS = {
    "haul_km": "Haul to market, in km of level ground",
    "fullness": "Log of the share of the carrying capacity that is left",
    "capacity": "Log of the carrying capacity per hectare",
    "edge": "Log of the distance to the edge of the stands",
    "roughness": "Roughness, as a rank from -0.5 to 0.5",
    "height": "Elevation, as a rank from -0.5 to 0.5",
    "height_squared": "That rank squared: below 0, middling heights are liked",
    "relief": "Height above the ground around, in hundreds of metres",
    "habit_last": "Log of the nearness to the crew's own last trip",
    "worked_distance": "Log of the distance to ground already worked",
}
_SCORING = (
    "The log score is the mean log of the chance given to the place that was then chosen, knowing "
    "only earlier rows: 0 is perfect, and a gain of 0.7 doubles the chance. Overlap is the share "
    "of the harvest that a forecast puts in the right {places}, with no row of the test years "
    "known: 1 is perfect. The learned forecast is the mean of {runs} of the scenario."
)
_MAPS = (
    "Where harvest was taken in {years}, and where it was forecast before those years. In the "
    "last map, red ground was forecast too much and blue ground too little."
)
_SCALES = "The free-running forecasts, scored on squares. Larger squares forgive near misses."


def lead(study: Study) -> str:
    """Return the finding. If a simple forecast wins, that comes first."""
    years, trial = study.records.years, study.trial
    fitted = f"Fitted to {count(len(study.records), 'row')} of {span(years[0], years[-1])}"
    if not trial:
        return f"{fitted}. A fit is not a test: score it on later years with --test-from YEAR."
    names, lost, sentences = forecast_names(study), beaten(trial), []
    for score in sorted(SCORES, key=lambda score: score not in lost):
        rival, label = best_simple(trial, score), score.replace("_", " ")
        own, other = (f"{getattr(trial.skills[n], score):.2f}" for n in (LEARNED, rival))
        verdict = "only draw" if own == other else "win"
        sentences.append(
            f"A simple forecast wins {_TESTS[score]}: the {label} is {other} for "
            f"{names[rival].lower()}, and {own} for the learned crews."
            if score in lost
            else f"The learned crews {verdict} {_TESTS[score]}: their {label} is {own}, against "
            f"{other} for {names[rival].lower()}, the best simple forecast."
        )
    return f"{' '.join(sentences)} {fitted}, and tested on {span(trial.years[0], trial.years[-1])}."


def forecast_names(study: Study) -> dict[str, str]:
    """Return each forecast's name for people."""
    scales = study.terms.scales
    recent = f"{RECENT_YEARS} years" if scales.steps_per_year == 1 else "year"
    blurs = zip(DISTANCES[1:], scales.km, strict=True)
    return {
        LEARNED: "Learned crews",
        "past_shares": "Past shares",
        "recent_shares": f"Shares of the last {recent}",
        BY_MARKET: "Past shares of the same market",
    } | {f"blurred_{distance}": f"The past blurred over {km:g} km" for distance, km in blurs}


def coefficient_table(study: Study) -> list[list[str]]:
    """Return each term's coefficient, error and meaning, header first."""
    found, km = study.estimate, study.terms.scales.km
    meanings = dict(_MEANINGS)
    for distance, around in zip(
        DISTANCES, ("here", *(f"within about {k:g} km" for k in km)), strict=True
    ):
        meanings[f"recent_{distance}"] = f"Log of recent work {around}"
        meanings[f"latest_{distance}"] = f"Log of the last few weeks' work {around}"
        meanings[f"habit_{distance}"] = f"Log of the share of the crew's own last trips {around}"
    return [["Term", "Coefficient", "Standard error", "Meaning"]] + [
        [
            name,
            f"{value:.3g}",
            "unknown" if math.isnan(found.errors[name]) else f"{found.errors[name]:.2g}",
            meanings.get(name, f"Your map, maps.{name}"),
        ]
        for name, value in found.values.items()
    ]


def skill_table(study: Study, trial: Trial) -> list[list[str]]:
    """Return every forecast's scores, header first."""
    names, sides = forecast_names(study), list(trial.skills[LEARNED].overlap_by_km)
    places = "zones" if trial.places.grouped else "stands"
    sides = sides[0 if trial.places.grouped else 1 :][:4]
    header = ["Forecast", "Log score", f"Overlap: {places}", *(f"{km:g} km" for km in sides)]
    rows = [header]
    for name, skill in trial.skills.items():
        scores = skill.log_score, skill.overlap, *(skill.overlap_by_km[km] for km in sides)
        rows.append([names[name], *(f"{score:.2f}" for score in scores)])
    return rows


def cautions(study: Study) -> list[str]:
    """Return what the records could not tell."""
    found = study.estimate
    said = [
        f"The records cannot separate {name} from {_listed(kept)}. It is left out, and its effect "
        "is counted in with the rest."
        for name, kept in found.aliased.items()
    ]
    said += [
        f"The records can hardly separate {_listed(group)}. Read them together, or drop one with "
        "--without."
        for group in found.entangled
    ]
    if len(study.records) < _ROWS_PER_TERM * len(found.values):
        said.append(
            f"{len(study.records)} rows are few for {len(found.values)} terms, so the fit may "
            "follow chance. Drop some with --without, and test on later years."
        )
    if found.unbounded:
        said.append(
            f"Some choices are predicted perfectly by {_listed(found.unbounded)}, so only the sign "
            "can be trusted, and not the size or the standard error."
        )
    if any(map(math.isnan, found.errors.values())):
        said.append(
            f"Standard errors need rows from {FEWEST_CLUSTERS} or more times, districts or crews."
        )
    return said


def notes(study: Study) -> list[str]:
    """Return what was left out of the estimate or changed in the scenario."""
    said, before, after = [], study.given.harvesters, study.scenario.harvesters
    if constant := study.estimate.constant:
        said.append(f"Left out, as the same at every place: {_listed(constant)}.")
    if after.reach_km < before.walking_reach_km:
        said.append(
            f"Learned crews work where they choose, so their reach_km is {after.reach_km:g}, in "
            f"place of {'free travel' if before.free_travel else f'{before.reach_km:g}'}."
        )
    return said


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def write_report(study: Study, warned: Sequence[str], folder: Path) -> None:
    """Write ``report.html`` and its figures."""
    sections = _test_sections(study, study.trial) if study.trial else []
    reading = (
        "A place's chance goes as its open area times the exponential of the sum of each term "
        "times its coefficient. Above 0, a term draws crews. These are associations, not causes."
    )
    table = coefficient_table(study)
    sections.append(Section("Coefficients", [reading, *notes(study)], table, warnings=warned))
    sections.append(Section("Method", [_method(study)]))
    write_page(folder, f"Where crews go: {study.scenario.title}", lead(study), sections)


def _test_sections(study: Study, trial: Trial) -> list[Section]:
    from scenarios.figures.learn import forecast_maps, skill_by_scale

    names, years = forecast_names(study), span(trial.years[0], trial.years[-1])
    rival = best_simple(trial, "overlap")
    maps = forecast_maps(study.terms.landscape, trial, rival, names, study.markets)
    pictures = [Picture("forecast", maps, _MAPS.format(years=years))]
    scoring = _SCORING.format(
        places="zone" if trial.places.grouped else "stand", runs=count(trial.replicates, "run")
    )
    skill = []
    if len(trial.skills[LEARNED].overlap_by_km) > 1:
        skill = [Picture("skill-by-scale", skill_by_scale(trial, names), _SCALES)]
    return [
        Section("Forecast and record", pictures=pictures),
        Section("Skill", [scoring], skill_table(study, trial), skill),
    ]


def _method(study: Study) -> str:
    records, scales = study.records, study.terms.scales
    often = "once" if scales.steps_per_year == 1 else f"{scales.steps_per_year} times"
    among = "zones" if records.by_zone else "stands"
    return (
        f"A conditional logit among the open {among}, fitted by maximum likelihood"
        + (f" on {study.drawn} alternatives drawn for each row. " if study.drawn else ". ")
        + ("Each row is one choice. " if records.are_trips else "Rows count by their harvest. ")
        + f"Terms are worked out {often} a year from earlier rows, and recent work fades by half "
        f"in {scales.memory_years:g} years. Each standard error is the largest of those clustered "
        f"by time, by squares of {scales.km[-1]:g} km, by both, and by crew where crews are named."
    )
