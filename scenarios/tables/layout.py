"""Where the header is, and which rows under it are data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from landscapes.errors import InputError
from scenarios.tables.columns import Column, TableOptions
from scenarios.tables.headers import Header, candidates
from scenarios.tables.numbers import is_blank
from scenarios.tables.sheets import Cell, Row, Sheet
from scenarios.tables.words import quoted, words
from scenarios.tables.years import parse_year

_HEADER_WITHIN_ROWS = 1000
_HEADER_WITHIN_CELLS = 50_000
_LONGEST_HEADER = 200
_SUMMARY = re.compile(
    r"\W*(grand? |sub-?)?"
    r"(totals?|totales|sum|suma|mean|average|median|media|promedio|m[aáií][xn](imum|imo)?)\b",
    re.IGNORECASE,
)
_NOTE = re.compile(r"\s*(#+\s|(sources?|notes?|fuentes?|notas?)\b)", re.IGNORECASE)
_FIGURE = re.compile(r"[^\w]*\d")
_TWO_FIGURES = re.compile(r"\s*\d[\d.]*[\s,;|]+\d")
_WORD = re.compile(r"[^\W\d_]{2,}")


@dataclass(frozen=True)
class Heading:
    """The row of a sheet that looks most like its header.

    Attributes:
        score: Whether it has the year and every required column, then how many columns it has.
        width: Its number of cells, empty ones included.
        title: The text above it.
    """

    sheet: Sheet
    number: int
    headers: list[Header]
    score: tuple[bool, int]
    width: int
    title: list[str]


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
    above: list[str] = []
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
        if best is None or (complete, len(found)) > best.score:
            best = Heading(sheet, number, headers, (complete, len(found)), len(cells), above.copy())
            year_at = found["year"][0].position if complete else None
        above.extend(texts.values())
    return best


def read_body(heading: Heading, assigned: dict[str, Header]) -> Body:
    """Gather the rows of data. A row is left out only if it is plainly a note or a total."""
    place = heading.sheet.place
    year_at = assigned["year"].position
    positions = {name: header.position for name, header in assigned.items() if name != "year"}
    body = Body({name: [] for name in positions})
    kept = [(body.cells[name].append, at) for name, at in positions.items()]
    interruption: Row | None = None
    for number, cells in _rows_below(heading, year_at):
        year = parse_year(cells[year_at])
        if year is not None and not (year_at and _is_dated_note(cells, positions)):
            if interruption:
                raise _not_a_year(place, interruption, assigned["year"])
            body.rows.append(number)
            body.years.append(year)
            for keep, at in kept:
                keep(cells[at])
            continue
        texts = [text for cell in cells if (text := str(cell).strip())]
        if all(map(is_blank, texts)) or _SUMMARY.match(texts[0]) or _repeats(heading, texts):
            continue
        values = {name: cells[at] for name, at in positions.items() if not is_blank(cells[at])}
        if _NOTE.match(texts[0]) and (year_at == 0 or not _has_figures(values)):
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


def _is_dated_note(cells: Sequence[Cell], positions: dict[str, int]) -> bool:
    """Tell "Source: Ruiz, 1993", whose year lands in the year column, from a row of data."""
    if not _NOTE.match(str(cells[0])):
        return False
    return not _has_figures({name: cells[at] for name, at in positions.items()})


def _is_unit_row(year: Cell, values: dict[str, Cell]) -> bool:
    has_words = all(re.search(r"[^\W\d_]|[$€£%]", str(cell)) for cell in values.values())
    return bool(values) and has_words and not re.search(r"\d", str(year))


def _may_be_data(year: Cell, values: dict[str, Cell], first: str) -> bool:
    if _TWO_FIGURES.match(first):  # a row typed with another delimiter
        return True
    if _has_figures(values):
        return True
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
        "as in 1905. If the row is not data, begin it with 'Total' or 'Note'."
    )
