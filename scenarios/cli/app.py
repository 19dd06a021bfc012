"""The list of commands, and the one place where errors become exit codes."""

import signal
import sys
import warnings
from importlib import import_module

import typer

from landscapes.errors import InputError
from scenarios.cli.console import inert, say, tolerate_any_encoding
from scenarios.cli.readings import telling_readings

# Each is a module of this package with a function named `command`.
COMMANDS: tuple[str, ...] = (
    "run",
    "explore",
    "scenarios",
    "new",
    "reproduce",
    "fit",
    "learn",
    "landscape",
    "sweep",
    "compare",
    "msy",
    "calibrate",
    "sensitivity",
    "optimize",
)

app = typer.Typer(
    help="Simulate the harvest of a wild resource on a map, beside the aggregate models.",
    epilog="Example: guayule run cedros-history --out results/history",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _group() -> None:
    pass


for _name in COMMANDS:
    app.command(_name)(import_module(f"scenarios.cli.{_name}").command)


def main() -> None:
    """Run the command line."""
    tolerate_any_encoding()
    warnings.formatwarning = lambda message, *_, **__: inert(f"Warning: {message}\n")
    # As an exception, a polite kill lets half-written folders be cleared away.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    try:
        with telling_readings(quiet="--json" in sys.argv):
            app(prog_name="guayule")
    except InputError as error:
        say(f"Error: {error}", err=True)
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"Error: {place}{error.strerror or error}", err=True)
        sys.exit(2)
    except MemoryError:
        say(
            "Error: this needs more memory than there is. Try larger cells or fewer crews.",
            err=True,
        )
        sys.exit(2)
    except Exception as error:
        from scenarios.schema.plugins import users_fault

        if not (message := users_fault(error)):
            raise
        say(f"Error: {message}", err=True)
        sys.exit(2)
