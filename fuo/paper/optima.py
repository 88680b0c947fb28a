"""Exact shortest tours, by integer programming."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from fuo._errors import FuoError, InputError
from fuo.problems import RandomTSP

if TYPE_CHECKING:
    import pandas as pd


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
    while True:
        result = milp(
            costs,
            constraints=constraints,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0, "presolve": False},
        )
        if not result.success:
            raise FuoError(f"the solver found no shortest tour: {result.message}")
        used = result.x > 0.5
        graph = sparse.coo_array((np.ones(cities), (a[used], b[used])), shape=matrix.shape)
        loops, loop_of = connected_components(graph, directed=False)
        if loops == 1:
            return math.fsum(matrix[a[used], b[used]])
        inside = np.arange(loops)[:, None] == loop_of
        constraints.append(LinearConstraint(inside[:, a] & inside[:, b], ub=inside.sum(axis=1) - 1))


def with_optima(rows: pd.DataFrame, cities: int) -> pd.DataFrame:
    """Rows of a sweep over `RandomTSP(cities)`, with each run's exact `optimum` beside them."""
    runs = zip(rows["seed"], rows["run"], strict=True)
    return rows.assign(optimum=[_optimum(cities, int(seed), int(run)) for seed, run in runs])


@lru_cache(maxsize=4096)
def _optimum(cities: int, seed: int, run: int) -> float:
    return shortest_tour(RandomTSP(cities).instance(seed, run).distances)
