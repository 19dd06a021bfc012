"""A scenario whose policy changes in one year."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from landscapes.errors import InputError
from scenarios.schema.loading import load
from scenarios.schema.scenario import Scenario


def from_year(scenario: Scenario, changes: Mapping[str, Any], year: int) -> Scenario:
    """Return a scenario with keys changed, whose changed rules hold only from a year on.

    Each rule that they replace stays, under a name of its own, and ends the year before.
    """
    changed = load(scenario, changes)
    if changed.end_year < year:
        raise InputError(f"The run has reached {year}. Give an end_year of {year} or later.")
    if year == scenario.start_year:
        return changed
    old, new = (
        {None: table["harvest"], **table.get("rules", {})}
        for table in (scenario.to_table(), changed.to_table())
    )
    dated: dict[str | None, Any] = {}
    for name in old | new:
        before, after = old.get(name), new.get(name)
        if before == after:
            continue
        if before and before.get("start_year", year - 1) < year:
            last_year = min(before.get("end_year", year), year - 1)
            dated[f"{name or 'harvest'}-before-{year}"] = before | {"end_year": last_year}
        if after:
            dated[name] = {"start_year": max(after.get("start_year", year), year)}
    harvest = dated.pop(None, {})
    branch = load(changed, {"harvest": harvest, "rules": dated})
    branch._origin = replace(changed.origin, changes=changed.origin.changes | {"from year": year})
    return branch
