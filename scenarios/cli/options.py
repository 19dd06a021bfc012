"""Arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A bundled name or the path of a TOML file.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="SECTION.KEY=VALUE", help="Change a key. Repeatable."),
]
Seed = Annotated[int | None, typer.Option("--seed", help="The run's seed.")]
Plugins = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Your own behaviours or rules. Repeatable."),
]
