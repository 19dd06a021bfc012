"""Which header belongs to which column, and the unit that it states."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from landscapes.errors import InputError
from scenarios.tables.columns import DATE_WORDS, YEAR_WORDS, Column, TableOptions
from scenarios.tables.units import parse_mass, starts_unit
from scenarios.tables.words import Words, key_words, listed, quoted, words

YEAR = Column("year", YEAR_WORDS)
_DATE = Column("date", DATE_WORDS)

_BRACKETS = re.compile(r"[(\[{]([^(\[{)\]}]*)[)\]}]")
_PER_YEAR = (("per", "year"), ("per", "yr"), ("per", "ano"))
_DAILY = {"daily", "diario", "diaria", "day"}
# A header such as "index_cv" is about a column, and plainly not the column itself.
_REMARKS = listed(
    "cv, se, sd, error, low, lower, high, upper, min, max, id, name, code, type, note, notes, "
    "source, comment, nota, notas, fuente, nombre, tipo"
)


@dataclass(frozen=True)
class Header:
    """A header cell, split into the words outside brackets and the text inside them."""

    position: int
    text: str
    name: Words
    bracketed: str

    @classmethod
    def parse(cls, position: int, text: str) -> "Header":
        """Split a cell's text."""
        text = text.strip()
        inside = [part.strip() for part in _BRACKETS.findall(text) if key_words(part)]
        name = key_words(_BRACKETS.sub(" ", text))
        return cls(position, text, name[:-2] if name[-2:] in _PER_YEAR else name, " ".join(inside))

    def fits(self, column: Column) -> bool:
        """Tell whether this is one of a column's aliases, alone or followed by a unit."""
        if any(not rest or starts_unit(rest[0]) for rest in self.after_aliases(column)):
            return True
        # An alias that is itself a rate, as kg_per_worker_day is, also stands for that rate in lb.
        rate = parse_mass(self.name)
        if not rate or not rate[1]:
            return False
        return any(mass and mass[1] == rate[1] for mass in map(parse_mass, _aliases(column)))

    def after_aliases(self, column: Column) -> list[Words]:
        """Return the words that follow each alias that this header begins with."""
        aliases = _aliases(column)
        ends = range(1, len(self.name) + 1)
        return [self.name[end:] for end in ends if self.name[:end] in aliases]

    def unit(self, column: Column) -> str | None:
        """Return the unit stated in brackets, among the words, or both."""
        rest = min(self.after_aliases(column), key=len, default=self.name)
        if parse_mass(self.name):
            rest = tuple(word for word in self.name if (word,) not in _aliases(column))
        elif not rest:  # the whole header may be a name that ends in its unit, as shrub_t does
            rest = self.name[len(_without_mass(self.name)) :]
        starts = (at for at, word in enumerate(rest) if starts_unit(word) or word == "per")
        suffix = " ".join(rest[next(starts, len(rest)) :]).replace(" per ", "/")
        if _same_unit(suffix, self.bracketed):
            suffix = ""
        stated = f"{suffix} {self.bracketed}".strip()
        mass = parse_mass(key_words(stated))
        if mass and not mass[1] and _DAILY.intersection(self.name):
            return f"{stated}/day"
        return stated or None


def candidates(
    headers: Sequence[Header], columns: Sequence[Column], options: TableOptions
) -> dict[str, list[Header]]:
    """Return the headers that could be each column, the year among them."""
    named = {name: _named(headers, text) for name, text in options.names.items()}
    taken = {header for found in named.values() for header in found}
    free = [header for header in headers if header not in taken]
    found = {column.name: [h for h in free if h.fits(column)] for column in columns}
    years = [h for h in free if h.name in _aliases(YEAR)]
    return found | {"year": years or [h for h in free if h.name in _aliases(_DATE)]} | named


def assign(
    headers: Sequence[Header], columns: Sequence[Column], options: TableOptions, place: str
) -> dict[str, Header]:
    """Return the one header of each column that the table has.

    Raises:
        InputError: A column is missing, or it is unclear which header it has.
    """
    found = candidates(headers, columns, options)
    claimed = {header for fitting in found.values() for header in fitting}
    unclaimed = [header for header in headers if header not in claimed]
    assigned: dict[str, Header] = {}
    for column in (YEAR, *columns):
        name, key = column.name, options._column_key(column.name)
        match found[name]:
            case [header]:
                for other in (other for other in assigned if assigned[other] == header):
                    raise InputError(
                        f"{place}: the header {quoted(header.text)} is ambiguous: it could be "
                        f"{other} or {name}. Settle it with {options._column_key(other)} or {key}."
                    )
                assigned[name] = header
            case [_, *_] as several:
                alike = len({header.text for header in several}) == 1
                raise InputError(
                    f"{place}: the {name} column is ambiguous: {_listing(several)} all fit. "
                    + ("Rename all but one." if alike else f"Choose one with {key}.")
                )
            case _ if name in options.names:
                raise InputError(
                    f"{place}: no header is {quoted(options.names[name])}, which {key} names. "
                    f"The headers are {_listing(headers)}."
                )
            case _ if column.required:
                raise InputError(
                    f"{place}: there is no {name} column among the headers {_listing(headers)}. "
                    f"Name it with {key}."
                )
            case _:
                _refuse_near_miss(unclaimed, column, key, place)
    return assigned


def _refuse_near_miss(headers: Sequence[Header], column: Column, key: str, place: str) -> None:
    """Keep an optional column from being passed over because its header has an unknown word."""
    for header in headers:
        if header.after_aliases(column) and set(header.name).isdisjoint(_REMARKS):
            raise InputError(
                f"{place}: {quoted(header.text)} may or may not be the {column.name} column. "
                f"If it is, name it with {key}. If not, rename it."
            )


def _named(headers: Sequence[Header], text: str) -> list[Header]:
    """Find the header that a user named: as typed, else loosely, else without its unit."""
    return (
        [h for h in headers if h.text == text.strip()]
        or [h for h in headers if words(text) and words(h.text) == words(text)]
        or [h for h in headers if words(text) and words(_BRACKETS.sub(" ", h.text)) == words(text)]
        or [h for h in headers if h.name and key_words(text) in (h.name, _without_mass(h.name))]
    )


def _aliases(column: Column) -> frozenset[Words]:
    return _alias_words(column.name, *column.aliases)


@cache
def _alias_words(*aliases: str) -> frozenset[Words]:
    spelt = [key_words(alias) for alias in aliases]
    return frozenset(spelt + [_without_mass(alias) for alias in spelt]) - {()}


def _without_mass(name: Words) -> Words:
    return next((name[:at] for at in range(1, len(name)) if parse_mass(name[at:])), name)


def _same_unit(one: str, other: str) -> bool:
    first, second = key_words(one), key_words(other)
    return (parse_mass(first) or first) == (parse_mass(second) or second)


def _listing(headers: Sequence[Header]) -> str:
    return ", ".join(quoted(h.text) for h in headers[:12]) + (", ..." if headers[12:] else "")
