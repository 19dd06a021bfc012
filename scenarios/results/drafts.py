"""Where a result is written until it is whole, and clearing what a killed command left there."""

import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

MANIFEST = "manifest.json"  # written last, so a draft that has one is a finished result
NEW, EARLIER = "result", "earlier"
_MOST_LETTERS = 40  # of the folder's name, which may itself be as long as a name can be
_ABANDONED_S = 24 * 3600  # where there are no locks


def draft_path(target: Path, home: Path) -> Path:
    """Return a new name in ``home`` for a draft of a folder."""
    return home / f".{target.name[:_MOST_LETTERS]}.{uuid.uuid4().hex[:8]}.partial"


def is_draft(path: Path, target: Path | None = None) -> bool:
    """Return whether a path is a draft, of one folder or of any."""
    name = re.escape(target.name[:_MOST_LETTERS]) if target else ".+"
    return bool(re.fullmatch(rf"\.{name}\.[0-9a-f]{{8}}\.partial", path.name))


@contextmanager
def drafting(target: Path) -> Iterator[Path]:
    """Yield a hidden folder with an empty one, ``NEW``. It goes unless it is left with a result.

    It lies inside a target that exists, as that may be a mount point or have a read-only parent.
    """
    target.parent.mkdir(parents=True, exist_ok=True)
    _clear_abandoned(target)
    draft = draft_path(target, target if target.exists() else target.parent)
    draft.mkdir()
    try:
        with locked(draft):
            (draft / NEW).mkdir()
            yield draft
    finally:
        _discard(draft)


@contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[bool | None]:
    """Yield whether we hold a folder's lock, or None if it has none. A kill releases it."""
    with ExitStack() as stack:
        held = None
        if sys.platform != "win32":
            import fcntl

            try:
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                held = True
            except OSError as error:  # some network drives lock nothing
                held = False if isinstance(error, BlockingIOError) else None
        yield held


def _clear_abandoned(target: Path) -> None:
    drafts = [path for path in target.parent.glob(".*.partial") if is_draft(path, target)]
    for draft in (*drafts, *filter(is_draft, target.glob(".*.partial"))):
        with suppress(OSError), locked(draft, wait=False) as held:
            if held or (held is None and time.time() - draft.stat().st_mtime > _ABANDONED_S):
                _discard(draft)


def _discard(draft: Path) -> None:
    if not (draft / NEW / MANIFEST).exists():
        shutil.rmtree(draft, ignore_errors=True)
