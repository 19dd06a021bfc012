"""Every command ends by saying what it read from the user's files."""

from collections.abc import Iterator
from contextlib import contextmanager

from landscapes.reading.record import collecting
from scenarios.cli.console import say
from scenarios.reports.readings import reading_lines


@contextmanager
def telling_readings(*, quiet: bool = False) -> Iterator[None]:
    """Print the readings made within a block, unless it fails. JSON holds them already."""

    def tell() -> None:
        if readings and not quiet:
            say("\n".join(["", *reading_lines(readings)]))

    with collecting() as readings:
        try:
            yield
        except SystemExit as stop:
            if stop.code in (None, 0, 1):  # an experiment with failed runs still has a result
                tell()
            raise
        tell()
