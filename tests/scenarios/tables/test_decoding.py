import subprocess
import sys

import pytest

from landscapes.errors import InputError
from scenarios.tables import decode

TEXT = 'name = "Peña – año"\r\n'


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_is_read_with_or_without_a_mark(encoding, mark):
    assert decode((mark + TEXT).encode(encoding), "a.toml") == TEXT


@pytest.mark.parametrize("encoding", ["cp1252", "utf-32"])
def test_other_encodings_that_windows_saves(encoding):
    assert decode(TEXT.encode(encoding), "a.toml") == TEXT


def test_a_named_encoding_is_used_unless_the_file_has_a_mark():
    assert decode(TEXT.encode("mac-roman"), "a.toml", "mac-roman") == TEXT
    assert decode(TEXT.encode("utf-16"), "a.toml", "mac-roman") == TEXT


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("año\n".encode() + b"Pe\xf1a", None, "line 2: byte 0xF1 is not UTF-8"),
        (TEXT.encode("utf-16")[:-1], None, "line 1: byte 0x0A is not UTF-16"),
        (b"year,catch\n1905,\x00", None, "line 2: a NUL byte"),
        (b"year", "klingon", "'klingon' is not a known encoding"),
        (b"year", "zlib", "'zlib' is not a known encoding"),
    ],
)
def test_what_is_not_text_is_refused(data, encoding, message):
    with pytest.raises(InputError, match=rf"a\.csv.*{message}.*--encoding"):
        decode(data, "a.csv", encoding, option="--encoding")


def test_decoding_and_describing_a_table_load_no_heavy_library():
    script = (
        "import sys; from scenarios.tables import Column, convert, decode;"
        "print({'numpy', 'pandas', 'python_calamine'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
