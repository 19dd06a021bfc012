"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from landscapes.errors import InputError

if TYPE_CHECKING:
    from scenarios.schema.scenario import Scenario

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A bundled name or the path of a TOML file.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="SECTION.KEY=VALUE", help="Change a parameter of the scenario. Repeatable."
    ),
]
Refit = Annotated[
    bool,
    typer.Option("--refit", help="First fit the aggregate model to the scenario's record."),
]
Seed = Annotated[int | None, typer.Option("--seed", help="The run's seed.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option(
        "--plugin",
        metavar="FILE.py",
        help="Your own parts of the model. Repeatable.",
    ),
]


def load_scenario(
    name: str, settings: list[str] | None, seed: int | None, plugins: list[Path] | None
) -> "Scenario":
    """Return the scenario that a command's argument and flags describe."""
    from scenarios.cli.console import announce_compiling
    from scenarios.schema.loading import load, parse_value

    changes = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not (key and equals):
            raise InputError(f"--set {setting}: write it as section.key=value, as in stock.a=1.25.")
        changes[key.strip()] = parse_value(value)
    if seed is not None:
        changes["seed"] = seed
    announce_compiling()
    return load(name, changes, plugins=plugins or ())


def refitted(scenario: "Scenario", refit: bool) -> "Scenario":
    """Return a scenario as ``--refit`` leaves it."""
    if not refit:
        return scenario
    from scenarios.experiments.refit import refit_aggregate

    return refit_aggregate(scenario)
