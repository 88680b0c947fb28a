"""Sweeps: look up what is known, compute the rest, and return a row per run."""

import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fuo.checks import whole
from fuo.engine.run import check_run
from fuo.engine.schemes import Scheme
from fuo.engine.settings import RECORDS
from fuo.search.notices import progress_bar
from fuo.sweeps.store import Store
from fuo.sweeps.tasks import OUTCOME, Outcome, Task, plan
from fuo.sweeps.workers import TICK, Finished, on_processes, on_threads

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    problems: Any,
    schemes: str | Scheme | Iterable[str | Scheme],
    *,
    runs: int = 1,
    seed: int = 1,
    record: str | Iterable[str] = (),
    jobs: int | None = None,
    store: str | Path | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
    **settings: Any,
) -> "pd.DataFrame":
    """Run every scheme `runs` times on every problem, and return a table with a row per run.

    `settings` are those of `fuo.optimize`; a list of values makes a grid. Run i has the same
    seed and instance under every scheme and setting, so compare in pairs.

    Args:
        record: any of "history", "final" and "diversity"; each adds a column of arrays.
        jobs: cores to use; by default all. The rows do not depend on it.
        store: an SQLite file that takes runs as they finish, so a repeated call resumes.
        scheduler: a dask.distributed address or Client to send the runs to.
        progress: show a bar; by default in a terminal or notebook, once a sweep takes a while.

    After an error or Ctrl-C, the exception's `rows` holds the runs that had finished.
    """
    tasks = plan(problems, schemes, runs=runs, seed=seed, record=record, **settings)
    return execute(tasks, store=store, jobs=jobs, scheduler=scheduler, progress=progress)


def execute(
    tasks: list[Task],
    *,
    store: str | Path | Store | None = None,
    known: Mapping[str, Outcome] | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> "pd.DataFrame":
    """The tasks' rows: from the store, else from `known`, else computed."""
    jobs = None if jobs is None else whole("jobs", jobs, 1, 4096)
    with ExitStack() as stack:
        opened = store if isinstance(store, Store | None) else stack.enter_context(Store(store))
        outcomes = {task.key: known[task.key] for task in tasks if known and task.key in known}
        if opened is not None:
            outcomes |= opened.get(task.key for task in tasks)
        missing = list({task.key: task for task in tasks if task.key not in outcomes}.values())
        try:
            if missing:
                with progress_bar(progress, total=len(missing), unit="run", smoothing=0.05) as show:
                    _compute(missing, outcomes, opened, jobs, scheduler, show)
        except (Exception, KeyboardInterrupt) as error:
            done = [task for task in tasks if task.key in outcomes]
            error.rows = _table(done, outcomes)  # type: ignore[union-attr]
            if isinstance(error, KeyboardInterrupt):
                error.add_note(_how_to_resume(len(done), tasks, opened))
            raise
    return _table(tasks, outcomes)


def _compute(
    tasks: list[Task],
    outcomes: dict[str, Outcome],
    store: Store | None,
    jobs: int | None,
    scheduler: Any,
    show: Callable[[int], None],
) -> None:
    """Add the tasks' outcomes to `outcomes` and to the store, a few times a second."""
    instances = {id(task.instance): task.instance for task in tasks}
    problems = {identity: instance.resolve() for identity, instance in instances.items()}
    tasks = [task._replace(instance=problems[id(task.instance)]) for task in tasks]
    for task in tasks:
        check_run(task.instance, task.settings)
    finished: Finished = deque()
    before, saved_at = len(outcomes), time.monotonic()

    def save(every: float = TICK) -> None:
        nonlocal saved_at
        if finished and time.monotonic() - saved_at >= every:
            arrived = [finished.popleft() for _ in range(len(finished))]
            outcomes.update((task.key, outcome) for task, outcome in arrived)
            if store is not None:
                store.put((task.key, task.columns, outcome) for task, outcome in arrived)
            saved_at = time.monotonic()
        show(len(outcomes) - before)

    try:
        if scheduler is not None:
            from fuo.sweeps.cluster import on_cluster

            on_cluster(tasks, scheduler, finished, save)
        else:
            compiled = all(problem._compiled for problem in problems.values())
            python = not compiled or any(task.settings.parsed.in_python for task in tasks)
            spread = on_processes if python else on_threads
            spread(tasks, min(jobs or cores(), len(tasks)), finished, save)
    finally:
        save(every=0)


def cores() -> int:
    """The cores that this process may use, within any container's limit."""
    from joblib import cpu_count

    return int(cpu_count())


def _how_to_resume(done: int, tasks: list[Task], store: Store | None) -> str:
    stopped = f"Stopped after {done:,} of {len(tasks):,} runs."
    read = (getattr(task.instance, "__dict__", {}).get("_fingerprint") for task in tasks)
    if any(each and not each.complete for each in read):
        return f"{stopped} fuo cannot tell whether this function changes, so it will not resume."
    if store is None:
        return f"{stopped} To resume next time, give a store (--store FILE, or store=FILE)."
    return f"{stopped} They are kept in {store.path}: run the same again to resume."


def _table(tasks: list[Task], outcomes: Mapping[str, Outcome]) -> "pd.DataFrame":
    import pandas as pd

    rows = []
    for task in tasks:
        outcome = outcomes[task.key]
        row = task.columns | {name: outcome[name] for name in OUTCOME}
        row |= {"seconds": outcome.get("seconds", np.nan), "key": task.key}
        for name in task.settings.record:
            row[name] = np.array(outcome[name], np.float64).reshape(-1, len(RECORDS[name]))
        rows.append(row)
    return pd.DataFrame(rows)
