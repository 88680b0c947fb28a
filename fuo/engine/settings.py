"""The settings of a run, checked before any compiled code sees them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fuo.checks import choice, number, probability, whole
from fuo.engine.auto import auto_population
from fuo.engine.population import LARGEST
from fuo.engine.schemes import Scheme, parse_scheme
from fuo.errors import InputError, warn

# What goes into a run's key. A name that is added here changes every key, so a new setting
# should enter the key only where it is given, as `start` does.
KEYED = (
    *("population", "initial", "crossover", "mutation", "bounds", "fuds_levels", "record"),
    *("generations", "evaluations", "stall", "target"),
)
SETTINGS = *KEYED, "start"
SINGLE_RUN_ONLY = "batch", "vectorized", "callback"
_ELSEWHERE = {  # what scipy, DEAP, pymoo, CMA-ES, Nevergrad and Optuna call our arguments
    "evaluations": "budget maxfev maxfun maxfevals maxeval max_evals max_evaluations n_eval "
    "n_evals n_calls n_trials nfev",
    "generations": "maxiter max_iter ngen n_gen n_iter niter iterations num_generations epochs",
    "population": "popsize pop_size population_size pop mu n_particles sol_per_pop",
    "crossover": "cxpb recombination",
    "mutation": "mutpb",
    "stall": "patience tol ftol tolfun n_iter_no_change",
    "target": "ftarget f_target stopval",
    "start": "x0 init initial_population initial_guess",
    "seed": "random_state rng",
    "jobs": "workers n_jobs n_workers num_workers processes",
    "progress": "verbose disp",
    "scheme": "method algorithm strategy optimizer",
    "callback": "timeout time_limit max_time maxtime callbacks",
}
RECORDS = {
    "history": ("evaluations", "objective"),
    "final": ("objective", "count"),
    "diversity": ("evaluations", "objective", "total", "among_fit"),
}


@dataclass(frozen=True)
class Settings:
    """See `fuo.optimize`. Equal settings have equal fields, however they were spelled."""

    scheme: Any  # its name, once checked
    population: Any = None
    initial: int | None = None
    crossover: float | None = None
    mutation: float = 0.5
    generations: int | None = None
    evaluations: int | None = None
    stall: int | None = None
    target: float | None = None
    bounds: tuple[float, float] | str | None = None
    fuds_levels: int | None = None
    record: tuple[str, ...] = ()
    start: Any = field(default=(), compare=False)
    own: Scheme | None = None  # the scheme, if it is a user's

    def __post_init__(self) -> None:
        values = vars(self)  # the way to set a frozen field
        if isinstance(self.scheme, Scheme):
            values["own"] = self.scheme
        values["scheme"] = self.parsed.name
        values["start"], values["record"] = _check_start(self.start), _check_record(self.record)
        values["mutation"] = probability("mutation", self.mutation)
        if self.population is None and not self.is_auto:
            values["population"] = 1000
        for name, check in _OPTIONAL.items():
            if values[name] is not None:
                values[name] = check(name, values[name])
        if self.population is not None:
            whole("the number of solutions in start", len(self.start), 0, self.population)
            initial = whole("initial", self.initial or self.population, 1, self.population)
            values["initial"] = max(initial, len(self.start))

    @property
    def parsed(self) -> Scheme:
        """The scheme that the name stands for."""
        return self.own or parse_scheme(self.scheme)

    @property
    def is_auto(self) -> bool:
        """Whether fuo chooses the population and the operators."""
        return self.own is None and self.scheme == "auto"

    def completed(self, problem: Any) -> "Settings":
        """With what was left to the problem: the crossover rate, and the population of "auto"."""
        population = self.population or max(
            auto_population(self.evaluations, getattr(problem, "_space", None)),
            self.initial or 1,
            len(self.start),
        )
        crossover = getattr(problem, "crossover", 0.5) if self.crossover is None else self.crossover
        if (population, crossover) == (self.population, self.crossover):
            return self
        return replace(self, population=population, crossover=crossover)


def make_settings(scheme: str | Scheme, settings: dict[str, Any]) -> Settings:
    """Settings from keywords, whose names are checked."""
    for name in settings:
        if name in SINGLE_RUN_ONLY:
            raise InputError(f"{name} is only for a single run of optimize, maximize or minimize")
        check_name(name, SETTINGS)
    return Settings(scheme, **settings)


def check_name(name: str, known: tuple[str, ...]) -> None:
    """Refuse an unknown keyword. The error offers the one that was probably meant."""
    for ours, theirs in _ELSEWHERE.items():
        if name in theirs.split():
            raise InputError(f"unknown setting {name!r}. Did you mean {ours}?")
    choice("setting", name, known)


def check_bounds(bounds: Any) -> Any:
    """Two rising fitness values, or one of the words "problem" and "present"."""
    if isinstance(bounds, str) and bounds in ("problem", "present"):
        return bounds
    try:
        low, high = bounds
    except (TypeError, ValueError):
        raise InputError(
            f'bounds must be (low, high), "problem" or "present", not {bounds!r}'
        ) from None
    low, high = (number("a bound", bound, -LARGEST, LARGEST) for bound in (low, high))
    if low >= high:
        raise InputError(f"bounds must be (low, high) with low < high, not ({low:g}, {high:g})")
    return low, high


def check_seed(seed: Any) -> int:
    """A seed as a whole number. From one of NumPy's sources of randomness, one is drawn."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**32, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**32))
    return whole("seed", seed, 0, 2**128)


def _check_target(name: str, value: Any) -> float:
    target = number(name, value)
    if isinstance(value, int | np.integer) and int(target) != int(value):
        warn(
            f"The target {value} is a whole number above 2**53, and is rounded to {int(target)}, "
            "so a run may stop at a value that is only close. Scale or shift the values."
        )
    return target


def _check_start(solutions: Any) -> tuple[Any, ...]:
    if isinstance(solutions, str) or not isinstance(solutions, Iterable | None):
        raise InputError(f"start must be a list of solutions, not {solutions!r}")
    return () if solutions is None else tuple(solutions)


def _check_record(names: Any) -> tuple[str, ...]:
    names = names if isinstance(names, list | tuple | set) else [names]
    wanted = {choice("record", name, RECORDS) for name in names}
    return tuple(name for name in RECORDS if name in wanted)


_OPTIONAL: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(("population", "initial", "generations", "evaluations", "stall"), whole),
    "crossover": probability,
    "target": _check_target,
    "bounds": lambda _, value: check_bounds(value),
    "fuds_levels": lambda name, value: whole(name, value, 1, 2e6),
}
