"""The scenarios that come with guayule."""

import tomllib
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "bundled"


def bundled_paths() -> dict[str, Path]:
    """Return each bundled scenario's file, by name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"), key=lambda path: path.stem)}


def bundled() -> dict[str, str]:
    """Return each bundled scenario's one-line description, by name."""
    return {
        name: tomllib.loads(path.read_text(encoding="utf-8"))["description"]
        for name, path in bundled_paths().items()
    }
