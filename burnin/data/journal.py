"""Finished work on disk, so that a run that is cut short can go on."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic_core import from_json, to_json

from burnin.errors import InputError


@dataclass(frozen=True)
class Journal:
    """Results by name, each saved at once and whole. Only those of the same `job` can be seen."""

    database: sqlite3.Connection
    job: str

    def __contains__(self, name: str) -> bool:
        return self._find("1", name) is not None

    def __getitem__(self, name: str) -> dict[str, Any]:
        return dict(from_json(self._find("result", name)[0]))

    def __setitem__(self, name: str, result: dict[str, Any]) -> None:
        text = to_json(result, fallback=lambda array: array.tolist())
        self.database.execute("INSERT INTO finished VALUES (?, ?, ?)", (self.job, name, text))

    def forget(self) -> None:
        self.database.execute("DELETE FROM finished WHERE job = ?", (self.job,))

    def has_other_work(self) -> bool:
        return bool(self.database.execute("SELECT 1 FROM finished WHERE job != ?", (self.job,)).fetchone())

    def _find(self, what: str, name: str) -> Any:
        query = f"SELECT {what} FROM finished WHERE job = ? AND name = ?"
        return self.database.execute(query, (self.job, name)).fetchone()


@contextmanager
def journal(path: Path, job: str) -> Iterator[Journal]:
    """The file is locked against other runs, and is removed if the block ends well."""
    try:
        with closing(sqlite3.connect(path, timeout=1, isolation_level=None)) as database:
            database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
                "CREATE TABLE IF NOT EXISTS finished (job, name, result, PRIMARY KEY (job, name))"
            )
            yield Journal(database, job)
    except sqlite3.Error as error:
        if error.sqlite_errorname == "SQLITE_BUSY":
            raise InputError("another run is using it. Wait for that, or choose another output.", str(path)) from None
        cure = "Check the folder and its free space, or remove the file."
        raise InputError(f"finished rows cannot be kept here ({error}). {cure}", str(path)) from None
    path.unlink(missing_ok=True)
