"""``guayule scenarios``."""

from scenarios.cli.console import print_json, print_table
from scenarios.cli.options import Json


def command(json: Json = False) -> None:
    """List the bundled scenarios.

    Example: guayule scenarios
    """
    from scenarios.schema.catalogue import bundled

    if json:
        print_json([{"name": name, "description": line} for name, line in bundled().items()])
    else:
        print_table(["Name", "Question"], bundled().items())
