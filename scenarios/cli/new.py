"""``guayule new``."""

from pathlib import Path
from typing import Annotated

import typer

from landscapes.errors import InputError
from scenarios.cli.console import print_json
from scenarios.cli.options import Json, Plugins, Seed, Settings, load_scenario


def command(
    name: Annotated[str, typer.Argument(help="The file to write. It gains .toml if need be.")],
    source: Annotated[
        str, typer.Option("--from", metavar="SCENARIO", help="The scenario to start from.")
    ] = "plant-1500",
    settings: Settings = None,
    seed: Seed = None,
    plugins: Plugins = None,
    json: Json = False,
) -> None:
    """Write a commented scenario file to edit.

    Example: guayule new my-factory --from plant-1500
    """
    from scenarios.schema.template import template

    path = Path(name if name.endswith(".toml") else f"{name}.toml")
    if path.exists():
        raise InputError(f"{path} exists already and was left as it is. Choose another name.")
    scenario = load_scenario(source, settings, seed, plugins)
    fresh = {"title": path.stem, "description": ""}
    own = {key: text for key, text in fresh.items() if key not in scenario.origin.changes}
    text = template(scenario.model_copy(update=own), path.parent)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("x", encoding="utf-8") as file:
        file.write(text)
    if json:
        print_json({"path": path})
    else:
        typer.echo(f"Wrote {path}. Edit it, then: guayule run {path}")
