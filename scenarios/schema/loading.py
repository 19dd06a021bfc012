"""From a name or a file to a checked scenario."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from landscapes.errors import InputError
from landscapes.reading.record import collecting
from scenarios.checksums import checksum
from scenarios.schema import toml
from scenarios.schema.borrowing import is_elsewhere
from scenarios.schema.files import Layer, read_layers, with_paths
from scenarios.schema.merging import Patch, Table, merge, nest
from scenarios.schema.messages import explain
from scenarios.schema.plugins import load_plugin
from scenarios.schema.scenario import Origin, Scenario
from scenarios.schema.sources import OWN, source_of, trace
from scenarios.schema.table_values import read_tables


def load(
    scenario: str | PathLike[str] | Scenario,
    changes: Mapping[str, Any] | None = None,
    *,
    plugins: Iterable[str | PathLike[str]] = (),
) -> Scenario:
    """Return a checked scenario.

    Args:
        scenario: A bundled name, the path of a TOML file or of a result folder, or a scenario.
        changes: Keys to set on top of it, such as ``{"seed": 3, "harvesters.crew_size": 5}``.
            None unsets a key, and True or False switches a section on or off.
        plugins: Python files with behaviours, rules, growth laws or processes. They are run.

    Raises:
        InputError: The message names the file, the key and what to change.
    """
    files = [Path(plugin) for plugin in plugins]
    for plugin in files:
        load_plugin(plugin)
    if isinstance(scenario, Scenario):
        origin = scenario.origin
        layers = [Layer(origin.name, scenario.to_table())]
    else:
        layers = _file_layers(scenario if isinstance(scenario, str) else Path(scenario))
        origin = Origin(layers[-1].label)
    if changes:
        label = f"{origin.name} as changed"
        toml.check_depth(nested := nest(changes), label)
        layers.append(Layer(label, with_paths(nested, Path(), label)))
    sources = trace(origin.sources, layers[isinstance(scenario, Scenario) :])
    table: Table = {}
    with collecting() as readings:
        for layer in layers:
            if _patches_years(layer.table):  # the years must be there to be patched
                files += read_tables(table, layers)
            table = merge(table, layer.table, Scenario)
        files += [layer.path for layer in layers if layer.path] + read_tables(table, layers)
    for key in ("format", "extends"):
        if changes and key in changes:
            raise InputError(f"{key} can be set only in the scenario file.")
    try:
        loaded = Scenario.model_validate(table)
    except ValidationError as error:
        raise explain(error, layers) from None
    checksums = origin.checksums | {path.absolute(): checksum(path) for path in files}
    changed, read = origin.changes | dict(changes or {}), (*origin.readings, *readings)
    loaded._origin = Origin(origin.name, changed, checksums, sources, read)
    if is_elsewhere(loaded) and source_of(sources, ["fitted"]) not in (OWN, None):
        return loaded.model_copy(update={"fitted": ()})  # they were fitted to another's record
    return loaded


def parse_value(text: str) -> Any:
    """Return a value typed on the command line: TOML if it is that, ``none``, or else text."""
    if text.strip().lower() == "none":
        return None
    try:
        return toml.parse(f"value = {text}", "--set")["value"]
    except ValueError:
        return text.strip()


def _patches_years(table: Any) -> bool:
    return isinstance(table, Patch) and any(k.isdigit() or _patches_years(table[k]) for k in table)


def _file_layers(name: str | Path) -> list[Layer]:
    *parents, own = read_layers(name)
    for parent in parents:  # these describe the parent, and may not be true of the child
        parent.table.pop("title", None)
        parent.table.pop("description", None)
    own.table.setdefault("title", Path(own.label).stem)
    return [*parents, own]
