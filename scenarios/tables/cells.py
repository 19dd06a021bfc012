"""Any table of a user's: its header, and its cells as numbers or as text."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from landscapes.errors import InputError, suggest
from landscapes.reading.record import Reading
from landscapes.reading.units import (
    convert,
    mentions_other_unit,
    names_unit,
    parse_amount,
    parse_mass,
)
from landscapes.reading.words import key_words, listed, quoted
from scenarios.tables.columns import Column, TableOptions
from scenarios.tables.headers import YEAR, Header, check_named, choose
from scenarios.tables.heading import FIGURE, Heading, find_heading
from scenarios.tables.layout import read_body
from scenarios.tables.numbers import Numbers, is_blank, without_currency
from scenarios.tables.sheets import Cell
from scenarios.tables.years import check_years, parse_year

# These may head an amount, or the name or number of a stock or of a row.
_ALSO_LABELS = listed("stock, stocks, inventory, inventario, index, indice")


class Cells:
    """A table whose columns have been found. Whatever is read from it is noted in ``reading``.

    Attributes:
        found: The headers of each column that the table has. Several are summed, unless the
            column wants them apart.
        others: The headers that no column took.
        rows: The number of each row of data, as an editor or a spreadsheet shows it.
        years: Each row's year.
    """

    def __init__(
        self, heading: Heading, columns: Sequence[Column], options: TableOptions, reading: Reading
    ) -> None:
        self._heading, self._options, self.reading = heading, options, reading
        self.place, headers = heading.sheet.place, heading.headers
        check_named(headers, options, heading.place)
        could_be = {column: heading.found.get(column.name, []) for column in columns}
        self.found: dict[str, list[Header]] = {}
        for column, each in could_be.items():
            if column is YEAR or (column.required and not each):
                self.found["year"] = choose(column, each, headers, options, heading.place)
        dated = self.found["year"][0] if self.found else None
        self._amounts = [h for column, each in could_be.items() if not column.text for h in each]
        self._body = read_body(heading, dated, [header.position for header in self._amounts])
        self.rows, self.years = self._body.rows, np.array(self._body.years, dtype=np.int64)

        taken: dict[Header, str] = {}
        for column, each in could_be.items():
            if not (column.text or column.name in options.names):
                each = [header for header in each if not self._is_label(header, column)]
            for header in choose(column, each, headers, options, heading.place, self._is_sum):
                if (other := taken.setdefault(header, column.name)) != column.name:
                    keys = " or ".join(map(options._column_key, (other, column.name)))
                    raise InputError(
                        f"{heading.place}: the header {quoted(header.text)} is ambiguous: it could "
                        f"be {other} or {column.name}. Settle it with {keys}."
                    )
        self.found = {name: [h for h in taken if taken[h] == name] for name in taken.values()}
        self.others = [header for header in headers if header not in taken]
        reading.left_out = [header.text for header in headers]
        if heading.sheet.name:
            reading.used["sheet"] = heading.sheet.name
        if dated:
            reading.use("year", dated.text)

    def locate(self, at: int, header: Header | None = None) -> str:
        """Name a row of data, counted from 0, or one of its cells."""
        year = f", year {self.years[at]}" if "year" in self.found else ""
        return self._heading.sheet.locate(self.rows[at], header.text if header else "") + year

    def check_years(self, repeats: bool = False) -> None:
        """Refuse years that repeat when they may not, or that cannot be what was meant."""
        check_years(self.years, self.rows, self._heading.sheet, repeats)

    def texts(self, column: Column, header: Header | None = None) -> list[str]:
        """Return a column's cells as text. A workbook's 12.0 gives "12"."""
        cells = self._cells(self._use(column, header)[1][0])
        return [c.strip() if isinstance(c, str) else str(c).removesuffix(".0") for c in cells]

    def has_figures(self, header: Header) -> bool:
        """Tell whether any cell under a header is a number."""
        return any(FIGURE.match(str(cell)) for cell in self._cells(header))

    def unit(self, column: Column, header: Header | None = None) -> str | None:
        """Return the unit that a column's header states."""
        return (header or self.found[column.name][0]).unit(column)

    def numbers(self, column: Column, header: Header | None = None) -> NDArray[np.float64]:
        """Return a column's numbers in its unit: those under one header, or else their sum."""
        purpose, headers = self._use(column, header)
        stated = [each.unit(column) for each in headers]
        if headers[1:]:  # "Catch (North)" and "Catch (South)" name no unit
            stated = [unit if names_unit(unit or "") else None for unit in stated]
        if any(stated) and not all(stated):
            raise InputError(
                f"{self._heading.place}: only some of {self.reading.used[purpose]} state a unit, "
                "so they cannot be summed. Put the unit in brackets after each header."
            )
        own, assumed = self._options.own_unit, column.unit
        counts_tonnes = not own or parse_amount(own[0]) == ("t", 1)
        if own and assumed and not counts_tonnes and (mass := parse_mass(key_words(assumed), own)):
            assumed = "/".join((own[0], *mass[1]))
        if said := stated[0] or (assumed and f"{assumed}, as the header states none"):
            self.reading.units[purpose] = said
        total = np.zeros(len(self.rows))
        for each, unit in zip(headers, stated, strict=True):
            values, wanted = self._values(each, column), column.unit or stated[0]
            cells = self._cells(each)
            marks = {str(cells[at]).strip() or "empty" for at in np.flatnonzero(np.isnan(values))}
            self.reading.nodata = sorted(marks.union(self.reading.nodata))
            where = self._heading.sheet.locate(self._heading.first, each.text)
            for nines in (999, 9999, 99999, 999999):
                rest = values[values < nines]
                if nines in values and 0 < 10 * rest.max(initial=0) < nines >= np.nanmax(values):
                    doubt = f"{nines} may mean no data, but is read as a number. If so, delete it."
                    warnings.warn(f"{where}: {doubt}", stacklevel=1)
            for note in self._body.notes if assumed and not unit else ():
                if mentions_other_unit(note, str(assumed), own):
                    raise InputError(
                        f"{where}: the header has no unit, and {quoted(note)} speaks of one that "
                        f"is not {assumed}. Put the column's unit in brackets after its header."
                    )
            try:
                with np.errstate(over="raise"):
                    total += convert(values, unit or assumed or "", wanted or "", own)
            except InputError as error:
                raise InputError(f"{where}: {error} This column is read in {wanted}.") from None
            except FloatingPointError:
                raise InputError(f"{where}: a value is too large to convert to {wanted}.") from None
        return total

    def _use(self, column: Column, header: Header | None) -> tuple[str, list[Header]]:
        headers = [header] if header else self.found[column.name]
        whole = not header or headers == self.found.get(column.name)
        purpose = column.name if whole else f"{column.name} ({headers[0].text})"
        self.reading.use(purpose, *(each.text for each in headers))
        return purpose, headers

    def _cells(self, header: Header) -> list[Cell]:
        return self._body.cells[header.position :: self._heading.width]

    def _parsed(self, header: Header, money: bool = True) -> Numbers:
        cells = without_currency(self._cells(header)) if money else self._cells(header)
        return Numbers(cells, lambda at: self.locate(at, header), self._options._key("decimal"))

    @cached_property
    def _marks(self) -> set[str]:
        return {mark for header in self._amounts for mark in self._parsed(header).marks}

    def _values(self, header: Header, column: Column) -> NDArray[np.float64]:
        numbers = self._parsed(header, money=not parse_mass(key_words(column.unit or "")))
        return numbers.read(self._options.decimal, lambda: self._marks, self._heading.sheet, column)

    def _is_label(self, header: Header, column: Column) -> bool:
        """Tell a column of names, of one id or of row numbers from one of amounts."""
        if not header.fits(column):
            return not self.has_figures(header)
        if header.bracketed or " ".join(header.name) not in _ALSO_LABELS:
            return False
        texts = [str(cell).strip() for cell in self._cells(header) if not is_blank(cell)]
        if len(texts) > 1 and all(text[0].isalpha() for text in texts):
            return True
        steps = {(parse_year(b) or 0) - (parse_year(a) or 0) for a, b in pairwise(texts)}
        return len(texts) > 3 and (len(set(texts)) == 1 or steps == {1}) and texts[0][0].isdigit()

    def _is_sum(self, total: Header, parts: list[Header]) -> bool:
        column = Column("amount", blanks=True)
        with suppress(InputError):
            whole, *values = (np.nan_to_num(self._values(h, column)) for h in (total, *parts))
            return len(parts) > 1 and np.allclose(whole, sum(values), rtol=0.01)
        return False


def open_table(
    path: str | PathLike[str],
    columns: Sequence[Column],
    options: TableOptions | None = None,
    *,
    yearly: bool = True,
) -> Cells:
    """Find some columns in a text table or a workbook. Its content shows its format.

    Args:
        path: A local file.
        columns: The columns to look for.
        options: What the user said about the file.
        yearly: Whether each row has a year, a season or a date.

    Raises:
        InputError: The file is unreadable, too large or ambiguous. The message names the place
            and the option that settles it.
    """
    options, wanted = options or TableOptions(), [*[YEAR] * yearly, *columns]
    known = [column.name for column in wanted]
    for name in options.names:
        if name not in known:
            raise InputError(f"{options._column_key(name)} names no column. {suggest(name, known)}")
    heading = find_heading(Path(path), columns, options, yearly)
    return Cells(heading, wanted, options, Reading(Path(path).name).announce())
