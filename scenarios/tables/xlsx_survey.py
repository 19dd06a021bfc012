"""A streaming look through a workbook before it is loaded.

Calamine holds a sheet as a full rectangle, copies a shared string into every cell that uses it,
and gives an empty cell for an error. So a file of a few kilobytes could take all the memory, and
a failed formula could pass for a blank. This pass finds both.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from copy import copy
from functools import lru_cache
from pathlib import Path
from string import digits
from xml.parsers import expat
from zipfile import ZipFile

from scenarios.tables import limits

# For a row's number, the position of each cell that failed and the text to show for it.
Faults = dict[int, list[tuple[int, str]]]
Attributes = dict[str, str]

_CHUNK_BYTES = 1 << 20
_COLUMN = re.compile(r"[A-Za-z]{1,3}")


class Survey:
    """The parts of an xlsx archive, checked against the limits."""

    def __init__(self, archive: ZipFile, path: Path) -> None:
        self._archive = archive
        self._check_unpacked_size(path)
        self._parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        if len(self._parts) < len(archive.namelist()):
            raise ValueError("two parts have one name")
        self._sheet_parts = self._find_sheets()
        self._string_lengths = self._measure_strings(path)

    def check_sheet(self, name: str, place: str) -> Faults:
        """Refuse a sheet that is too large to load, and return its cells that failed."""
        scan = _SheetScan(place, self._string_lengths)
        self._parse(self._sheet_parts[name], scan.start, scan.text)
        scan.finish_cell()
        return scan.faults

    def _check_unpacked_size(self, path: Path) -> None:
        limit, what = limits.MAX_UNPACKED_BYTES, "bytes when unpacked"
        members = self._archive.infolist()
        limits.check_size(path, sum(member.file_size for member in members), limit, what)
        # The stated sizes may be false, and zipfile would stop at them where calamine does not.
        unpacked = 0
        for member in map(copy, members):
            member.file_size = limit + _CHUNK_BYTES
            with self._archive.open(member) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    unpacked += len(chunk)
                    limits.check_size(path, unpacked, limit, what)

    def _find_sheets(self) -> dict[str, str]:
        targets, parts = {}, {}

        def relationship(tag: str, attributes: Attributes) -> None:
            if _local(tag) == "Relationship":
                target = attributes["Target"].lower().removeprefix("/").removeprefix("xl/")
                targets[attributes["Id"]] = f"xl/{target}"

        def sheet(tag: str, attributes: Attributes) -> None:
            if _local(tag) == "sheet":
                plain = {_local(key): value for key, value in attributes.items()}
                parts[plain["name"]] = targets.get(plain["id"], "")

        self._parse("xl/_rels/workbook.xml.rels", relationship)
        self._parse("xl/workbook.xml", sheet)
        return parts

    def _measure_strings(self, path: Path) -> list[int]:
        lengths = [0]

        def start(tag: str, attributes: Attributes) -> None:
            if _local(tag) == "si":
                lengths.append(0)
            count = max(len(lengths), int(attributes.get("uniqueCount", 0)))
            limits.check_size(path, count, limits.MAX_CELLS, "cells")

        def text(content: str) -> None:
            lengths[-1] += len(content)

        if "xl/sharedstrings.xml" in self._parts:
            self._parse("xl/sharedstrings.xml", start, text)
        return lengths[1:]

    def _parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(self._parts[part]) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                parser.Parse(chunk)
        parser.Parse(b"", True)


class _SheetScan:
    """Follows a sheet's XML, in which a cell is `<c r="B2" t="type"><f>formula</f><v>value</v>`."""

    def __init__(self, place: str, string_lengths: list[int]) -> None:
        self.faults: Faults = defaultdict(list)
        self._place = place
        self._string_lengths = string_lengths
        self._row = self._column = self._height = self._width = self._characters = 0
        self._tag = self._type = self._value = ""
        self._formula = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._tag = tag = _local(tag) if ":" in tag else tag
        if tag == "c":
            self.finish_cell()
            self._type = attributes.get("t", "n")
            if address := attributes.get("r"):
                letters = address.rstrip(digits)
                self._column, self._row = _column_number(letters), int(address[len(letters) :])
            else:
                self._column += 1
        elif tag == "row":
            self.finish_cell()
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif tag in ("v", "is", "f"):
            self._formula |= tag == "f"
            if self._row > self._height or self._column > self._width:
                self._grow()

    def text(self, content: str) -> None:
        if self._tag == "v":
            self._value += content.strip()

    def finish_cell(self) -> None:
        if self._type == "s" and self._value:
            self._characters += self._string_lengths[int(self._value)]
            limits.check_size(self._place, self._characters, limits.MAX_FILE_BYTES, "characters")
        elif self._type == "e":
            self.faults[self._row].append((self._column - 1, self._value))
        elif self._formula and not self._value and self._type == "n":
            self.faults[self._row].append((self._column - 1, "=(a formula with no saved result)"))
        self._type, self._value, self._formula = "", "", False

    def _grow(self) -> None:
        self._height, self._width = max(self._height, self._row), max(self._width, self._column)
        limits.check_size(self._place, self._height, limits.MAX_ROWS, "rows")
        cells = self._height * self._width
        limits.check_size(self._place, cells, limits.MAX_CELLS, "cells from A1 to its last value")


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


@lru_cache(maxsize=256)
def _column_number(letters: str) -> int:
    if not _COLUMN.fullmatch(letters):
        raise ValueError("a cell has no valid address")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _refuse_doctype(*_: object) -> None:
    raise ValueError("a workbook declares no entities, which could expand without limit")
