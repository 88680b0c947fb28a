"""Section XV's experiment, and what the paper leaves open about it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from fuo.checks import whole
from fuo.errors import InputError
from fuo.experiments.benchmarks import CLAUSES, FORMULAS, TYPICAL_CLAUSES, Benchmark
from fuo.experiments.experiment import Bounds, Experiment, fuds_bounds, typical_objective
from fuo.problems import MaxSat


def max_sat(
    formulas: int = 100,
    *,
    problem: MaxSat | Sequence[MaxSat] | None = None,
    reciprocal: bool = False,
    bounds: Bounds = "typical",
    stall: int | None = 40,
) -> Experiment:
    """Figures 10 to 12: the assignment that satisfies most clauses of a formula.

    Args:
        formulas: how many of the 100 in SATLIB's uf150-645 to use. `runs` counts for each.
        problem: your own `MaxSat` instead, or a list of them with equally many clauses.
        reciprocal: fitness is 1 / (1 + unsatisfied clauses), as section XVI suggests.
        bounds: of FUDS's levels. "typical" reaches from a typical random assignment to all
            clauses, and "problem" from none; or any `bounds` of `fuo.optimize`.
        stall: the generations without improvement that end a run.

    >>> print(max_sat().compare(["TOUR2-R", "TOUR2-F"], population=500))
    """
    made_by = partial(
        max_sat,
        formulas=formulas,
        problem=problem,
        reciprocal=reciprocal,
        bounds=bounds,
        stall=stall,
    )
    if problem is None:
        sources: list[Any] = [*map(Benchmark, FORMULAS[: whole("formulas", formulas, 1, 100)])]
        clauses = CLAUSES
    else:
        sources = _own(problem)
        clauses = sources[0].best_possible

    def fitness(satisfied: float) -> float:
        return 1 / (1 + clauses - satisfied) if reciprocal else satisfied

    def typical() -> Bounds:
        satisfied = TYPICAL_CLAUSES if problem is None else typical_objective(sources)
        return fitness(min(satisfied, clauses - 1)), fitness(clauses)

    bounds = fuds_bounds(bounds, typical=typical, problem=lambda: (fitness(0), fitness(clauses)))
    settings = {"crossover": 0.5, "mutation": 0.5, "bounds": bounds}
    settings["stall"] = None if stall is None else whole("stall", stall)
    sources = [each.replace(reciprocal=reciprocal) for each in sources]
    return Experiment(made_by, sources, settings, CLAUSES if problem is None else None)


def _own(problem: Any) -> list[MaxSat]:
    formulas = list(problem) if isinstance(problem, Sequence) else [problem]
    if not formulas or not all(isinstance(each, MaxSat) for each in formulas):
        raise InputError('problem must be a MaxSat, such as fuo.load("a.cnf"), or a list of them')
    if len({each.best_possible for each in formulas}) > 1:
        raise InputError("the formulas share FUDS's bounds, so they need equally many clauses")
    return formulas
