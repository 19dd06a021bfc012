import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")


@pytest.fixture
def guayule(monkeypatch, capsys):
    """Run the command line in this process: `guayule("run", ...)` gives its exit and output."""
    from scenarios.cli.app import main

    def call(*arguments):
        words = ["guayule", *map(str, arguments)]
        monkeypatch.setattr(sys, "argv", words)
        monkeypatch.setattr("signal.signal", lambda *_: None)
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        output = capsys.readouterr()
        return subprocess.CompletedProcess(words, stop.value.code or 0, output.out, output.err)

    return call


@pytest.fixture(scope="session")
def outside_data():
    """Other people's files, which cannot be passed on. Their tests skip where they are absent."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the folder of outside data is absent")
    return folder
