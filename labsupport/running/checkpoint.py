"""Finished batches on disk, so that a killed study resumes where it stopped.

Format 1 is an SQLite file: ``application_id`` marks it as ours, ``user_version`` holds the format,
table ``meta`` the design's fingerprint and the outputs' names, and table ``batches`` the outputs
of consecutive rows as little-endian doubles. SQLite's journal makes each batch all or nothing.
"""

import json
import os
import sqlite3
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

FORMAT = 1
_APPLICATION_ID = 0x4C534350  # "LSCP"


class Checkpoint:
    """The checkpoint at ``path`` for the design with this ``fingerprint``; created if absent."""

    def __init__(self, path: str | os.PathLike[str], fingerprint: str) -> None:
        self._path = Path(path)
        self._path.parent.mkdir(parents=True, exist_ok=True)
        if self._path.is_file() and self._path.stat().st_size == 1:  # SQLite would overwrite it
            raise self._refusal("is not a labsupport checkpoint")
        try:
            self._db = sqlite3.connect(self._path, isolation_level=None)
        except sqlite3.Error as error:
            raise ValueError(f"Cannot open the checkpoint {self._path}: {error}.") from error
        try:
            self._open(fingerprint)
        except sqlite3.DatabaseError as error:
            self.close()
            raise self._refusal(f"is not a usable labsupport checkpoint ({error})") from error
        except ValueError:
            self.close()
            raise

    def _open(self, fingerprint: str) -> None:
        if not self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            self._db.executescript(
                f"""BEGIN;
                PRAGMA application_id = {_APPLICATION_ID};
                PRAGMA user_version = {FORMAT};
                CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT);
                CREATE TABLE batches (start INTEGER, stop INTEGER, shape TEXT, y BLOB);
                COMMIT;"""
            )
        if self._db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise self._refusal("is not a labsupport checkpoint")
        if self._db.execute("PRAGMA user_version").fetchone()[0] > FORMAT:
            raise self._refusal("was written by a newer labsupport")
        self._db.execute("INSERT OR IGNORE INTO meta VALUES ('design', ?)", (fingerprint,))
        if self._meta("design") != fingerprint:
            raise self._refusal(
                "was made for another design (the method, inputs, size or seed differ; "
                "resuming needs a fixed seed)"
            )

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"{self._path} {reason}. It is left untouched: give another path.")

    def _meta(self, key: str) -> str | None:
        row = self._db.execute("SELECT value FROM meta WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    @property
    def labels(self) -> pd.Index | None:
        """The names that the model gave to its outputs, if any."""
        stored = self._meta("labels")
        return None if stored is None else pd.Index(json.loads(stored))

    def save(self, start: int, y: np.ndarray, labels: pd.Index | None) -> None:
        """Store the outputs of the rows from ``start`` on."""
        if labels is not None:
            names = json.dumps(labels.tolist(), default=str)
            self._db.execute("INSERT OR IGNORE INTO meta VALUES ('labels', ?)", (names,))
        self._db.execute(
            "INSERT INTO batches VALUES (?, ?, ?, ?)",
            (start, start + len(y), json.dumps(y.shape), y.astype("<f8").tobytes()),
        )

    def load(self, start: int, stop: int) -> Iterator[tuple[int, np.ndarray]]:
        """The stored outputs among these rows, oldest first, each with its first row."""
        query = "SELECT start, shape, y FROM batches WHERE stop > ? AND start < ? ORDER BY rowid"
        for first, shape, blob in self._db.execute(query, (start, stop)):
            y = np.frombuffer(blob, "<f8").reshape(json.loads(shape))
            yield max(first, start), y[max(start - first, 0) : stop - first]

    def close(self) -> None:
        self._db.close()
