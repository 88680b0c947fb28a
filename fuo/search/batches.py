"""A run that evaluates several children at a time: in one call, or on several processes."""

import itertools
import pickle
import secrets
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

import cloudpickle
import numpy as np

from fuo.checks import whole
from fuo.compiled.jit import Array
from fuo.engine.problem import Problem
from fuo.engine.run import Run
from fuo.errors import FuoError, InputError
from fuo.search.function import Function, as_objective
from fuo.search.spaces import brief

Finish = Callable[[Run, Callable[[], bool]], None]  # as `Run.finish`
# Yields (place in the batch, the function's value or its exception), in any order.
Evaluator = Callable[[list[Array]], Iterator[tuple[int, Any]]]


def way_to_finish(problem: Problem, batch: Any, jobs: Any, vectorized: Any) -> Finish:
    """How a run goes on under these settings of `fuo.optimize`, which are checked here."""
    jobs = 1 if jobs is None else whole("jobs", jobs, 1, 4096)
    if not isinstance(vectorized, bool | np.bool_):
        raise InputError(f"vectorized must be True or False, not {brief(vectorized)}")
    if batch is None and jobs == 1 and not vectorized:
        return Run.finish
    if not isinstance(problem, Function):
        raise InputError("batch, jobs and vectorized are for your own function: see fuo.Function")
    if batch is None:
        needs = "vectorized" if vectorized else "jobs"
        raise InputError(f"{needs} needs batch=, the number of solutions to evaluate at a time")
    if vectorized and jobs > 1:
        raise InputError("a vectorized function gets each batch in one call: leave out jobs")
    size = whole("batch", batch, 1, 1e6)
    jobs, here = min(jobs, size), partial(_in_one_call if vectorized else _in_turn, problem)

    def finish(run: Run, cancelled: Callable[[], bool]) -> None:
        with _on_processes(problem, jobs) if jobs > 1 else nullcontext(here) as evaluate:
            while not run.finished and not cancelled():
                began = time.perf_counter()
                try:
                    _one_batch(run, min(size, run.remaining), evaluate)
                finally:
                    run.seconds += time.perf_counter() - began

    return finish


def _one_batch(run: Run, size: int, evaluate: Evaluator) -> None:
    """All children are bred first. They join in order of birth, even after an error or Ctrl-C."""
    children = [run.ask() for _ in range(size)]
    values: dict[int, Any] = {}
    errors: list[Exception] = []

    def join() -> None:
        for i in sorted(values):
            value, before = values[i], run.evaluations
            try:
                if isinstance(value, Exception):
                    errors.append(value)
                else:
                    run.tell(children[i], value)
            except InputError as refusal:
                errors.append(refusal)
            finally:
                if run.evaluations > before:
                    del values[i]

    try:
        values.update(evaluate([child.genome for child in children]))
    finally:
        try:
            join()
        except KeyboardInterrupt:
            join()  # the rest, whose values may have cost hours; a second Ctrl-C ends this too
            raise
    if errors:
        raise errors[0]


def _in_turn(problem: Function, genomes: list[Array]) -> Iterator[tuple[int, Any]]:
    return enumerate(map(problem._evaluate, genomes))


def _in_one_call(problem: Function, genomes: list[Array]) -> Iterator[tuple[int, Any]]:
    solutions = [problem.decode(genome) for genome in genomes]
    values = problem._function(solutions if genomes[0].dtype == object else np.array(solutions))
    if hasattr(values, "__array__"):  # iterating over a DataFrame would give its columns' names
        values = np.asanyarray(values)
    ordered = isinstance(values, Sequence | Iterator) or np.ndim(values) > 0
    listed = list(values) if ordered else []
    if len(listed) != len(genomes):
        raise InputError(
            f"a vectorized function gets a solution per row and must return a value for each: "
            f"{problem.name} got {len(genomes)} and returned {brief(values)}"
        )
    for i, value in enumerate(listed):
        try:
            yield i, as_objective(value)
        except InputError as refusal:
            problem._note(refusal, genomes[i])
            yield i, refusal


@contextmanager
def _on_processes(problem: Function, jobs: int) -> Iterator[Evaluator]:
    import joblib
    from joblib.externals import loky

    try:  # as an array, which joblib shares through a file if it is large
        parcel = secrets.token_hex(8), np.frombuffer(cloudpickle.dumps(problem), np.uint8)
    except Exception as error:
        raise InputError("the function cannot be sent to other processes: use jobs=1") from error

    def evaluate(genomes: list[Array]) -> Iterator[tuple[int, Any]]:
        failed = threading.Event()  # then start no more, but wait for those that have started
        calls = (joblib.delayed(_in_worker)(*parcel, *each) for each in enumerate(genomes))
        try:
            for i, value in pool(itertools.takewhile(lambda _: not failed.is_set(), calls)):
                if isinstance(value, Exception):
                    failed.set()
                yield i, value
        except (BrokenExecutor, pickle.PicklingError) as error:
            raise FuoError(
                "a worker process died, or a solution could not reach it: use jobs=1 to see why"
            ) from error

    try:
        with joblib.Parallel(jobs, "loky", return_as="generator_unordered", batch_size=1) as pool:
            yield evaluate
    except KeyboardInterrupt:  # joblib ends the workers only if it was waiting for them
        loky.get_reusable_executor(reuse=True).shutdown(kill_workers=True)
        raise


_unpacked: dict[str, Function] = {}  # in a worker: the function of the latest run


def _in_worker(token: str, pickled: Array, i: int, genome: Array) -> tuple[int, Any]:
    if token not in _unpacked:
        _unpacked.clear()
        _unpacked[token] = pickle.loads(pickled.tobytes())
    try:
        return i, _unpacked[token]._evaluate(genome)
    except Exception as error:
        frames = "".join(traceback.format_tb(error.__traceback__)[2:])
        error.add_note(f"In a worker process:\n{frames}".rstrip())
        try:
            pickle.loads(cloudpickle.dumps(error))
        except Exception:  # then at least its words must arrive
            return i, FuoError("".join(traceback.format_exception_only(error)).rstrip())
        return i, error
