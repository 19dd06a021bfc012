"""The sheets of an xlsx workbook."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from pathlib import Path
from xml.parsers.expat import ExpatError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from landscapes.errors import InputError, suggest
from scenarios.tables.columns import TableOptions
from scenarios.tables.sheets import Cell, Row, Sheet
from scenarios.tables.xlsx_survey import Faults, Survey

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_DAMAGE = (
    CalamineError,
    EOFError,
    ExpatError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
)


def workbook_sheets(data: bytes, path: Path, options: TableOptions) -> list[Sheet]:
    """Return the sheet that the user named, or else all the visible ones."""
    with _refusing_damage(path):
        survey = Survey(zipfile.ZipFile(io.BytesIO(data)), path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if options.sheet is None:
        names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    else:
        wanted = options.sheet.strip().casefold()
        names = [sheet.name for sheet in sheets if sheet.name.strip().casefold() == wanted]
        if not names:
            raise InputError(
                f"{path} has no sheet {options.sheet!r} ({options._key('sheet')}). "
                + suggest(options.sheet, book.sheet_names)
            )
    if not names:
        raise InputError(f"{path} has no visible sheet. Name one with {options._key('sheet')}.")

    places = {name: f"{path}, sheet {name!r}" for name in names}

    @lru_cache(maxsize=1)
    def load(name: str) -> tuple[Faults, CalamineSheet]:
        with _refusing_damage(path):
            return survey.check_sheet(name, places[name]), book.get_sheet_by_name(name)

    def rows(name: str) -> Iterator[Row]:
        faults, sheet = load(name)
        # The rows start at the sheet's first, but the cells at the first column in use.
        left = sheet.start[1] if sheet.start else 0
        for number, values in enumerate(sheet.iter_rows() if sheet.start else (), 1):
            cells: list[Cell] = [*[""] * left, *map(_cell, values)]
            for position, fault in faults.get(number, ()):
                cells += [""] * (position + 1 - len(cells))
                cells[position] = fault
            yield number, cells

    return [Sheet(places[name], partial(rows, name), name=name) for name in names]


def _cell(value: object) -> Cell:
    if isinstance(value, (str, float)):
        return value
    return float(value) if type(value) is int else str(value)


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(
            f"{path} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ) from None
