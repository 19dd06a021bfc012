"""Output folders that are replaced whole or not at all, and only if every file in them is ours.

A folder's ``manifest.json`` holds its format version, its kind and a checksum of each file.
"""

import json
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from landscapes.errors import InputError
from scenarios.checksums import checksum
from scenarios.results.text import write_json

FOLDER_FORMAT = 1
MANIFEST = "manifest.json"
STORED_RUNS = "runs.sqlite"  # of an experiment, which checks for itself that the file is ours
_STORE_FILES = {STORED_RUNS, f"{STORED_RUNS}-wal", f"{STORED_RUNS}-journal"}
# A file browser leaves these caches in any folder that it shows.
_BROWSER_CACHES = {".DS_Store", "Thumbs.db"}


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """Return a folder's manifest, or None if guayule did not write the folder."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("written_by") != "guayule":
        return None
    if manifest.get("format") != FOLDER_FORMAT:
        raise InputError(
            f"{folder / MANIFEST}: this folder has format {manifest.get('format')}, and this "
            f"guayule knows format {FOLDER_FORMAT}. Upgrade guayule."
        )
    return manifest if isinstance(manifest.get("files"), dict) else None


def check_replaceable(folder: Path, resuming: bool = False) -> None:
    """Refuse a folder that holds anything but unchanged files of an earlier result.

    Stored runs are allowed only to an experiment that is ``resuming``, and so will keep them.
    """
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    if Path.cwd().is_relative_to(folder.resolve()):
        raise InputError(f"{folder} holds the current folder. Give --out a folder of its own.")
    manifest = read_manifest(folder)
    ours = {**manifest["files"], MANIFEST: None} if manifest else {}
    our_folders = {parent.as_posix() for name in ours for parent in Path(name).parents}
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if path.name in _BROWSER_CACHES:
            continue
        if name in _STORE_FILES and not path.is_symlink():
            if resuming:
                continue
            cause = "the stored runs of an experiment"
        elif path.is_symlink() or name not in (our_folders if path.is_dir() else ours):
            cause = "which guayule did not write"
        elif ours.get(name) and ours[name] != checksum(path):
            cause = "which was changed after guayule wrote it"
        else:
            continue
        raise InputError(
            f"{folder} holds {name}, {cause}, so the folder was left as it is. "
            "Give --out a new or empty folder, or move that away."
        )


@contextmanager
def replacing(folder: Path, kind: str) -> Iterator[Path]:
    """Yield an empty folder to fill, which takes the place of ``folder`` if all goes well."""
    check_replaceable(folder)
    target = folder.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
    earlier = draft.with_suffix(".earlier")
    draft.mkdir()
    try:
        yield draft
        write_manifest(draft, kind)
        check_replaceable(folder)  # again: the work may have taken hours
        if target.exists():
            target.rename(earlier)
        draft.rename(target)
    finally:
        if earlier.exists() and not target.exists():
            earlier.rename(target)
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(earlier, ignore_errors=True)


def write_manifest(folder: Path, kind: str) -> None:
    """Record every file in a folder as ours."""
    files = {
        path.relative_to(folder).as_posix(): checksum(path)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
    manifest = {"written_by": "guayule", "format": FOLDER_FORMAT, "kind": kind, "files": files}
    write_json(manifest, folder / MANIFEST)
