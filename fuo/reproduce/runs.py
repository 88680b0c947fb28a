"""Where a notebook's runs come from: its store, the published record, or the engine."""

import weakref
from pathlib import Path
from typing import Any

import pandas as pd

from fuo.errors import InputError
from fuo.files import cache_folder
from fuo.reproduce import record
from fuo.reproduce.record import RESULTS, Reproduction
from fuo.sweeps.rows import csv_text, read_outcomes
from fuo.sweeps.store import Store
from fuo.sweeps.sweep import execute
from fuo.sweeps.tasks import Outcome, plan


class Runs:
    """For a reader, finished runs are looked up. A reproduction takes none from the record."""

    def __init__(self, part_of: Reproduction | None) -> None:
        self._part_of = part_of
        self.store = Store((Path(part_of.out) if part_of else cache_folder()) / record.STORE)
        weakref.finalize(self, self.store.__exit__)  # kept open: opening checks the whole file
        self._unread = [] if part_of else [*(record.published_folder() / RESULTS).glob("*.csv")]
        self._published: dict[str, Outcome] = {}  # by key
        self.written: dict[str, tuple[list[str], set[str]]] = {}  # each file's columns and keys

    def sweep(self, name: str, sources: Any, schemes: Any, **settings: Any) -> pd.DataFrame:
        """The rows of a sweep, which a reproduction also adds to the file of that name."""
        if record.file_name(name) in (record.CLAIMS.stem, record.READINGS.stem):
            raise InputError(f"A file of runs cannot be called {name!r}.")
        tasks, part_of = plan(sources, schemes, **settings), self._part_of
        self._unread.sort(key=lambda path: path.stem == name)  # read each once, the likeliest first
        while self._unread and any(task.key not in self._published for task in tasks):
            self._published |= read_outcomes(self._unread.pop())
        how: dict[str, Any] = {}
        if part_of:
            how = {"jobs": part_of.jobs, "scheduler": part_of.scheduler, "progress": False}
        rows = execute(tasks, store=self.store, known=self._published, **how)
        rows = rows.drop(columns="seconds")  # so that equal runs give equal files
        if part_of and all(task.portable for task in tasks):
            self._add(Path(part_of.draft) / RESULTS / f"{name}.csv", rows)
        return rows

    def _add(self, path: Path, rows: pd.DataFrame) -> None:
        """Append the rows that the file lacks. Only a new column makes it start again."""
        columns, keys = self.written.setdefault(path.stem, ([], set()))
        rows = rows[[key not in keys for key in rows["key"]]].drop_duplicates("key")
        keys.update(rows["key"])
        if new := [name for name in rows.columns if name not in columns]:
            columns += new
            record.write_table(path, columns, list(record.read_table(path)))
        with path.open("a", encoding="utf-8", newline="") as file:
            file.write(csv_text(rows.reindex(columns=columns)).partition("\n")[2])
