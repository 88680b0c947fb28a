"""Spread tasks over this machine's cores.

Each way of working appends (task, outcome) to `finished`, and calls `tick` in the calling thread
every so often.
"""

import pickle
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait

from fuo.errors import FuoError, InputError
from fuo.sweeps.tasks import Outcome, Task, perform

Finished = deque[tuple[Task, Outcome]]
Tick = Callable[[], None]
TICK = 0.25  # seconds


def on_threads(tasks: list[Task], jobs: int, finished: Finished, tick: Tick) -> None:
    """For compiled problems. Threads share one compilation, and release the GIL."""
    waiting, stop = iter(tasks), threading.Event()

    def serve() -> None:
        while not stop.is_set() and (task := next(waiting, None)):
            if outcome := perform(task, stop.is_set):
                finished.append((task, outcome))

    pool = ThreadPoolExecutor(jobs)
    serving: set[Future[None]] = set()
    try:
        serving = {pool.submit(serve) for _ in range(jobs)}
        while serving:
            ended, serving = wait(serving, TICK, "FIRST_EXCEPTION")
            for each in ended:
                each.result()  # raises the thread's error
            tick()
    finally:
        stop.set()
        pool.shutdown(wait=False)
        wait(serving, 1)  # a thread that is compiling ends by itself when that is done


def on_processes(tasks: list[Task], jobs: int, finished: Finished, tick: Tick) -> None:
    """For Python functions, which hold the GIL. With one job they run in the calling thread."""
    import joblib

    def numbered(i: int, task: Task) -> tuple[int, Outcome | None]:
        return i, perform(task)

    options = {"return_as": "generator_unordered", "max_nbytes": None}
    try:
        parallel = joblib.Parallel(jobs, **options)
    except ValueError:  # the caller has chosen a backend that cannot hand back runs as they finish
        parallel = joblib.Parallel(jobs, backend="loky", **options)
    results = parallel(joblib.delayed(numbered)(i, task) for i, task in enumerate(tasks))
    try:
        for i, outcome in results:
            finished.append((tasks[i], outcome))
            tick()
    except pickle.PicklingError as error:
        raise InputError("the function cannot be sent to other processes: use jobs=1") from error
    except BrokenExecutor as error:
        raise FuoError(
            "a worker process died, or could not send back the function's error: "
            "use jobs=1 to see the cause"
        ) from error
    finally:
        results.close()
