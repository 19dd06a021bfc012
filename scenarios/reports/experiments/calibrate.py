"""The report of a calibration."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from scenarios.experiments.calibration import FRESH_SEEDS, MOST_OBSERVATIONS
from scenarios.experiments.outcome import Outcome, settings
from scenarios.experiments.ranges import Range
from scenarios.reports.page import Picture, Section
from scenarios.results.rounding import count, figure, with_interval

_MOST_SCALES = 4


def title(outcome: Outcome) -> str:
    """Return the page's heading."""
    return f"Calibration: {outcome.scenario.title}"


def lead(outcome: Outcome) -> str:
    """Return the finding."""
    summary = outcome.summary
    verdict = "The data narrow every parameter to at most half of its range's spread."
    if summary["open"]:
        verdict = f"The data leave open: {', '.join(summary['open'])}."
    text = f"The best fit has {settings(summary['fit'])}. {verdict}"
    if scales := summary["scales"]:
        shown = [f"{name} by {scale:.4g}" for name, scale in scales.items()][:_MOST_SCALES]
        more = "" if len(scales) == len(shown) else ", and others as in summary.json"
        text += f" To meet an index, the model's figures are multiplied: {', '.join(shown)}{more}."
    if "posterior_runs" in summary:
        text += (
            f" The posterior's {summary['posterior_runs']:,} runs are worth "
            f"{count(round(summary['effective_particles']), 'effective draw')}."
        )
    return text


def table(outcome: Outcome) -> list[list[str]]:
    """Return the main table, header first."""
    predictions = outcome.tables["predictions"]
    if len(predictions) > MOST_OBSERVATIONS:
        return _by_quantity(predictions)
    sampled = "median" in predictions
    rows = [["Observation", "Use", "Recorded", f"Median of {FRESH_SEEDS} fresh seeds (range)"]]
    rows[0] += ["Posterior (90% interval, with error)"] * sampled
    for row in predictions.to_dict("records"):
        fit = with_interval(row["fit"], row["fit_lowest"], row["fit_highest"])
        use = "fitted" if row["fitted"] else "predicted"
        rows.append([row["observation"], use, figure(row["observed"]), fit])
        if sampled:
            rows[-1].append(
                with_interval(row["median"], row["low_with_error"], row["high_with_error"])
            )
    return rows


def _by_quantity(predictions: pd.DataFrame) -> list[list[str]]:
    rows = [["Observations", "Use", "Root mean square miss, in errors", "Within two errors"]]
    kinds = [predictions.quantity, predictions.zone.notna(), predictions.fitted]
    for (quantity, zoned, fitted), misses in predictions.miss_in_errors.groupby(kinds, sort=False):
        rows.append(
            [
                f"{quantity}{' by zone' * int(zoned)}, {count(len(misses), 'value')}",
                "fitted" if fitted else "predicted",
                figure((misses**2).mean() ** 0.5),
                f"{(misses.abs() <= 2).mean():.0%}",
            ]
        )
    return rows


def sections(outcome: Outcome, ranges: Sequence[Range]) -> list[Section]:
    """Return the fit to the record, and what it says of each key."""
    from scenarios.figures import experiments as draw

    tables, sampled = outcome.tables, "posterior" in outcome.tables
    rows = [["Parameter", "Range", "Fit", *["Posterior (90% interval)"] * sampled, "Spread left"]]
    for key in tables["parameters"].to_dict("records"):
        row = [key["key"], f"{key['range_low']:g} to {key['range_high']:g}", f"{key['fit']:g}"]
        row += [with_interval(key["median"], key["low"], key["high"])] if sampled else []
        rows.append([*row, f"{key['share_left']:.0%}" + ", open" * key["open"]])
    source = "the slopes at the best fit, which is a local measure"
    if sampled:
        source = "the posterior"
    note = (
        "The spread left is a parameter's uncertainty given the data, as a share of its whole "
        f"range, with the others free. It comes from {source}. Above 50% it is left open. "
        "scenario.toml holds the best fit."
    )
    caption = "How far the fitted model lies from each observation."
    misses = Picture("fit", draw.misses(tables["predictions"]), caption)
    caption = "The posterior across each range, and the best fit (line)."
    keys = [Picture("posterior", draw.posterior(outcome, ranges), caption)] if sampled else []
    found = [Section("Against the record", pictures=[misses]), Section("Keys", [note], rows, keys)]
    if check := outcome.summary.get("emulator_check"):
        found.append(Section("The emulator against real runs", [_verdict(check)]))
    return found + ([_left_out(tables["left_out"])] if "left_out" in tables else [])


def _verdict(check: Mapping[str, Any]) -> str:
    miss = (
        "An emulator chose where to run. On well-fitting runs that it had not seen, it missed its "
        f"hardest observation by {check['miss_in_errors']:.2f} of that observation's error, the "
        "model's own chance included. "
    )
    if check["passed"]:
        return miss + (
            "Every draw is a real run, weighted by its own likelihood, so that miss does not enter "
            f"the intervals. The heaviest run holds {check['largest_weight']:.1%} of the weight."
        )
    return miss + (
        f"By their own likelihoods, one run would hold {check['largest_weight']:.0%} of the "
        "weight. So emulator weighs the runs instead, and the intervals are unconfirmed."
    )


def _left_out(table: pd.DataFrame) -> Section:
    rows = [["Left out", "Recorded", "Predicted (90% interval, with error)", "Effective draws"]]
    for row in table.to_dict("records"):
        predicted = with_interval(row["median"], row["low_with_error"], row["high_with_error"])
        worth = f"{row['effective_particles']:.0f}"
        rows.append([row["observation"], figure(row["observed"]), predicted, worth])
    return Section("Each observation, predicted from the others", table=rows)
