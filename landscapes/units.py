"""Units of weight and area as people spell them, and units that a user names herself."""

import re

_MASSES_T = {
    r"t|Mg|(?i:(metric)?ton(ne|elada)?s?|megagrams?)": 1.0,
    r"(?i:kgs?|kilo(gram)?s?)": 1e-3,
    r"g|(?i:grams?)": 1e-6,
    r"kt|Gg": 1e3,
    r"(?i:lbs?|pounds?)": 0.45359237e-3,
}
_AREAS_HA = {"ha|hect[aá]r(e|ea)s?": 1.0, "m2?": 1e-4, "km2?": 100.0, "ac|acres?": 0.40468564224}
_SHORT = {r"cubic met(re|er)|m\^3": "m3", r"ind(iv)?\.?": "individual"}


def mass_t(word: str) -> float | None:
    """Return the tonnes in a unit, or None if it is no weight."""
    return look_up("t" if word == "T" else word, _MASSES_T)


def area_ha(word: str) -> float | None:
    """Return the hectares in a unit, or None if it is no area."""
    return look_up(word.lower().replace("²", "2").replace("^", ""), _AREAS_HA)


def look_up(word: str, sizes: dict[str, float]) -> float | None:
    """Return the size whose pattern a word matches, whatever spaces it holds."""
    word = word.replace(" ", "")
    return next((size for pattern, size in sizes.items() if re.fullmatch(pattern, word)), None)


def singular(unit: str) -> str:
    """Return the name of one of a unit: "individual" for "individuals", "box" for "boxes"."""
    return re.sub(r"(?<=[cs]h)es$|(?<=x)es$|(?<=\w[^su])s$", "", unit)


def same_unit(one: str, other: str) -> bool:
    """Return whether two words name one unit, as "Individuals" and "ind", or "m³" and "m3"."""
    return _plain(one) == _plain(other)


def _plain(unit: str) -> str:
    word = singular(unit.strip().casefold().replace("³", "3"))
    return next((short for long, short in _SHORT.items() if re.fullmatch(long, word)), word)
