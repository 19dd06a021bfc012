"""An experiment's folder: the runs stored as they come, and the results beside them.

The runs are in an SQLite file. Its commits survive a kill, and its lock keeps a second command out
of the folder and ends with the process that holds it.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from landscapes.errors import InputError
from scenarios.experiments.running.jobs import Answer
from scenarios.results.folder import STORED_RUNS, check_replaceable

STORE_FORMAT = 1
_APPLICATION_ID = int.from_bytes(b"guay")
_TABLES = (
    "CREATE TABLE identity (name TEXT PRIMARY KEY, value TEXT)",
    "CREATE TABLE runs (key TEXT PRIMARY KEY, answer TEXT)",
)
_MOST_ROW_BYTES = 50_000_000
_SEAL = len(', ""]') + 16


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
            self.database.text_factory = lambda text: text.decode(errors="replace")
            self.database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _MOST_ROW_BYTES)
            try:
                self._open()
                self._claim(identity, restart)
                self._check_rows()
            except BaseException:
                self.database.close()
                raise

    def get(self, key: str) -> Answer | None:
        """Return a job's stored answer, if there is one."""
        with self._explained():
            row = self.database.execute("SELECT answer FROM runs WHERE key = ?", [key]).fetchone()
        return Answer(*json.loads(row[0])[:-1]) if row else None

    def put(self, key: str, answer: Answer) -> None:
        """Store a job's answer."""
        sealed = _sealed(key, json.dumps(answer).removesuffix("]"))
        with self._explained():
            self.database.execute("REPLACE INTO runs VALUES (?, ?)", [key, sealed])

    def close(self) -> None:
        """Let other commands use the folder."""
        self.database.close()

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
            for table in _TABLES:
                execute(table)
        elif maker != _APPLICATION_ID:
            raise InputError(f"{self.path} was not written by guayule. Give --out another folder.")
        elif version != STORE_FORMAT:
            raise InputError(
                f"{self.path} has format {version}, and this guayule knows format "
                f"{STORE_FORMAT}. Upgrade guayule."
            )
        # A view or a trigger is a program, which need never end.
        made = execute("SELECT sql FROM sqlite_master WHERE sql NOT NULL LIMIT 3")
        if {sql for (sql,) in made} != set(_TABLES):
            raise InputError(
                f"{self.path} was changed after guayule wrote it. Give --out another folder."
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

    def _check_rows(self) -> None:
        rows = self.database.execute("SELECT rowid, key, answer FROM runs")
        damaged = [[row] for row, key, text in rows if text != _sealed(key, str(text)[:-_SEAL])]
        if damaged:
            self.database.execute("BEGIN")
            self.database.executemany("DELETE FROM runs WHERE rowid = ?", damaged)
            self.database.execute("COMMIT")
            raise InputError(
                f"{self.path}: {len(damaged):,} of its runs had been damaged or edited, and were "
                "dropped. Give the same command again to make those anew, or add --restart."
            )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                cause = "another command is using this folder. Wait for it, or give --out another"
                raise InputError(f"{self.folder}: {cause}.") from None
            raise InputError(f"{self.path}: {error}. Give --out another folder.") from None


def _sealed(key: str, unclosed: str) -> str:
    """Return a JSON list, closed with a checksum of itself and of the job that it answers."""
    seal = hashlib.sha256(f"{key}{unclosed}".encode()).hexdigest()[:16]
    return f'{unclosed}, "{seal}"]'
