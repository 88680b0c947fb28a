"""One run."""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Never

import numpy as np

from fuo.checks import whole
from fuo.engine.run import Run, new_run
from fuo.engine.schemes import Scheme
from fuo.engine.settings import (
    SETTINGS,
    SINGLE_RUN_ONLY,
    Settings,
    check_name,
    check_seed,
    make_settings,
)
from fuo.errors import InputError
from fuo.functions import callable_
from fuo.search import notices
from fuo.search.batches import Finish, way_to_finish
from fuo.search.function import Function
from fuo.search.notices import DEFAULT_SCHEME
from fuo.search.result import Result, result_of
from fuo.search.spaces import Space

Objective = Callable[..., Any]
Callback = Callable[[Result], Any]
_last: Result | None = None


def optimize(
    problem: Any,
    scheme: str | Scheme = DEFAULT_SCHEME,
    *,
    population: int | None = None,
    initial: int | None = None,
    crossover: float | None = None,
    mutation: float = 0.5,
    generations: int | None = None,
    evaluations: int | None = None,
    stall: int | None = None,
    target: float | None = None,
    bounds: tuple[float, float] | str | None = None,
    fuds_levels: int | None = None,
    record: str | Iterable[str] = (),
    seed: int | np.random.Generator | None = None,
    run: int = 0,
    start: Iterable[Any] = (),
    batch: int | None = None,
    jobs: int | None = None,
    vectorized: bool = False,
    progress: bool | None = None,
    callback: Callback | None = None,
    **unknown: Never,
) -> Result:
    """Run the steady-state loop of section XI once, until the first stop rule is met.

    Args:
        problem: a `fuo.Function`, one of `fuo.problems`, or what `fuo.load` gives.
        scheme: "auto", SELECTION-DELETION such as "TOUR4-R" or "FUSS-F", or a `fuo.Scheme`.
        population: the full size P; by default 1000, or what "auto" chooses. A generation is P
            evaluations.
        initial: how many individuals are created at random; by default P.
        crossover: the probability of a second parent; by default 0.5, or 0 for a problem
            that is defined by mutation alone.
        mutation: the probability of mutating a crossed child. Other children always mutate.
        generations, evaluations: budgets, which include the initial population.
        stall: stop after this many generations without improvement.
        target: stop at an objective at least this good.
        bounds: the fitness range of the FUDS levels, or "problem" for the instance's own;
            by default the range seen so far.
        fuds_levels: the number of levels; by default the square root of P, rounded.
        record: "diversity" fills `Result.diversity`.
        seed, run: together they repeat that row of a sweep. By default the seed is fresh.
            A `numpy.random.Generator` has a seed drawn from it.
        start: known solutions. They are evaluated first, as part of the initial population.
        batch: breed this many children before evaluating any. The result depends on it.
        jobs: evaluate each batch on this many processes, or -1 for all cores. The result does
            not depend on it.
        vectorized: call the function once per batch, with a solution per row.
        progress: show a bar once a run takes a while; by default in a terminal or notebook.
        callback: `callback(result)` is called after each generation. If it returns True, the run
            stops there.

    Returns:
        A `Result`, with the `best` solution ever seen, its `objective` and the run's `history`.
        After an error or Ctrl-C, `fuo.last_result()` holds what had been found.

    Example:
        >>> tours = fuo.problems.RandomTSP(cities=20)
        >>> result = fuo.optimize(tours, "TOUR4-F", population=100, generations=50, seed=1)
        >>> result.evaluations, len(result.best)
        (5000, 20)
    """
    global _last
    for name in unknown:
        if name == "minimize":
            raise InputError("minimize is not a setting: call fuo.minimize or fuo.maximize")
        check_name(name, (*SETTINGS, *SINGLE_RUN_ONLY, "seed", "run", "jobs", "progress"))
    settings = Settings(
        scheme,
        population=population,
        initial=initial,
        crossover=crossover,
        mutation=mutation,
        generations=generations,
        evaluations=evaluations,
        stall=stall,
        target=target,
        bounds=bounds,
        fuds_levels=fuds_levels,
        record=record,  # type: ignore[arg-type]
        start=start,
    )
    search = new_run(problem, settings, fresh_or(seed), whole("run", run, 0))
    finish = way_to_finish(search.problem, batch, jobs, vectorized)
    if callback is not None:
        finish = _calling(callable_("callback", callback, "result"), finish)
    if scheme is DEFAULT_SCHEME:
        notices.mention_auto()
    notices.check_budget([search.settings], int(batch or 1))
    try:
        _with_progress(finish, search, progress)
    except (Exception, KeyboardInterrupt) as error:
        _last = _kept_after(error, search)
        raise
    _last = result_of(search)
    if not search.finished:
        _last = replace(_last, stop="callback")
    search.problem._check_best(_last.objective)
    return _last


