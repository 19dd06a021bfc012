"""What was read from a user's files, in words."""

from collections.abc import Iterable

from landscapes.reading.record import Reading
from landscapes.reading.words import quoted

_MOST_LISTED = 12


def reading_lines(readings: Iterable[Reading]) -> list[str]:
    """Return a few lines for each file. One that was read twice alike is told once."""
    lines = []
    for reading in {repr(each): each for each in readings}.values():
        parts = {
            "Used": [f"{purpose}: {quoted(name)}" for purpose, name in reading.used.items()],
            "Units": [f"{purpose}: {unit}" for purpose, unit in reading.units.items()],
            "No data": reading.nodata,
            "Left out": [quoted(name) for name in reading.left_out],
        }
        lines.append(f"Read {reading.file}")
        for label, items in parts.items():
            more = f" and {len(items) - _MOST_LISTED:,} more" if items[_MOST_LISTED:] else ""
            lines += [f"  {label:<10}{'; '.join(items[:_MOST_LISTED])}{more}"] if items else []
    return ["".join(filter(str.isprintable, line)) for line in lines]
