"""Where the header is, and which rows under it are data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from landscapes.errors import InputError
from scenarios.tables import limits
from scenarios.tables.columns import Column, TableOptions
from scenarios.tables.headers import Header, candidates
from scenarios.tables.numbers import is_blank
from scenarios.tables.sheets import Cell, Row, Sheet
from scenarios.tables.units import parse_mass
from scenarios.tables.words import key_words, quoted, words
from scenarios.tables.years import parse_year

_HEADER_WITHIN_ROWS = 1000
_HEADER_WITHIN_CELLS = 50_000
_LONGEST_HEADER = 200
_SUMMARY = re.compile(
    r"\W*(?:(?:grand? |sub-?)?total(?:e?s)?\b.*"
    r"|(?:suma?|mean|average|median?|promedio|m[aáií][xn](?:imum|imo)?)[\W\d]*)",
    re.IGNORECASE,
)
_SPAN_OF_YEARS = re.compile(r"\d{4} ?[-–] ?\d{4}")
# Such as "Compiled by J. Ruiz, 1993", which a comma splits into a label and a figure.
_CITATION = re.compile(r"[^\W\d]\D*\b(by|from|after|on|por|de|según) \D+\d{0,2}", re.IGNORECASE)
_CITED_YEAR = re.compile(r"(1[6-9]|20)\d\d\b")
_NOTE = re.compile(r"\s*(#+\s|(sources?|notes?|fuentes?|notas?)\b)", re.IGNORECASE)
_FIGURE = re.compile(r"[^\w]*\d")
_TWO_FIGURES = re.compile(r"\s*\d[\d.]*[\s,;|]+\d")
_WORD = re.compile(r"[^\W\d_]{2,}")


@dataclass(frozen=True)
class Heading:
    """The row of a sheet that looks most like its header.

    Attributes:
        score: Whether it has the year and every required column, how many of the columns it
            has, and how many of its cells are words.
        width: Its number of cells, empty ones included.
    """

    sheet: Sheet
    number: int
    headers: list[Header]
    score: tuple[bool, int, int]
    width: int


@dataclass
class Body:
    """The rows of data, by column, and the text found around them."""

    cells: dict[str, list[Cell]]
    rows: list[int] = field(default_factory=list)
    years: list[int] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def find_heading(sheet: Sheet, columns: Sequence[Column], options: TableOptions) -> Heading | None:
    """Return the best header row above the data, or None if the sheet is empty."""
    needed = {"year", *options.names, *(column.name for column in columns if column.required)}
    best, year_at = None, None
    seen = 0
    for number, cells in islice(sheet.rows(), _HEADER_WITHIN_ROWS):
        if year_at is not None and year_at < len(cells) and parse_year(cells[year_at]) is not None:
            break
        texts = {at: str(cell) for at, cell in enumerate(cells) if cell != ""}
        if not texts:
            continue
        seen += len(texts)
        if seen > _HEADER_WITHIN_CELLS:
            break
        headers = [Header.parse(at, text[:_LONGEST_HEADER]) for at, text in texts.items()]
        found = {name: fit for name, fit in candidates(headers, columns, options).items() if fit}
        complete = needed <= found.keys() and len(found) > bool(columns)
        score = (complete, len(found), sum(not _FIGURE.match(text) for text in texts.values()))
        if best is None or score > best.score:
            best = Heading(sheet, number, headers, score, len(cells))
            year_at = found["year"][0].position if complete else None
    return best


def read_body(heading: Heading, assigned: dict[str, Header]) -> Body:
    """Gather the rows of data. A row is left out only if it is plainly a note or a total."""
    place = heading.sheet.place
    year_at = assigned["year"].position
    positions = {name: header.position for name, header in assigned.items() if name != "year"}
    body = Body({name: [] for name in positions}, notes=_title(heading, year_at, positions))
    kept = [(body.cells[name].append, at) for name, at in positions.items()]
    interruption: Row | None = None
    for number, cells in _rows_below(heading, year_at):
        year = parse_year(cells[year_at])
        if year is not None and not (year_at and _is_note(cells, positions)):
            if interruption:
                raise _not_a_year(place, interruption, assigned["year"])
            body.rows.append(number)
            body.years.append(year)
            for keep, at in kept:
                keep(cells[at])
            continue
        texts = [text for cell in cells if (text := str(cell).strip())]
        if (
            all(map(is_blank, texts))
            or _is_summary(cells[year_at], texts)
            or _repeats(heading, texts)
        ):
            continue
        values = {name: cells[at] for name, at in positions.items() if not is_blank(cells[at])}
        if _NOTE.match(str(cells[year_at])) or _is_note(cells, positions):
            body.notes.extend(texts)
        elif not body.rows and not body.units and _is_unit_row(cells[year_at], values):
            body.units = {name: str(cell).strip(" ()[]") for name, cell in values.items()}
        elif _may_be_data(cells[year_at], values, texts[0]) or (values and not body.rows):
            raise _not_a_year(place, (number, cells), assigned["year"])
        else:
            body.notes.extend(texts)
            if body.rows and not interruption:
                interruption = (number, cells)
    if not body.rows:
        raise InputError(f"{place}: there is no data under the header in row {heading.number}.")
    return body


def _title(heading: Heading, year_at: int, positions: dict[str, int]) -> list[str]:
    """Return the text above the header, and refuse data there, as a sort can leave it."""
    texts = []
    for number, cells in heading.sheet.rows():
        if number >= heading.number:
            break
        values = {name: cells[at] for name, at in positions.items() if at < len(cells)}
        if year_at < len(cells) and parse_year(cells[year_at]) and _has_figures(values):
            raise InputError(
                f"{heading.sheet.place}, row {number}: this looks like data, but the header is "
                f"below it, in row {heading.number}. Move the header up, or remove this row."
            )
        texts += [str(cell) for cell in cells if cell != ""]
    return texts


def _rows_below(heading: Heading, year_at: int) -> Iterator[Row]:
    """Yield the rows under the header at its full width, and refuse one that has spilt over."""
    sheet, width = heading.sheet, heading.width
    named = heading.headers[-1].position + 1
    usual_length = None
    for number, cells in sheet.rows():
        if number <= heading.number or not cells:
            continue
        length = len(cells)
        if length < width:
            limits.check_size(sheet.place, number * width, limits.MAX_CELLS, "cells")
            cells = [*cells, *[""] * (width - length)]
        worth_checking = sheet.delimiter and (length > named or usual_length is None)
        if worth_checking and parse_year(cells[year_at]) is not None:
            usual_length = usual_length or length
            if _spills(cells, heading, usual_length):
                raise InputError(
                    f"{sheet.place}, row {number}: there are more cells than the {named} headers. "
                    f"If a value holds {sheet.delimiter!r}, put it in quotation marks."
                )
        yield number, cells


def _spills(cells: Sequence[Cell], heading: Heading, usual_length: int) -> bool:
    if any(str(cell).strip() for cell in cells[heading.width :]):
        return True
    if heading.sheet.delimiter != ",":
        return False
    # An unquoted 1,234 can push a cell into an unnamed column, or an empty one off the end.
    unnamed = cells[heading.headers[-1].position + 1 :]
    if unnamed and _FIGURE.match(str(unnamed[0])):
        return True
    return len(cells) > max(heading.width, usual_length)


def _has_figures(values: dict[str, Cell]) -> bool:
    return any(_FIGURE.match(str(cell)) for cell in values.values())


def _is_note(cells: Sequence[Cell], positions: dict[str, int]) -> bool:
    """Tell "Source: Ruiz, 1993", whose year lands in the year column, from a row of data."""
    if not _NOTE.match(str(cells[0])):
        return False
    return not _has_figures({name: cells[at] for name, at in positions.items()})


def _is_summary(year: Cell, texts: list[str]) -> bool:
    unlabelled = is_blank(year) or _SPAN_OF_YEARS.fullmatch(str(year).strip())
    return bool(_SUMMARY.fullmatch(texts[0] if unlabelled else str(year)))


def _is_unit_row(year: Cell, values: dict[str, Cell]) -> bool:
    if not values or re.search(r"\d", str(year)):
        return False
    return all(
        not _FIGURE.match(text) or parse_mass(key_words(text)) for text in map(str, values.values())
    )


def _may_be_data(year: Cell, values: dict[str, Cell], first: str) -> bool:
    if _TWO_FIGURES.match(first):  # a row typed with another delimiter
        return True
    if figures := [str(cell) for cell in values.values() if _FIGURE.match(str(cell))]:
        cites = _NOTE.match(first) or _CITATION.fullmatch(first[:_LONGEST_HEADER])
        undated = str(year).strip() in ("", first)
        return not (cites and undated and len(figures) == 1 and _CITED_YEAR.match(figures[0]))
    label = str(year)
    return bool(re.search(r"\d", label)) and not _WORD.search(label)


def _repeats(heading: Heading, texts: list[str]) -> bool:
    if len(texts) != len(heading.headers):
        return False
    return all(words(text) == words(h.text) for text, h in zip(texts, heading.headers, strict=True))


def _not_a_year(place: str, row: Row, header: Header) -> InputError:
    number, cells = row
    cell = cells[header.position]
    cause = f"{quoted(cell)} is not a year" if str(cell).strip() else "the year is missing"
    return InputError(
        f"{place}, row {number}, column {quoted(header.text)}: {cause}. Write the year in full, "
        "as in 1905. If the row is not data, write 'Total' or 'Note' in that cell."
    )