def _kept_after(error: BaseException, run: Run) -> Result:
    """What a run had found when it failed. The error gets it too, and a note that says so."""
    result, place = result_of(run), "fuo.last_result()"
    if isinstance(vars(error).get("result", result), Result):  # keep a user's own attribute
        vars(error)["result"] = result
    if unbeatable := vars(error).pop("_unbeatable", None):  # refused, so not in the population
        count, place = run.evaluations + 1, "this error's attribute `result`"
        result = replace(result, evaluations=count, found_at=count, stop="target", **unbeatable)
        error.add_note("That solution is kept in fuo.last_result().")
    if run.evaluations:
        error.add_note(
            f"The best up to evaluation {run.evaluations:,}, with objective "
            f"{run.objective:g}, is kept in {place}."
        )
    return result


def _calling(callback: Callback, finish: Finish) -> Finish:
    """`finish`, with a call of `callback` after each generation."""

    def finish_calling(run: Run, cancelled: Callable[[], bool]) -> None:
        size, reported = run.settings.population, 0

        def stops() -> bool:
            nonlocal reported
            if run.evaluations // size == reported:
                return False
            reported = run.evaluations // size
            answer = callback(result_of(run))
            return answer is True or answer is np.True_  # a logger may return anything else

        finish(run, lambda: cancelled() or stops(), size)
        stops()  # the last generation, if the run ended with it

    return finish_calling


def _with_progress(finish: Finish, run: Run, progress: bool | None) -> None:
    total = run.remaining if run.remaining < 2**61 else None
    form = "{l_bar}{bar}| {n:,}/{total:,} evaluations, {remaining} left"
    form = form if total else "{desc} after {n:,} evaluations"

    def draw() -> bool:
        if run.seconds > notices.PATIENCE:  # unlike the bar's own clock, this leaves out compiling
            show(run.evaluations, f"best {run.objective:.6g}")
        return False  # never cancel

    with notices.progress_bar(progress, total=total, bar_format=form) as show:
        finish(run, draw)


def maximize(
    function: Objective, space: Space, scheme: str | Scheme = DEFAULT_SCHEME, **settings: Any
) -> Result:
    """Search `space` for the solution with the highest `function(solution)`.

    Args:
        function: returns one number. If it has a required argument `rng`, that is a
            `numpy.random.Generator` seeded by the run, so that noisy runs repeat.
        space: `Bits`, `Integers`, `Box`, `Permutations` or a `Genome`.
        scheme: start with "auto", which needs no setting but a budget.
        settings: those of `optimize`. One must be a stop rule, such as `evaluations`.

    Returns:
        A `Result`, with the `best` solution ever seen and its `objective`.

    Example:
        >>> fuo.maximize(sum, fuo.Integers(0, 9, n=3), "auto", evaluations=2000, seed=1).best
        array([9, 9, 9])
    """
    return optimize(Function(function, space), scheme, **settings)


def minimize(
    function: Objective, space: Space, scheme: str | Scheme = DEFAULT_SCHEME, **settings: Any
) -> Result:
    """Search `space` for the solution with the lowest `function(solution)`.

    It takes and returns what `maximize` does. `target` and `bounds` are values of the function.

    Example:
        >>> box = fuo.Box(-5, 5, n=2)
        >>> result = fuo.minimize(lambda x: ((x - 1) ** 2).sum(), box, "auto", target=1e-6, seed=1)
        >>> result.best.round(2)
        array([1., 1.])
    """
    return optimize(Function(function, space, minimize=True), scheme, **settings)


def replay(problem: Any, scheme: Any, *, seed: int, run: int = 0, **settings: Any) -> Result:
    """The run that `optimize` makes, without its notices and without changing `last_result()`.

    It takes what `optimize` does, apart from the ways to evaluate and to watch, and returns the
    `Result`. A smaller budget gives an earlier moment of the same run, unless "auto" then chooses
    another population.

    Example:
        >>> tours, how = fuo.problems.RandomTSP(10), {"population": 20, "seed": 1}
        >>> early, late = (replay(tours, "FUSS-F", evaluations=n, **how) for n in (100, 1000))
        >>> early.history.equals(late.history.query("evaluations <= 100"))
        True
    """
    search = new_run(problem, make_settings(scheme, settings), seed, run)
    search.finish()
    return result_of(search)


def last_result() -> Result | None:
    """The result of the latest single run, even one that an error or Ctrl-C cut short."""
    return _last


def fresh_or(seed: Any) -> int:
    """The seed, checked, or a new one."""
    return secrets.randbelow(2**32) if seed is None else check_seed(seed)
