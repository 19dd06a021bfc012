"""Time and memory of the table reader, from a short schedule to a million rows.

    python benchmarks/read_tables.py [--largest ROWS]

Each file is read in a new process. Memory is the growth of its peak resident size (Linux, macOS).
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import openpyxl

from landscapes.errors import InputError
from scenarios.tables import CATCH_WORDS, INDEX_WORDS, Column, read_yearly

COLUMNS = [Column("catch", CATCH_WORDS, unit="t"), Column("index", INDEX_WORDS)]
MAXRSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024
SHEET_PART = "xl/worksheets/sheet1.xml"


def record(rows: int) -> Iterator[tuple[int, float, float]]:
    """Yield rows of year, catch and index, through 10,000 years and round again."""
    for row in range(rows):
        yield 1905 + row % 10_000, 1000.25 + row % 9973, 0.5 + row % 97 / 4


def plain_csv(path: Path, rows: int) -> None:
    """Write a clean table."""
    with path.open("w") as file:
        file.write("year,catch,index\n")
        file.writelines(f"{year},{catch},{index}\n" for year, catch, index in record(rows))


def spanish_csv(path: Path, rows: int) -> None:
    """Write UTF-16 with semicolons, decimal commas, thousands separators and dates."""
    swap = str.maketrans(".,", ",.")
    with path.open("w", encoding="utf-16", newline="\r\n") as file:
        file.write("Cosecha de guayule\nFecha;Cosecha (kg);Índice\n")
        for year, catch, index in record(rows):
            file.write(f"31/12/{min(year, 9999)};{catch:,};{index}\n".translate(swap))


def xlsx(path: Path, rows: int) -> None:
    """Write a workbook."""
    _workbook(
        path,
        (
            f'<row r="{at}"><c r="A{at}"><v>{year}</v></c><c r="B{at}"><v>{catch}</v></c>'
            f'<c r="C{at}"><v>{index}</v></c></row>'
            for at, (year, catch, index) in enumerate(record(rows), 2)
        ),
    )


def too_many_rows(path: Path, rows: int) -> None:
    """Write a table of many short rows."""
    path.write_text("year,catch,index\n" + "1905,1,1\n" * rows)


def zip_bomb(path: Path, rows: int) -> None:
    """Write a small workbook that unpacks to 500 MB."""
    _workbook(path, (" " * 10**6 for _ in range(500)))


def far_cell(path: Path, rows: int) -> None:
    """Write a workbook with one value in its last column."""
    _workbook(path, [f'<row r="{rows}"><c r="XFD{rows}"><v>1</v></c></row>'])


def _workbook(path: Path, rows_xml: Iterable[str]) -> None:
    """Stream rows into a workbook's XML, which is far quicker than adding them as cells."""
    book = openpyxl.Workbook()
    book.active.append(["year", "catch", "index"])
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    head, end, tail = parts.pop(SHEET_PART).partition(b"</sheetData>")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
        with archive.open(SHEET_PART, "w") as sheet:
            sheet.write(head)
            sheet.writelines(xml.encode() for xml in rows_xml)
            sheet.write(end + tail)


def measure(path: Path, rows: int) -> tuple[float, float, str]:
    """Return the least CPU seconds of a read, the megabytes taken and the outcome."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds = []
    for _ in range(50 if rows <= 1000 else 1):
        start = time.process_time()
        try:
            found = len(read_yearly(path, COLUMNS, repeats=True).frame)
            outcome = "read" if found == rows else f"WRONG: {found} rows"
        except InputError:
            outcome = "refused"
        seconds.append(time.process_time() - start)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return min(seconds), grown / MAXRSS_PER_MB, outcome


def main() -> None:
    """Print a row for each kind and size of file."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--largest", type=int, default=1_000_000, metavar="ROWS")
    largest = parser.parse_args().largest
    cases: list[tuple[Callable[[Path, int], None], int]] = [
        (write, rows)
        for write in (plain_csv, spanish_csv, xlsx)
        for rows in (100, largest // 100, largest // 10, largest)
    ]
    cases += [(too_many_rows, 10_000_000), (zip_bomb, 1_000_000), (far_cell, 1_000_000)]

    print(f"{'file':14}{'rows':>11}{'file MB':>9}{'CPU s':>9}{'memory MB':>11}  outcome")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder) / "table"
        for write, rows in cases:
            # Written in a child too: a new process inherits its parent's peak size.
            pool.submit(write, path, rows).result()
            seconds, memory_mb, outcome = pool.submit(measure, path, rows).result()
            print(
                f"{write.__name__:14}{rows:11,}{path.stat().st_size / 1e6:9.2f}"
                f"{seconds:9.4f}{memory_mb:11.0f}  {outcome}",
                flush=True,
            )


if __name__ == "__main__":
    main()
