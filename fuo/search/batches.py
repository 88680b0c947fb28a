"""A run that evaluates several children at a time: in one call, or on several processes."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import Any

import numpy as np

from fuo.checks import whole
from fuo.compiled.jit import Array
from fuo.engine.problem import Problem
from fuo.engine.run import Run
from fuo.errors import InputError, warn
from fuo.search.function import Function, as_objective
from fuo.search.parcel import Parcel, pack
from fuo.search.processes import Processes, count_jobs, may_start_processes
from fuo.search.spaces import brief

Finish = Callable[..., None]  # as `Run.finish`
Values = dict[int, Any]  # by place in the batch: the function's value, or its exception
Birth = tuple[Array, int | None]  # a genome, and the seed of its noise


def way_to_finish(problem: Problem, batch: Any, jobs: Any, vectorized: Any) -> Finish:
    """How a run goes on under these settings of `fuo.optimize`, which are checked here."""
    jobs = 1 if jobs is None else count_jobs(jobs)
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
    jobs = min(jobs, size) if may_start_processes() else 1

    def finish(run: Run, cancelled: Callable[[], bool], every: int | None = None) -> None:
        """It pauses after each batch, and never within one, whatever `every` is."""
        with ExitStack() as stack:
            evaluate: Any = partial(_in_one_call if vectorized else _in_turn, problem)
            if jobs > 1:
                parcel = pack(problem, problem._code())
                evaluate = partial(_on_processes, stack.enter_context(Processes(jobs, parcel)))
            # With a seed for each child, it does not matter where or when a child is evaluated.
            seeds = problem._rng if size > 1 and not vectorized else None
            while not run.finished and not cancelled():
                began = time.perf_counter()
                try:
                    _one_batch(run, min(size, run.remaining), evaluate, seeds)
                finally:
                    run.seconds += time.perf_counter() - began
        all_square = size == problem.genome()[0] > 1 and run.evaluations % size == 0
        if vectorized and all_square and run.evaluations:
            _check_orientation(problem, run.best)

    return finish


def _one_batch(
    run: Run, size: int, evaluate: Callable[[list[Birth], Values], None], seeds: Any
) -> None:
    """All children are bred first. They join in order of birth, even after an error or Ctrl-C."""
    children = [run.ask() for _ in range(size)]
    noise = seeds.integers(2**63, size=size).tolist() if seeds else [None] * size
    values: Values = {}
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
        evaluate([(each.genome, seed) for each, seed in zip(children, noise, strict=True)], values)
    finally:
        try:
            join()
        except KeyboardInterrupt:
            join()  # the rest, whose values may have cost hours; a second Ctrl-C ends this too
            raise
    if errors:
        raise errors[0]


def _in_turn(problem: Function, births: list[Birth], found: Values) -> None:
    for i, birth in enumerate(births):
        found[i] = problem._evaluate(*birth)


def _on_processes(processes: Processes, births: list[Birth], found: Values) -> None:
    processes.map(_in_worker, births, found.__setitem__)


def _in_worker(parcel: Parcel, birth: Birth) -> float:
    return parcel.content._evaluate(*birth)


def _in_one_call(problem: Function, births: list[Birth], found: Values) -> None:
    genomes = [genome for genome, _ in births]
    solutions = [problem.decode(genome) for genome in genomes]
    values = problem._bound()(solutions if genomes[0].dtype == object else np.array(solutions))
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
            found[i] = as_objective(value)
        except InputError as refusal:
            problem._note(refusal, genomes[i])
            found[i] = refusal


def _check_orientation(problem: Function, best: Array) -> None:
    """A square batch hides a function that reads a solution per column, as scipy's do.

    One more call, after the run so that it changes no result, shows which kind this is.
    """
    try:
        values = problem._bound()(np.array([best]))
        by_row = np.size([*values] if isinstance(values, Iterator) else values) == 1
    except Exception:
        by_row = False
    if not by_row:
        warn(
            f"{problem.name} does not return one value for one row. If it reads a solution per "
            "column, this result is wrong: a vectorized function gets a solution per row, so "
            "pass lambda rows: function(rows.T)."
        )
