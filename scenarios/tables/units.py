"""Units of mass as headers spell them, and the factors between them."""

import re
from fractions import Fraction
from typing import Any, TypeVar

from landscapes.errors import InputError
from scenarios.tables.words import Words, key_words, listed, quoted

Amount = TypeVar("Amount", bound=Any)

_POUND_KG = Fraction("0.45359237")


def _spellings(sizes: dict[str, Fraction | int]) -> dict[Words, Fraction]:
    return {
        tuple(spelling.split()): Fraction(size)
        for spellings, size in sizes.items()
        for spelling in spellings.split(",")
    }


_MASS_KG = _spellings(
    {
        "g, gram, grams, gramos": Fraction(1, 1000),
        "kg, kgs, kilo, kilos, kilogram, kilograms, kilogramo, kilogramos": 1,
        "t, tonne, tonnes, tonelada, toneladas, tm, megagram, metric ton, metric tons": 1000,
        "metric tonne, metric tonnes, tonelada metrica, toneladas metricas": 1000,
        "kt, kilotonne, kilotonnes, kilotonelada, kilotoneladas, gg": 10**6,
        "megatonne, megatonnes, megatoneladas": 10**9,
        "lb, lbs, pound, pounds, libra, libras": _POUND_KG,
        "short ton, short tons, toneladas cortas": 2000 * _POUND_KG,
        "long ton, long tons, toneladas largas": 2240 * _POUND_KG,
    }
)
_SCALES = _spellings(
    {
        "thousand, thousands, mil, miles, 000, 000 s, 1000, 1000 s, 1 000, x 1000, 1e3": 1000,
        "million, millions, millon, millones, 1e6": 10**6,
    }
)
_AMBIGUOUS = {
    "ton": "metric, short or long tons",
    "tons": "metric, short or long tons",
    "mt": "metric tons or megatonnes",
    "mg": "milligrams or megagrams",
}
# In a yearly table, tonnes a year are tonnes. A daily take is always one worker's.
_PERIODS = {
    tuple(spelling.split()): period
    for spellings, period in {
        "year, yr, y, a, annum, ano": (),
        "day, d, dia, jornal, jornada, worker day, man day, person day, day worker": ("day",),
        "trabajador dia, dia trabajador, hombre dia, dia hombre, persona dia": ("day",),
    }.items()
    for spelling in spellings.split(",")
}
_OTHER_UNITS = listed(
    "$, €, £, %, usd, us, mxn, eur, pesos, dollars, dolares, cents, pct, percent, ha, km, m, k, "
    "day, days, dias, hours, horas, worker, trips, hooks, boats, bales, pacas, quintal, "
    "quintals, quintales, arrobas, cwt, oz, hundred, hundreds, billion, billions, ktons, kton"
)
_UNIT_IN_PROSE = re.compile(
    r"(?i)(?:^|\b(?:in|en|are|units?|unidad(?:es)?)\b|[(\[,:])(?=(.{1,40}))"
)
_INITIAL = re.compile(r"\b[A-Z]\.")
_FIRST_WORDS = {spelling[0] for spelling in (*_MASS_KG, *_SCALES)} | {*_AMBIGUOUS, *_OTHER_UNITS}


def starts_unit(word: str) -> bool:
    """Tell whether a word can begin a unit, even one that cannot be converted."""
    return word in _FIRST_WORDS


def parse_mass(unit: Words) -> tuple[Fraction, Words] | None:
    """Return a unit's size in kg and what it is counted per, or None if it is no mass."""
    scale, rest = _leading(_SCALES, unit)
    size_kg, rest = _leading(_MASS_KG, rest)
    if size_kg is None:
        return None
    if scale is None:
        scale, rest = _leading(_SCALES, rest)
    per = tuple(word for word in rest if word != "per")
    if per[1:]:  # as in "kg day-1"
        per = tuple(word for word in per if word != "1")
    return size_kg * (scale or 1), _PERIODS.get(per, per)


def convert(value: Amount, from_unit: str, to_unit: str) -> Amount:
    """Convert a mass, or a mass per day, given as a number or an array.

    >>> convert(1.5, "miles de toneladas", "t")
    1500.0

    Raises:
        InputError: A unit is unknown or ambiguous, or the two measure different things.
    """
    ratio = _factor(from_unit, to_unit)
    return value * float(ratio.numerator) / float(ratio.denominator)


def mentions_other_unit(prose: str, unit: str) -> bool:
    """Tell whether a title or a note, such as "Harvest in kg", gives a rival to a unit of mass."""
    want = parse_mass(key_words(unit))
    if want is None:
        return False
    for phrase in _UNIT_IN_PROSE.findall(_INITIAL.sub("", prose[:1000])):
        said = key_words(phrase)
        have = parse_mass(said)
        if have is None:
            if said and said[0].isalpha() and said[:1] in _SCALES:
                return True
        elif have[0] != want[0] and ("per" not in said[:4] or have[1] == want[1]):
            return True
    return False


def _factor(from_unit: str, to_unit: str) -> Fraction:
    """Return how many of the second unit make one of the first."""
    source, target = key_words(from_unit), key_words(to_unit)
    if source == target:
        return Fraction(1)
    have, want = parse_mass(source), parse_mass(target)
    if have and want and have[1] == want[1]:
        return have[0] / want[0]
    for unit, mass in ((from_unit, have), (to_unit, want)):
        for word in key_words(unit):
            if mass is None and word in _AMBIGUOUS:
                raise InputError(
                    f"The unit {quoted(unit)} is ambiguous: it may mean {_AMBIGUOUS[word]}. "
                    "Write t, kt, kg, lb, short tons or long tons."
                )
    raise InputError(f"The unit {quoted(from_unit)} cannot be converted to {to_unit}.")


def _leading(sizes: dict[Words, Fraction], unit: Words) -> tuple[Fraction | None, Words]:
    for length in (2, 1):
        if unit[:length] in sizes:
            return sizes[unit[:length]], unit[length:]
    return None, unit
