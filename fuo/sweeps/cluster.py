"""Spread tasks over a dask.distributed cluster. Instances travel with their tasks."""

import sys
import time
from contextlib import ExitStack
from typing import Any

from fuo.engine import VERSION
from fuo.engine.problem import Problem
from fuo.errors import FuoError
from fuo.sweeps.tasks import Outcome, Task, perform
from fuo.sweeps.workers import TICK, Finished, Tick

_BATCH = 8  # runs in one dask task, at most: many runs take less time than scheduling one


def on_cluster(tasks: list[Task], scheduler: Any, finished: Finished, tick: Tick) -> None:
    """`scheduler` is an address or a Client. Dask gives a lost worker's runs to the others."""
    with ExitStack() as stack:
        client = scheduler if hasattr(scheduler, "submit") else _connect(scheduler, stack)
        # Each instance is sent once, as a task: unlike scattered data, that outlives its worker.
        instances = {id(task.instance): task.instance for task in tasks}
        sent = {i: client.submit(_keep, each, pure=False) for i, each in instances.items()}
        size = min(_BATCH, len(tasks) // 64 + 1)
        batches: dict[Any, list[Task]] = {}
        stack.callback(_cancel, client, batches)
        for start in range(0, len(tasks), size):
            batch = tasks[start : start + size]
            problems = [sent[id(task.instance)] for task in batch]
            runs = [(task.settings, task.seed, task.run, task.key) for task in batch]
            batches[client.submit(_perform_all, VERSION, problems, runs, pure=False)] = batch
        warn_at = time.monotonic() + 10
        while batches:
            time.sleep(TICK / 5)
            for future in [each for each in batches if each.done()]:
                if outcomes := _outcomes(future):
                    finished.extend(zip(batches.pop(future), outcomes, strict=True))
            tick()
            if client.status != "running":
                raise FuoError("lost the connection to the dask scheduler")
            if time.monotonic() > warn_at:
                warn_at += 60
                if not client.nthreads():
                    print("Waiting for a dask worker to join the scheduler.", file=sys.stderr)


def _connect(address: str, stack: ExitStack) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise FuoError('a scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        return stack.enter_context(Client(address, timeout=10, set_as_default=False))
    except (OSError, ValueError, TypeError) as error:
        raise FuoError(f"cannot reach a dask scheduler at {address}: {error}") from None


def _outcomes(future: Any) -> list[Outcome] | None:
    """None if the worker died between finishing and handing over: dask then runs them again."""
    try:
        return future.result(timeout=TICK)
    except TimeoutError:
        if future.status == "error":
            raise
        return None
    except FuoError:
        raise
    except Exception as error:
        raise FuoError(f"a run failed on the cluster: {error!r}") from error


def _cancel(client: Any, batches: dict[Any, list[Task]]) -> None:
    if batches and client.status == "running":
        client.cancel(list(batches))


def _keep(problem: Problem) -> Problem:
    return problem


def _perform_all(version: int, problems: list[Problem], runs: list[Any]) -> list[Outcome]:
    from distributed import get_worker

    if version != VERSION:
        raise FuoError(
            f"a worker has engine version {VERSION}, not {version}: install the same fuo"
        )
    worker = get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    outcomes = []
    for problem, run in zip(problems, runs, strict=True):
        if not (outcome := perform(Task(problem, *run), lambda: state.state == "cancelled")):
            raise FuoError("the run was cancelled")
        outcomes.append(outcome)
    return outcomes
