"""FUSS, FUDS and "auto" for a DEAP toolbox. They follow the fitness's weight and `random.seed`."""

import math
import random
from collections.abc import Sequence
from typing import Any, TypeVar

from fuo.errors import InputError
from fuo.search import drop_ins, notices

__all__ = ["auto_parents", "auto_survivors", "fuds", "fuss"]

_Individual = TypeVar("_Individual")


def fuss(
    individuals: Sequence[_Individual], k: int, fit_attr: str = "fitness"
) -> list[_Individual]:
    """Select k parents by FUSS. As with `tools.selTournament`, they are references and repeat.

    Example:
        toolbox.register("select", fuo.deap.fuss)
    """
    return _parents("FUSS-R", individuals, k, fit_attr)


def fuds(
    individuals: Sequence[_Individual],
    k: int,
    fit_attr: str = "fitness",
    *,
    levels: int | None = None,
) -> list[_Individual]:
    """Keep k of `population + offspring`, deleting by FUDS as each offspring joins.

    The `levels`, by default the square root of k, span these individuals' fitness. The best can
    be deleted like any other, so keep a `tools.HallOfFame`. FUDS hardly favours the fit: select
    the parents by a tournament, not uniformly as `eaMuPlusLambda` does.

    Example:
        population = fuo.deap.fuds(population + offspring, len(population))
    """
    return _survivors("RAND-F", individuals, k, fit_attr, levels)


def auto_parents(
    individuals: Sequence[_Individual], k: int, fit_attr: str = "fitness"
) -> list[_Individual]:
    """Select k parents as "auto" does: by tournaments among the distinct fitness values.

    Example:
        parents = fuo.deap.auto_parents(population, len(population))
    """
    return _parents("auto", individuals, k, fit_attr)


def auto_survivors(
    individuals: Sequence[_Individual], k: int, fit_attr: str = "fitness"
) -> list[_Individual]:
    """Keep k of `population + offspring`: thin out a crowded value, or else delete the worst.

    Example:
        population = fuo.deap.auto_survivors(population + offspring, len(population))
    """
    return _survivors("auto", individuals, k, fit_attr, None)


def _parents(scheme: str, individuals: Sequence[Any], k: int, attribute: str) -> list[Any]:
    chosen = drop_ins.parents(scheme, _fitness(individuals, attribute), k, random.getrandbits(64))
    return [individuals[i] for i in chosen]


def _survivors(
    scheme: str, individuals: Sequence[Any], k: int, attribute: str, levels: int | None
) -> list[Any]:
    fitness = _fitness(individuals, attribute)
    kept = drop_ins.survivors(scheme, fitness, k, levels, random.getrandbits(64))
    if kept and len(kept) == len(individuals):
        notices.warn(
            "asked to keep every individual, fuo has nothing to delete. This function picks the "
            "survivors of population + offspring, and cannot select parents, as in eaSimple."
        )
    return [individuals[i] for i in kept]


def _fitness(individuals: Sequence[Any], attribute: str) -> list[float]:
    """The weighted values, which DEAP always maximises."""
    values = []
    for i, individual in enumerate(individuals):
        fitness: Any = getattr(individual, attribute, None)
        weighted = getattr(fitness, "wvalues", None)
        if weighted is None:
            raise InputError(f"individual {i} has no DEAP fitness in its attribute {attribute!r}")
        if not weighted and _violates(fitness):
            values.append(-math.inf)
            continue
        if not weighted:
            raise InputError(f"individual {i} has not been evaluated")
        if len(weighted) > 1:
            raise InputError(f"fuo's schemes need a single objective, not {len(weighted)}")
        sign = -1 if fitness.weights[0] < 0 else 1
        values.append(drop_ins.fitness_of(i, sign * weighted[0], sign))
    return values


def _violates(fitness: Any) -> bool:
    """DEAP's `ConstrainedFitness` gives a violator no values, and ranks it below all others."""
    violations = getattr(fitness, "constraint_violation", None)
    return violations is not None and sum(violations) > 0
