"""An experiment's folder: the runs stored as they come, and the results beside them.

The runs are in an SQLite file. Its commits survive a kill, and its lock keeps a second command out
of the folder and ends with the process that holds it.
"""

import json
import shutil
import sqlite3
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from landscapes.errors import InputError
from scenarios.experiments.running.jobs import Answer
from scenarios.results.folder import (
    MANIFEST,
    STORED_RUNS,
    check_replaceable,
    read_manifest,
    write_manifest,
)
from scenarios.results.text import write_json

STORE_FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"guay")


class Store:
    """The finished jobs of one experiment.

    Args:
        folder: The output folder.
        identity: What must not change between reruns, by the words for it in a message.
        restart: Whether to discard the runs that are there.
    """

    def __init__(self, folder: Path, identity: Mapping[str, str], restart: bool) -> None:
        self.folder, self.path = folder, folder / STORED_RUNS
        check_replaceable(folder, resuming=True)
        folder.mkdir(parents=True, exist_ok=True)
        with self._explained():
            self.database = sqlite3.connect(self.path, timeout=0.5, isolation_level=None)
            try:
                self._open()
                self._claim(identity, restart)
            except BaseException:
                self.database.close()
                raise

    def get(self, key: str) -> Answer | None:
        """Return a job's stored answer, if there is one."""
        with self._explained():
            row = self.database.execute("SELECT answer FROM runs WHERE key = ?", [key]).fetchone()
        return Answer(*json.loads(row[0])) if row else None

    def put(self, key: str, answer: Answer) -> None:
        """Store a job's answer."""
        with self._explained():
            self.database.execute("REPLACE INTO runs VALUES (?, ?)", [key, json.dumps(answer)])

    def close(self) -> None:
        """Let other commands use the folder."""
        self.database.close()

    @contextmanager
    def publishing(self, kind: str) -> Iterator[Path]:
        """Yield an empty folder to fill, whose files then take the place of earlier results."""
        target = self.folder.resolve()
        draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
        draft.mkdir()
        try:
            yield draft
            write_manifest(draft, kind)
            check_replaceable(self.folder, resuming=True)  # again: the work may have taken hours
            _move_in(draft, target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def _open(self) -> None:
        execute = self.database.execute
        execute("PRAGMA locking_mode = EXCLUSIVE")
        execute("BEGIN EXCLUSIVE")
        (maker,), (version,), (tables,) = (
            execute(f"PRAGMA {name}").fetchone()
            for name in ("application_id", "user_version", "schema_version")
        )
        if not (maker or version or tables):
            execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            execute(f"PRAGMA user_version = {STORE_FORMAT}")
            execute("CREATE TABLE identity (name TEXT PRIMARY KEY, value TEXT)")
            execute("CREATE TABLE runs (key TEXT PRIMARY KEY, answer TEXT)")
        elif maker != _APPLICATION_ID:
            raise InputError(f"{self.path} was not written by guayule. Give --out another folder.")
        elif version != STORE_FORMAT:
            raise InputError(
                f"{self.path} has format {version}, and this guayule knows format "
                f"{STORE_FORMAT}. Upgrade guayule."
            )
        execute("COMMIT")
        execute("PRAGMA journal_mode = WAL")
        execute("PRAGMA synchronous = NORMAL")

    def _claim(self, identity: Mapping[str, str], restart: bool) -> None:
        execute = self.database.execute
        if restart:
            execute("DELETE FROM runs")
        (count,) = execute("SELECT count(*) FROM runs").fetchone()
        stored = dict(execute("SELECT name, value FROM identity"))
        for name, value in identity.items():
            if count and stored.get(name) != value:
                raise InputError(
                    f"{self.folder} holds {count:,} runs, and {name} has changed since they were "
                    "made. Give --out another folder, or add --restart to discard them."
                )
            execute("REPLACE INTO identity VALUES (?, ?)", [name, value])

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                cause = "another command is using this folder. Wait for it, or give --out another"
                raise InputError(f"{self.folder}: {cause}.") from None
            raise InputError(f"{self.path}: {error}. Give --out another folder.") from None


def _move_in(draft: Path, folder: Path) -> None:
    """Move a draft's files in, such that the manifest owns whatever a kill would leave."""
    new, earlier = read_manifest(draft) or {}, (read_manifest(folder) or {}).get("files", {})
    write_json(new | {"files": dict.fromkeys([*earlier, *new["files"]])}, draft / "moving")
    (draft / "moving").replace(folder / MANIFEST)
    for path in sorted(folder.rglob("*"), reverse=True):
        if path.relative_to(folder).as_posix() in earlier:
            path.unlink()
        elif path.is_dir():
            with suppress(OSError):
                path.rmdir()
    for name in (*new["files"], MANIFEST):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (draft / name).replace(folder / name)
