"""FUSS, FUDS and "auto" for genetic algorithms in pymoo. They minimise, and follow its seed."""

from typing import Any

import numpy as np

from fuo.errors import InputError
from fuo.search import drop_ins

try:
    from pymoo.core.selection import Selection
    from pymoo.core.survival import Survival
except ImportError as error:
    raise ImportError("fuo.pymoo needs the pymoo extra: pip install pymoo") from error

__all__ = ["FUDS", "FUSS", "AutoSelection", "AutoSurvival"]


class FUSS(Selection):
    """Selects among the feasible by their objective or, while none is, by their violation.

    Example:
        algorithm = GA(pop_size=100, selection=fuo.pymoo.FUSS())
    """

    _scheme = "FUSS-R"

    def _do(self, problem: Any, pop: Any, n_select: int, n_parents: int, **kwargs: Any) -> Any:
        candidates = np.flatnonzero(pop.get("feas"))
        fitness = _fitness(pop, candidates)
        if not len(candidates):
            candidates, fitness = np.arange(len(pop)), -pop.get("cv")
        chosen = drop_ins.parents(self._scheme, fitness, n_select * n_parents, _seed(kwargs))
        return candidates[chosen].reshape(n_select, n_parents)


class FUDS(Survival):
    """Deletes among the feasible as each offspring joins; the least infeasible fill any places.

    Args:
        levels: how many span the feasible objectives; by default the square root of the size.
        keep_best: put the best back, in place of the best survivor, if it was deleted. The
            paper's FUDS does not, but pymoo reports the best of the last population only.

    Example:
        algorithm = GA(pop_size=100, survival=fuo.pymoo.FUDS())
    """

    _scheme = "RAND-F"

    def __init__(self, *, levels: int | None = None, keep_best: bool = True) -> None:
        super().__init__(filter_infeasible=True)
        self._levels, self._keep_best = drop_ins.check_levels(levels), keep_best

    def _do(self, problem: Any, pop: Any, *, n_survive: int, **kwargs: Any) -> Any:
        fitness = _fitness(pop, range(len(pop)))
        left = drop_ins.survivors(self._scheme, fitness, n_survive, self._levels, _seed(kwargs))
        kept = np.array(left, int)
        if self._keep_best and len(kept) and fitness[kept].max() < fitness.max():
            kept[fitness[kept].argmax()] = fitness.argmax()
        return pop[kept]


class AutoSelection(FUSS):
    """Selects as "auto" does: by tournaments among the distinct objectives of the feasible.

    Example:
        algorithm = GA(pop_size=100, selection=AutoSelection(), survival=AutoSurvival())
    """

    _scheme = "auto"


class AutoSurvival(FUDS):
    """Thins out an objective that too many share, or else deletes the worst. The best stays.

    Example:
        algorithm = GA(pop_size=100, selection=AutoSelection(), survival=AutoSurvival())
    """

    _scheme = "auto"

    def __init__(self) -> None:
        super().__init__()


def _fitness(pop: Any, feasible: Any) -> Any:
    """The negated objectives at these places. Those of the infeasible may be anything."""
    for i, individual in enumerate(pop):
        if individual.F is None or not np.size(individual.F):
            raise InputError(f"individual {i} has not been evaluated")
        if np.size(individual.F) > 1:
            raise InputError(f"fuo's schemes need a single objective, not {np.size(individual.F)}")
    return np.array([drop_ins.fitness_of(i, pop[i].F, -1) for i in feasible])


def _seed(arguments: dict[str, Any]) -> int:
    """From the run's generator; releases of pymoo that pass none seed NumPy's global one."""
    return int((arguments.get("random_state") or np.random).random() * 2**53)
