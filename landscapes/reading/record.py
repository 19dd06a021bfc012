"""What was read from each of a user's files. Commands print it, and summaries keep it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

_collectors: ContextVar[tuple[list["Reading"], ...]] = ContextVar("collectors", default=())
# Runs share maps and records without reading them again, so they look up those readings here.
LATEST: dict[str, "Reading"] = {}


@dataclass
class Reading:
    """How a file was understood. Its reader fills this in as it goes.

    Attributes:
        file: Its name, without folders.
        used: The column, field, layer, band or sheet that was taken for each purpose.
        units: The unit that each purpose's numbers were taken to be in.
        nodata: The values that were taken to mean no data.
        left_out: The columns or fields that were not used.
    """

    file: str
    used: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    nodata: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def use(self, purpose: str, *names: str) -> None:
        """Note the columns or fields that were taken for a purpose. Several were summed."""
        self.used[purpose] = " + ".join(names)
        self.left_out = [name for name in self.left_out if name not in names]

    def announce(self, identity: str | None = None) -> "Reading":
        """Hand this to everyone who is collecting, and keep it in ``LATEST`` if it has a name."""
        if identity:
            LATEST[identity] = self
        for readings in _collectors.get():
            readings.append(self)
        return self


@contextmanager
def collecting() -> Iterator[list[Reading]]:
    """Yield a list that gains each reading made within the block."""
    readings: list[Reading] = []
    token = _collectors.set((*_collectors.get(), readings))
    try:
        yield readings
    finally:
        _collectors.reset(token)
