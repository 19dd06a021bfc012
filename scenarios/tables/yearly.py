"""The one reader of yearly tables: harvest schedules, prices, observations and series to fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from landscapes.errors import InputError, suggest
from scenarios.tables.columns import Column, TableOptions
from scenarios.tables.headers import Header, assign
from scenarios.tables.layout import Body, Heading, find_heading, read_body
from scenarios.tables.numbers import Numbers, without_currency
from scenarios.tables.sheets import Sheet, read_bytes, text_sheets
from scenarios.tables.units import convert, mentions_other_unit, parse_mass
from scenarios.tables.words import key_words, quoted
from scenarios.tables.years import check_years

_DEFAULTS = TableOptions()
_ZIP_START = b"PK\x03\x04"
_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Table:
    """A yearly table, as read.

    Attributes:
        frame: Sorted by its whole-number `year`, with a float column for each column found.
        units: For each column found, the unit that its header stated, or None. The frame holds
            the column's own unit where it has one.
    """

    frame: pd.DataFrame
    units: dict[str, str | None]


def read_yearly(
    path: str | PathLike[str],
    columns: Sequence[Column],
    options: TableOptions = _DEFAULTS,
    *,
    repeats: bool = False,
) -> Table:
    """Read the years and some columns of numbers from a CSV, TSV or xlsx file.

    Args:
        path: A local file. Its content shows its format, whatever its name ends in.
        columns: The columns to look for. Any others in the file are left alone.
        options: What the user said about the file.
        repeats: Whether a year may have several rows. They keep the file's order.

    Raises:
        InputError: The file is unreadable, too large or ambiguous, or a cell is not a finite
            number of zero or more. The message names the place and the option that settles it.
    """
    known = ["year", *(column.name for column in columns)]
    for name in options.names:
        if name not in known:
            raise InputError(f"{options._column_key(name)} names no column. {suggest(name, known)}")

    heading = _choose_heading(Path(path), columns, options)
    place = heading.sheet.place
    headers = assign(heading.headers, columns, options, f"{place}, row {heading.number}")
    found = [column for column in columns if column.name in headers]
    body = read_body(heading, headers)
    years = np.array(body.years, dtype=np.int64)
    check_years(years, body.rows, place, repeats)

    values = _read_numbers(heading.sheet, body, found, headers, options)
    units = {}
    for column in found:
        header = headers[column.name]
        if column.name in body.units:
            header = Header.parse(header.position, f"{header.text} ({body.units[column.name]})")
        units[column.name] = stated = header.unit(column)
        where = f"{place}, row {heading.number}, column {quoted(header.text)}"
        if column.unit and stated:
            values[column.name] = _converted(values[column.name], stated, column.unit, where)
        elif column.unit:
            _refuse_unit_in_prose(body.notes, column.unit, where)

    order = np.argsort(years, kind="stable")
    ordered = {name: series[order] for name, series in ({"year": years} | values).items()}
    return Table(pd.DataFrame(ordered), units)


def _open(path: Path, options: TableOptions) -> list[Sheet]:
    data = read_bytes(path)
    if data.startswith(_OLD_OFFICE_START):
        raise InputError(
            f"{path} is an old .xls workbook, or has a password. Save it as plain xlsx or CSV."
        )
    if data.startswith(_ZIP_START):
        from scenarios.tables.workbooks import workbook_sheets  # text files need no calamine

        return workbook_sheets(data, path, options)
    return text_sheets(data, path, options)


def _choose_heading(path: Path, columns: Sequence[Column], options: TableOptions) -> Heading:
    """Find the sheet, or the delimiter, under which the file has the header asked for."""
    headings, errors = [], []
    for sheet in _open(path, options):
        try:
            if heading := find_heading(sheet, columns, options):
                headings.append(heading)
        except InputError as error:
            if sheet.name is not None:
                raise
            errors.append(error)  # quotation marks may go astray under the wrong delimiter
    complete = [heading for heading in headings if heading.score[0]]
    if errors and not complete:
        raise errors[0]
    if not headings:
        raise InputError(f"{path} is empty.")
    sheets = [repr(heading.sheet.name) for heading in complete if heading.sheet.name is not None]
    if len(sheets) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(sheets)} each hold such a table. "
            f"Choose one with {options._key('sheet')}."
        )
    return max(headings, key=lambda heading: heading.score)


def _read_numbers(
    sheet: Sheet,
    body: Body,
    columns: Sequence[Column],
    headers: dict[str, Header],
    options: TableOptions,
) -> dict[str, NDArray[np.float64]]:
    def numbers(column: Column) -> Numbers:
        def locate(at: int) -> str:
            header = quoted(headers[column.name].text)
            return f"{sheet.place}, row {body.rows[at]}, column {header}, year {body.years[at]}"

        cells = body.cells[column.name]
        is_mass = parse_mass(key_words(column.unit or ""))
        return Numbers(
            cells if is_mass else without_currency(cells), locate, options._key("decimal")
        )

    texts = {column.name: numbers(column) for column in columns}
    marks = {mark for text in texts.values() for mark in text.marks}
    return {
        column.name: texts[column.name].read(options.decimal, marks, sheet.delimiter, column.blanks)
        for column in columns
    }


def _converted(
    values: NDArray[np.float64], stated: str, expected: str, where: str
) -> NDArray[np.float64]:
    try:
        with np.errstate(over="raise"):
            return convert(values, stated, expected)
    except InputError as error:
        raise InputError(f"{where}: {error} This column is read in {expected}.") from None
    except FloatingPointError:
        raise InputError(f"{where}: a value is too large to convert to {expected}.") from None


def _refuse_unit_in_prose(texts: Sequence[str], expected: str, where: str) -> None:
    """Refuse a bare header under a title such as "Harvest in kg": it may or may not apply."""
    for text in texts:
        if mentions_other_unit(text, expected):
            raise InputError(
                f"{where}: the header has no unit, and {quoted(text)} speaks of one that is "
                f"not {expected}. Put the column's unit in brackets after its header."
            )
