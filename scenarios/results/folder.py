"""Output folders that are replaced whole or not at all, and only if every file in them is ours.

A folder's ``manifest.json`` holds its format version, its kind and a checksum of each file.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

from landscapes.errors import InputError
from scenarios.checksums import checksum
from scenarios.results.drafts import EARLIER, MANIFEST, NEW, draft_path, drafting, is_draft, locked
from scenarios.results.text import write_json

FOLDER_FORMAT = 1
STORED_RUNS = "runs.sqlite"  # of an experiment, which checks for itself that the file is ours
_STORE_FILES = {STORED_RUNS, f"{STORED_RUNS}-wal", f"{STORED_RUNS}-journal"}
# A file browser leaves these caches in any folder that it shows.
_BROWSER_CACHES = {".DS_Store", "Thumbs.db"}
# And a system keeps these at the top of a volume.
_OF_A_VOLUME = (
    *("lost+found", ".Trash*", ".snapshot", ".zfs", ".fseventsd", ".Spotlight-V100"),
    *(".TemporaryItems", "System Volume Information", "$RECYCLE.BIN"),
)


def read_manifest(folder: Path) -> dict[str, Any] | None:
    """Return a folder's manifest, or None if guayule did not write the folder."""
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError, RecursionError):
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
    """Refuse a folder that cannot be written, or holds anything but an unchanged earlier result.

    Stored runs are allowed only to an experiment that is ``resuming``, and so will keep them.
    """
    _check_contents(folder, resuming)
    target = folder.resolve()
    home = next(place for place in (target, *target.parents) if place.exists())
    if not home.is_dir():
        raise InputError(f"--out {folder}: {home} is a file, so it cannot hold a folder.")
    # By trying, as permissions say nothing of a full disk, a read-only one or a name it forbids.
    trial = draft_path(target, home)
    try:
        (trial / target.relative_to(home)).mkdir(parents=True)
        (trial / MANIFEST).write_text("trial")
    except OSError as error:
        raise InputError(
            f"--out {folder}: nothing can be written in {home} ({error.strerror}). "
            "Give another folder."
        ) from None
    finally:
        shutil.rmtree(trial, ignore_errors=True)


@contextmanager
def replacing(folder: Path, kind: str, resuming: bool = False) -> Iterator[Path]:
    """Yield an empty folder to fill, whose files become those of ``folder`` if all goes well.

    A result that is whole but cannot be put there is kept, and the error says where.
    """
    check_replaceable(folder, resuming)
    target = folder.resolve()
    with drafting(target) as draft:
        try:
            yield draft / NEW
            write_manifest(draft / NEW, kind)
        except OSError as error:
            (draft / NEW / MANIFEST).unlink(missing_ok=True)  # half of one marks no result
            if error.filename and not Path(str(error.filename)).is_relative_to(draft):
                raise
            raise OSError(error.errno, error.strerror or str(error), str(folder)) from error
        try:
            target.mkdir(exist_ok=True)
            with locked(target):
                _check_contents(folder, resuming)  # again: the work may have taken hours
                _move_in(draft, target)
        except (OSError, InputError) as error:
            cause = f"{folder}: {error.strerror}." if isinstance(error, OSError) else error
            raise InputError(f"{cause} The finished result is in {draft / NEW}.") from error


def _check_contents(folder: Path, resuming: bool) -> None:
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    if Path.cwd().is_relative_to(folder.resolve()):
        raise InputError(f"{folder} holds the current folder. Give --out a folder of its own.")
    manifest = read_manifest(folder)
    ours = {**manifest["files"], MANIFEST: None} if manifest else {}
    for path in (path for entry in _entries(folder) for path in chain([entry], entry.rglob("*"))):
        name = path.relative_to(folder).as_posix()
        if path.name in _BROWSER_CACHES:
            continue
        is_ours = any(own.startswith(f"{name}/") for own in ours) if path.is_dir() else name in ours
        if name in _STORE_FILES and path.is_file() and not path.is_symlink():
            if resuming:
                continue
            cause = "the stored runs of an experiment"
        elif path.is_symlink() or not is_ours:
            cause = "which guayule did not write"
        elif ours.get(name) and ours[name] != checksum(path):
            cause = "which was changed after guayule wrote it"
        elif path.is_dir() and not os.access(path, os.W_OK):
            cause = "in which you may not write"
        else:
            continue
        raise InputError(
            f"{folder} holds {name}, {cause}, so the folder was left as it is. "
            "Give --out a new or empty folder, or move that away."
        )


def _entries(folder: Path) -> list[Path]:
    """Return what a folder holds, bar drafts and what the system keeps there."""
    entries = (path for path in sorted(folder.iterdir()) if not is_draft(path))
    return [path for path in entries if not any(map(path.match, _OF_A_VOLUME))]


def _move_in(draft: Path, target: Path) -> None:
    """Exchange a folder's files for a draft's, and undo that if it fails.

    Meanwhile the manifest owns both sets, so that whatever a kill leaves can be replaced.
    """
    new, earlier, manifest = draft / NEW, draft / EARLIER, target / MANIFEST
    stay = {MANIFEST, *_STORE_FILES, *_BROWSER_CACHES}
    moves = [(path, earlier / path.name) for path in _entries(target) if path.name not in stay]
    moves += [(path, target / path.name) for path in _entries(new) if path.name not in stay]
    before, after = read_manifest(target), read_manifest(new) or {}
    both = dict.fromkeys([*(before or {}).get("files", ()), *after["files"]])
    earlier.mkdir()

    def declare(content: dict[str, Any]) -> None:
        write_json(content, draft / MANIFEST)
        _move(draft / MANIFEST, manifest)

    declare(after | {"files": both, "unfinished": True})
    done = []
    try:
        for source, destination in moves:
            _move(source, destination)
            done.append((destination, source))
        _move(new / MANIFEST, manifest)
    except BaseException:
        with suppress(OSError):
            for source, destination in reversed(done):
                _move(source, destination)
            declare(before) if before else manifest.unlink()
        raise


def _move(source: Path, destination: Path) -> None:
    try:
        source.replace(destination)
    except OSError:  # a folder that is served from a bucket may only copy
        shutil.move(source, destination)


def write_manifest(folder: Path, kind: str) -> None:
    """Record every file in a folder as ours."""
    files = {
        path.relative_to(folder).as_posix(): checksum(path)
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
    manifest = {"written_by": "guayule", "format": FOLDER_FORMAT, "kind": kind, "files": files}
    write_json(manifest, folder / MANIFEST)
