"""The optimisers that "auto" is measured against, each as it comes, without tuning."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import cma
import numpy as np
import pandas as pd
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling import rnd
from pymoo.optimize import minimize

import fuo
from fuo.paper.beyond_problems import Standard

# An optimiser from outside fuo: the value of every solution that one run evaluates, in order.
Values = Callable[[Standard, int, int], list[float]]


def one_plus_one(problems: Iterable[Standard], **settings: Any) -> pd.DataFrame:
    """The (1+1) EA: a mutated copy replaces the only individual, unless it is worse.

    It flips each bit with chance 1/n, reverses a stretch of an order, or changes one number.
    """
    functions = []
    for problem in problems:
        n = problem.genome()[0]
        usual = {
            "bits": fuo.Bits(n, mutation="standard"),
            "orders": fuo.Permutations(n, move="2-opt"),
        }
        space = usual.get(problem.genes, problem._space)
        functions.append(fuo.Function(problem.function, space, minimize=True, name=problem.name))
    return fuo.sweep(functions, "RAND-PARENT", population=1, crossover=0, **settings)


def cma_values(problem: Standard, budget: int, seed: int) -> list[float]:
    """CMA-ES in a box, which starts afresh with twice the population whenever it has converged.

    From 500 variables on it learns only a diagonal covariance, as is usual at that size.
    """
    values: list[float] = []
    rng, function = np.random.default_rng(seed), problem.function
    n, low, high = problem.genome()[0], problem._space._low[0], problem._space._high[0]
    options = {"bounds": [low, high], "CMA_diagonal": n >= 500, "verbose": -9}
    while len(values) < budget:
        options["seed"] = int(rng.integers(1, 2**31))
        search = cma.CMAEvolutionStrategy(rng.uniform(low, high, n), (high - low) / 4, options)
        with warnings.catch_warnings(action="ignore"):  # it remarks on plateaus
            while len(values) < budget and not search.stop():
                solutions = search.ask()
                found = [float(function(x)) for x in solutions]
                search.tell(solutions, found)
                values += found
        options["popsize"] = 2 * search.popsize
    return values


def default_ga(genes: str) -> GA:
    """GA() for real numbers; for the other spaces, the operators of pymoo's own examples."""
    rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    operators = {
        "box": (),
        "bits": (rnd.BinaryRandomSampling(), TwoPointCrossover(), BitflipMutation()),
        "integers": (rnd.IntegerRandomSampling(), SBX(**rounded), PM(**rounded)),
        "orders": (rnd.PermutationRandomSampling(), OrderCrossover(), InversionMutation()),
    }
    return GA(**dict(zip(("sampling", "crossover", "mutation"), operators[genes], strict=False)))


def pymoo_values(problem: Standard, budget: int, seed: int) -> list[float]:
    """pymoo's genetic algorithm."""
    values: list[float] = []
    (n, dtype), function = problem.genome(), problem.function

    class Wrapped(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = np.array([function(row) for row in np.ascontiguousarray(x, dtype)], float)
            values.extend(out["F"])

    low = getattr(problem._space, "_low", 0)
    high = getattr(problem._space, "_high", 1 if problem.genes == "bits" else n - 1)
    wrapped = Wrapped(n_var=n, xl=low, xu=high)
    minimize(wrapped, default_ga(problem.genes), ("n_eval", budget), seed=seed)
    return values
