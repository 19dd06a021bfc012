import io

import openpyxl
import pytest

from landscapes.errors import InputError
from scenarios.tables import CATCH_WORDS, INDEX_WORDS, Column, TableOptions, read_yearly

SERIES = [
    Column("catch", CATCH_WORDS, unit="t"),
    Column("index", INDEX_WORDS, required=False, blanks=True),
]


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Save text or bytes as a file and read it as a catch in tonnes with an optional index."""
    path = tmp_path_factory.mktemp("tables") / "record.csv"

    def call(content, columns=SERIES, repeats=False, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_yearly(path, columns, TableOptions(**options), repeats=repeats)

    return call


@pytest.fixture(scope="session")
def refusal(read):
    """Return the message with which a table is refused, which always names the file."""

    def call(content, *arguments, **options):
        with pytest.raises(InputError, match=r"record\.csv") as error:
            read(content, *arguments, **options)
        return str(error.value)

    return call


@pytest.fixture(scope="session")
def workbook():
    """Return the bytes of an xlsx file, given each sheet's rows by its name."""

    def build(hidden=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
        saved = io.BytesIO()
        book.save(saved)
        return saved.getvalue()

    return build
