"""Units of weight and area as people spell them, and units that a user names herself."""

import re

from landscapes.reading.units import parse_amount

_SHORT = {r"cubic met(re|er)|m\^3": "m3", r"ind(iv)?\.?": "individual"}


def mass_t(word: str) -> float | None:
    """Return the tonnes in a unit, or None if it is no weight."""
    kind, size = parse_amount(word) or (None, None)
    return size if kind == "t" else None


def area_ha(word: str) -> float | None:
    """Return the hectares in a unit, or None if it is no area."""
    kind, size = parse_amount(f"t/{word}") or (None, 1)
    return 1 / size if kind == "t/ha" else None


def singular(unit: str) -> str:
    """Return the name of one of a unit: "individual" for "individuals", "box" for "boxes"."""
    return re.sub(r"(?<=[cs]h)es$|(?<=x)es$|(?<=\w[^su])s$", "", unit)


def same_unit(one: str, other: str) -> bool:
    """Return whether two words name one unit, as "Individuals" and "ind", or "m³" and "m3"."""
    return _plain(one) == _plain(other)


def _plain(unit: str) -> str:
    word = singular(unit.strip().casefold().replace("³", "3"))
    return next((short for long, short in _SHORT.items() if re.fullmatch(long, word)), word)
