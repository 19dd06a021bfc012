"""The cache of machine code, on a package small enough to compile in a moment."""

import os
import subprocess
import sys

import pytest

from landscapes.compiling import compiled

INNER = """
from landscapes.compiling import inner

@inner
def factor():
    return {}
"""
OUTER = """
from landscapes.compiling import compiled
from inner import factor

@compiled
def scaled(value):
    return factor() * value

print(scaled(7), "cached" if scaled.stats.cache_hits else "compiled")
"""


@pytest.fixture
def install(tmp_path):
    folder = tmp_path / "install"
    folder.mkdir()
    (folder / "inner.py").write_text(INNER.format(2))
    (folder / "outer.py").write_text(OUTER)
    return folder


def answers(install, processes=1):
    home = str(install.parent / "home")
    env = os.environ | {"HOME": home, "XDG_CACHE_HOME": home, "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, "-B", install / "outer.py"]
    started = [subprocess.Popen(command, stdout=subprocess.PIPE, env=env) for _ in range(processes)]
    return [process.communicate()[0].decode().strip() for process in started]


def forbid_writing(folder):
    """A file in a folder's place stops even root, whom permissions do not."""
    folder.write_text("")


def test_a_change_to_a_called_function_in_another_file_is_noticed(install):
    assert answers(install) == ["14 compiled"]
    (install / "inner.py").write_text(INNER.format(3))
    assert answers(install) == ["21 compiled"]


@pytest.mark.skipif(sys.platform == "win32", reason="the user's cache cannot be redirected")
def test_workers_that_start_at_once_on_a_read_only_install_leave_a_good_cache(install):
    forbid_writing(install / "__pycache__")
    assert [answer.split()[0] for answer in answers(install, 3)] == ["14"] * 3
    assert answers(install) == ["14 cached"]
    assert list((install.parent / "home").rglob("outer.*.nbc"))


@pytest.mark.parametrize(
    ("ending", "damage"),
    [
        ("nbi", lambda data: data[: len(data) // 2]),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: data[:500] + bytes(500) + data[1000:]),
    ],
)
def test_a_damaged_cache_is_made_anew(tmp_path, monkeypatch, ending, damage):
    def attempt():
        def double(value):
            return 2 * value

        jitted = compiled(double)
        return jitted(7), bool(jitted.stats.cache_hits)

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    attempt()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [attempt(), attempt()] == [(14, False), (14, True)]
