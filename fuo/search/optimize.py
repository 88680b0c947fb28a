"""One run."""

import secrets
from collections.abc import Callable, Iterable
from dataclasses import fields
from typing import Any

from fuo.checks import choice, whole
from fuo.engine.problem import instance_of
from fuo.engine.run import Run, check_run
from fuo.engine.schemes import Scheme
from fuo.engine.settings import Settings, make_settings
from fuo.errors import InputError
from fuo.search import notices
from fuo.search.batches import Finish, way_to_finish
from fuo.search.function import Function
from fuo.search.notices import DEFAULT_SCHEME
from fuo.search.result import Result, result_of
from fuo.search.spaces import Space

Objective = Callable[[Any], Any]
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
    seed: int | None = None,
    run: int = 0,
    start: Iterable[Any] = (),
    batch: int | None = None,
    jobs: int | None = None,
    vectorized: bool = False,
    progress: bool | None = None,
) -> Result:
    """Run the steady-state loop of section XI once, until the first stop rule is met.

    Args:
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
        start: known solutions. They are evaluated first, as part of the initial population.
        batch: breed this many children before evaluating any. The result depends on it.
        jobs: evaluate each batch on this many processes. The result does not depend on it.
        vectorized: call the function once per batch, with a solution per row.
        progress: show a bar once a run takes a while; by default in a terminal or notebook.

    After an error or Ctrl-C, `fuo.last_result()` holds what had been found.
    """
    global _last
    settings = Settings(scheme, **settings_among(locals()))
    seed, run = fresh_or(seed), whole("run", run, 0)
    problem = instance_of(problem, seed, run).resolve()
    check_run(problem, settings)
    finish = way_to_finish(problem, batch, jobs, vectorized)
    search = Run(problem, settings, seed, run)
    if scheme is DEFAULT_SCHEME:
        notices.mention_auto()
    notices.check_budget([search.settings], int(batch or 1))
    try:
        _with_progress(finish, search, progress)
    except (Exception, KeyboardInterrupt) as error:
        _last = result_of(search)
        if isinstance(vars(error).get("result", _last), Result):  # keep a user's own attribute
            vars(error)["result"] = _last
        if search.evaluations:
            error.add_note(
                f"The best up to evaluation {search.evaluations:,}, with objective "
                f"{search.objective:g}, is kept in fuo.last_result()."
            )
        raise
    _last = result_of(search)
    return _last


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
    """Search `space` for the highest `function(solution)`, with the settings of `optimize`."""
    return optimize(Function(function, space), scheme, **_checked(settings))


def minimize(
    function: Objective, space: Space, scheme: str | Scheme = DEFAULT_SCHEME, **settings: Any
) -> Result:
    """As `maximize`, for the lowest value. `target` and `bounds` are values of the function."""
    return optimize(Function(function, space, minimize=True), scheme, **_checked(settings))


def _checked(settings: dict[str, Any]) -> dict[str, Any]:
    if "minimize" in settings:
        raise InputError("minimize is not a setting: call fuo.minimize or fuo.maximize")
    for name in settings:
        choice("setting", name, optimize.__kwdefaults__ or ())
    return settings


def settings_among(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a function's arguments that are settings of a run, apart from the scheme."""
    names = {each.name for each in fields(Settings)} - {"scheme"}
    return {name: value for name, value in arguments.items() if name in names}


def replay(problem: Any, scheme: Any, *, seed: int, run: int = 0, **settings: Any) -> Result:
    """The run that `optimize` makes, without its notices: for snapshots of a run's first steps."""
    problem = instance_of(problem, seed, run).resolve()
    search = Run(problem, make_settings(scheme, settings), seed, run)
    check_run(problem, search.settings)
    search.finish()
    return result_of(search)


def last_result() -> Result | None:
    """The result of the latest single run, even one that an error or Ctrl-C cut short."""
    return _last


def fresh_or(seed: int | None) -> int:
    """The seed, checked, or a new one."""
    return secrets.randbelow(2**32) if seed is None else whole("seed", seed, 0)
