"""This tree and the first release, each run in processes of its own."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import timing

ROOT = Path(__file__).parents[1]
RELEASE = "4c31706"
# A child starts as a copy of its parent, so a small process must stand between to read its peak.
_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_RUNS = """
import json, sys
from time import {clock} as clock
from scenarios import load, run
for line in sys.stdin:
    start = clock()
    run(load("cedros-history", json.loads(line)))
    print(clock() - start, flush=True)
"""


class Install(NamedTuple):
    """A Python that has guayule, with a folder of its own for results and machine code."""

    python: str
    folder: Path
    source: str = ""

    def command(self, *words: str) -> None:
        """Run the command ``guayule``."""
        self._output("-m", "scenarios", *words)

    def peak(self, *words: str) -> int:
        """Run it, and return its ``ru_maxrss``."""
        return int(self._output("-c", _PEAK, self.python, "-m", "scenarios", *words))

    @contextmanager
    def warm(self) -> Iterator[Callable[[dict[str, Any]], float]]:
        """Yield a function that times the history, with changes, in one lasting process."""
        clock = "process_time" if timing.clock is timing.cpu_time else "perf_counter"
        words, pipe = [self.python, "-c", _RUNS.format(clock=clock)], subprocess.PIPE
        with subprocess.Popen(words, stdin=pipe, stdout=pipe, **self._place()) as process:

            def seconds(changes: dict[str, Any]) -> float:
                print(json.dumps(changes), file=process.stdin, flush=True)
                return float(process.stdout.readline())

            yield seconds

    def _output(self, *words: str) -> str:
        done = subprocess.run([self.python, *words], capture_output=True, **self._place())
        if done.returncode:
            sys.exit(done.stderr)
        return done.stdout

    def _place(self) -> dict[str, Any]:
        self.folder.mkdir(exist_ok=True)
        own = {"PYTHONPATH": self.source, "NUMBA_CACHE_DIR": str(self.folder / "compiled")}
        env = os.environ | own | {"PYTHONDONTWRITEBYTECODE": ""}
        return {"cwd": self.folder, "env": env, "text": True}


def this_tree(folder: Path) -> Install:
    """Return the source beside this file."""
    return Install(sys.executable, folder / "now", str(ROOT))


def release(folder: Path) -> Install:
    """Return the release, installed from git into build/release if it is not yet there.

    Its environment borrows this one's libraries, so that any difference is guayule's own.
    """
    home = ROOT / "build" / "release"
    python = str(home / "bin" / "python")
    if not (home / "bin" / "guayule").exists():
        venv.create(home, clear=True, symlinks=True)
        libraries = Path(sysconfig.get_path("purelib", "venv", {"base": str(home)}))
        source = str(folder / "release.tar")
        subprocess.run(["git", "-C", ROOT, "archive", "--output", source, RELEASE], check=True)
        pip = [sys.executable, "-m", "pip", "--quiet", "--python", python]
        subprocess.run([*pip, "install", "--no-deps", "--ignore-installed", source], check=True)
        (libraries / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return Install(python, folder / "release")
