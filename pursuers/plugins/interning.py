"""Numbers for byte strings: equal strings get one number, and no string is ever forgotten.

A search may come back to any state that it has seen, so nothing can be evicted. What does not fit in RAM goes
to a private temporary database instead.
"""

from __future__ import annotations

import sqlite3
import weakref
from array import array
from hashlib import blake2b

from arena.errors import InputError

RAM_BYTES = 64 * 2**20
DISK_BYTES = 4 * 2**30

# Long strings are kept in pieces, so that a big table, or the old part of a history, is kept once.
_PIECE = 4096
_WHOLE, _PIECES = b"w", b"p"
_OVERHEAD = 160  # bytes that Python spends on one entry


class Interner:
    def __init__(self) -> None:
        self._numbers: dict[bytes, int] = {}
        self._recent: list[bytes] = []
        self._spilled = self._ram = self._disk = 0
        self._database: sqlite3.Connection | None = None

    def put(self, data: bytes) -> int:
        if len(data) <= _PIECE:
            return self._number(_WHOLE + data)
        pieces = [self._number(data[at : at + _PIECE]) for at in range(0, len(data), _PIECE)]
        return self._number(_PIECES + array("q", pieces).tobytes())

    def get(self, number: int) -> bytes:
        entry = self._entry(number)
        if entry.startswith(_WHOLE):
            return entry[1:]
        return b"".join(map(self._entry, array("q", entry[1:])))

    def _number(self, entry: bytes) -> int:
        number = self._numbers.get(entry)
        if number is not None:
            return number
        if self._database is not None:
            query = "SELECT number FROM memories WHERE digest = ? AND entry = ?"
            if row := self._database.execute(query, (_digest(entry), entry)).fetchone():
                return int(row[0])
        if self._ram > RAM_BYTES:
            self._spill()
        number = self._spilled + len(self._recent)
        self._recent.append(entry)
        self._numbers[entry] = number
        self._ram += len(entry) + _OVERHEAD
        return number

    def _entry(self, number: int) -> bytes:
        if self._database is None or number >= self._spilled:
            return self._recent[number - self._spilled]
        return bytes(
            self._database.execute("SELECT entry FROM memories WHERE number = ?", (number,)).fetchone()[0]
        )

    def _spill(self) -> None:
        if self._disk + self._ram > DISK_BYTES:
            raise InputError(
                f"the pursuer's memories have filled {DISK_BYTES / 2**30:g} GB of temporary disk: "
                "let her remember less, or use a smaller budget"
            )
        rows = ((number, _digest(entry), entry) for number, entry in enumerate(self._recent, self._spilled))
        try:
            with self._database or self._open() as database:
                database.executemany("INSERT INTO memories VALUES (?, ?, ?)", rows)
        except sqlite3.Error as error:
            raise InputError(f"cannot keep the pursuer's memories in a temporary file: {error}") from error
        self._spilled, self._disk = self._spilled + len(self._recent), self._disk + self._ram
        self._numbers, self._recent, self._ram = {}, [], 0

    def _open(self) -> sqlite3.Connection:
        database = sqlite3.connect("", check_same_thread=False)  # a file with no name, gone when closed
        weakref.finalize(self, database.close)
        database.execute("CREATE TABLE memories (number INTEGER PRIMARY KEY, digest BLOB, entry BLOB)")
        database.execute("CREATE INDEX by_digest ON memories (digest)")
        self._database = database
        return database


def _digest(entry: bytes) -> bytes:
    return blake2b(entry, digest_size=8).digest()
