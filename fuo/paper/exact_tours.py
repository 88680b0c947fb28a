"""The shortest tour of a small instance, to show how much a search leaves to find."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from fuo.errors import FuoError, InputError
from fuo.problems import RandomTSP

MOST_CITIES = 30  # with more, solving every instance of a figure takes too long


def mean_optimum(source: RandomTSP, seed: int, runs: int) -> float | None:
    """The mean shortest tour of the instances that so many runs meet, if they are small enough."""
    if source.cities > MOST_CITIES:
        return None
    instances = (source.instance(seed, run) for run in range(runs))
    return math.fsum(shortest_tour(each.distances) for each in instances) / runs


def shortest_tour(distances: ArrayLike) -> float:
    """The length of the shortest closed tour, for symmetric distances.

    Choose the cheapest edges that give each city two. While they fall into several loops, forbid
    each of those loops and choose again (Dantzig, Fulkerson and Johnson's subtour cuts).
    """
    matrix = np.asarray(distances, dtype=float)
    if matrix.ndim != 2 or len(matrix) < 3 or not np.array_equal(matrix, matrix.T):
        raise InputError("an exact tour needs a symmetric matrix of at least 3 cities")
    cities = len(matrix)
    a, b = np.triu_indices(cities, k=1)
    edges = np.arange(len(a))
    touches = sparse.coo_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[edges, edges])))
    constraints = [LinearConstraint(touches, 2, 2)]
    # The solver stops within an absolute gap of 1e-6, so give it large numbers.
    costs = matrix[a, b] * (1e6 / (np.abs(matrix).max() or 1))
    options = {"mip_rel_gap": 0, "presolve": False}
    while True:
        result = milp(costs, constraints=constraints, integrality=1, bounds=(0, 1), options=options)
        if not result.success:
            raise FuoError(f"the solver found no shortest tour: {result.message}")
        used = result.x > 0.5
        graph = sparse.coo_array((np.ones(cities), (a[used], b[used])), shape=matrix.shape)
        loops, loop_of = connected_components(graph, directed=False)
        if loops == 1:
            return math.fsum(matrix[a[used], b[used]])
        inside = np.arange(loops)[:, None] == loop_of
        constraints.append(LinearConstraint(inside[:, a] & inside[:, b], ub=inside.sum(axis=1) - 1))
