"""The campaign's SQLite file. A shard is written whole or not at all, and never twice."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from crosscheck.campaign.plan import Run, Trial
from eigentwin.errors import FileError
from eigentwin.files import printable

FORMAT = 1
_APPLICATION = int.from_bytes(b"eigt")

_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS runs (
    id INTEGER PRIMARY KEY,
    claim TEXT, expected TEXT, seed INTEGER, examples INTEGER, max_size INTEGER, build TEXT,
    UNIQUE (claim, expected, seed, examples, max_size, build)
);
CREATE TABLE IF NOT EXISTS shards (run INTEGER, shard INTEGER, PRIMARY KEY (run, shard));
CREATE TABLE IF NOT EXISTS trials (
    run INTEGER, shard INTEGER, position INTEGER,
    digest TEXT, size INTEGER, origin TEXT, outcome TEXT, ratio REAL, constant REAL,
    verdicts TEXT, detail TEXT, code TEXT, problem TEXT,
    PRIMARY KEY (run, shard, position)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""
_RUN = ", ".join(Run._fields)
_RUN_ID = f"(SELECT id FROM runs WHERE ({_RUN}) = ({', '.join('?' * len(Run._fields))}))"


class Store:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def begin(self, runs: Sequence[Run]) -> None:
        with self._database as database:
            database.executemany(f"INSERT OR IGNORE INTO runs ({_RUN}) VALUES (?,?,?,?,?,?)", runs)

    def latest_runs(self) -> list[Run]:
        """For each claim, the run that was begun last."""
        newest = "SELECT max(id) FROM runs GROUP BY claim"
        rows = self._database.execute(f"SELECT {_RUN} FROM runs WHERE id IN ({newest}) ORDER BY id")
        return [Run(*row) for row in rows]

    def shards(self, run: Run) -> dict[int, list[Trial]]:
        """The finished shards by number, in order."""
        query = f"SELECT shard FROM shards WHERE run = {_RUN_ID} ORDER BY shard"
        shards: dict[int, list[Trial]] = {row[0]: [] for row in self._database.execute(query, run)}
        query = f"SELECT shard, {', '.join(Trial._fields)} FROM trials WHERE run = {_RUN_ID}"
        for shard, *trial in self._database.execute(f"{query} ORDER BY shard, position", run):
            shards.setdefault(shard, []).append(Trial(*trial))
        return shards

    def add(self, run: Run, shard: int, trials: Sequence[Trial]) -> None:
        with self._database as database:
            mark = f"INSERT OR IGNORE INTO shards VALUES ({_RUN_ID}, ?)"
            if database.execute(mark, (*run, shard)).rowcount:
                database.executemany(
                    f"INSERT INTO trials VALUES ({_RUN_ID}, ?, ?{', ?' * len(Trial._fields)})",
                    [(*run, shard, position, *trial) for position, trial in enumerate(trials)],
                )


@contextmanager
def open_store(path: Path, *, create: bool) -> Iterator[Store]:
    """Any file that is not a campaign's, or is a later format's, is refused and left as it is."""
    name = printable(str(path))
    if not (path.is_file() or (create and path.parent.is_dir() and not path.exists())):
        raise FileError(f"{name}: no such file{', and none can be made there' * create}")
    try:
        with closing(sqlite3.connect(path.absolute(), timeout=60)) as database:
            application, version, pages = (
                database.execute(f"PRAGMA {key}").fetchone()[0]
                for key in ("application_id", "user_version", "page_count")
            )
            if create and not pages:
                database.executescript(_SCHEMA)
            elif application != _APPLICATION:
                raise FileError(f"{name}: this is not a campaign's store")
            elif version != FORMAT:
                raise FileError(f"{name}: its format is {version}; a later eigentwin may read it")
            yield Store(database)
    except sqlite3.Error as error:
        raise FileError(f"{name}: cannot use it as a campaign's store: {error}") from None
