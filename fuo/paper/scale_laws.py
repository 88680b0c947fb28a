"""Closed forms for section IX: equations (1) to (3), their bounds, and the times they imply.

`levels` is the paper's |F|. Arrays run from the lowest level to the highest.
"""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from fuo._errors import InputError
from fuo._jit import Array

ROUNDING = 1e-12  # several bounds are met with equality


def equation_1(levels: int) -> Array:
    """p(f): the level m below the top has a chance in proportion to 1 / (m + 1)."""
    weights = 1 / np.arange(levels, 0, -1)
    return weights / weights.sum()


def equation_2(levels: int) -> Array:
    """p̃(f, f'): a pair of levels m apart has the chance 1 / (2 |F| ln|F| (m + 1))."""
    return 1 / (2 * levels * math.log(levels) * (_apart(levels) + 1))


def equation_3(levels: int) -> Array:
    """p(f, f'): equation (2), with what each level lacks of 1 / |F| added to the diagonal."""
    raw = equation_2(levels)
    return raw + np.diag(1 / levels - raw.sum(axis=1))


def _apart(levels: int) -> Array:
    return np.abs(np.subtract.outer(np.arange(levels), np.arange(levels)))


def bounds(sizes: Iterable[int]) -> pd.DataFrame:
    """Every bound of IX-C to IX-E at each |F|: a value, its limits, and whether they hold.

    A bound on all levels, or all pairs, is given by its tightest case.
    """
    rows = []
    for n in sizes:
        log, rank = math.log(n), np.arange(n, 0, -1)
        p, raw, joint = equation_1(n), equation_2(n), equation_3(n)
        raw_marginal, marginal = n * raw.sum(axis=1), n * joint.sum(axis=1)
        by_distance = 2 * log * n * joint * (_apart(n) + 1)
        rows += [
            (n, 1, "c", p[-1] * log, log / (1 + log), 1),
            (n, 1, "p(f) over its floor at distance m", (2 * log * rank * p).min(), 1, math.inf),
            (n, 1, "p(f) over its overall floor", 2 * log * n * p.min(), 1, math.inf),
            (n, 2, "sum", raw.sum(), 1 - 1 / log, 1),
            (n, 2, "least marginal × |F|", raw_marginal.min(), 0.5, 1),
            (n, 2, "greatest marginal × |F|", raw_marginal.max(), 0.5, 1),
            (n, 3, "least marginal × |F|", marginal.min(), 1, 1),
            (n, 3, "greatest marginal × |F|", marginal.max(), 1, 1),
            (n, 3, "p over p̃", (joint / raw).min(), 1, math.inf),
            (n, 3, "p over its floor at distance m", by_distance.min(), 1, math.inf),
            (n, 3, "p over its overall floor", 2 * log * n**2 * joint.min(), 1, math.inf),
        ]
    table = pd.DataFrame(rows, columns=["levels", "equation", "quantity", "value", "low", "high"])
    holds = table["value"].between(table["low"] - ROUNDING, table["high"] + ROUNDING)
    return table.assign(holds=holds)


def top_chance(selection: str, levels: int, crossing: bool) -> float:
    """The chance that every parent of a child is from the top level, with all levels occupied."""
    parents = 1 + crossing
    if selection in ("FUSS", "IPAIR"):
        return 1 / levels**parents
    if selection == "SI":
        return float(equation_1(levels)[-1] ** parents)
    if selection == "SIPAIR" and crossing and levels > 1:
        return float(equation_3(levels)[-1, -1])
    if selection in ("DPAIR", "SIPAIR"):
        return 1 / levels
    raise InputError(f"there is no closed form here for {selection}")


def climb_time(selection: str, levels: int, up: float, crossing: bool = False) -> float:
    """Mean evaluations for the pure model to climb the unimodal problem from one individual.

    With k levels occupied, a child reaches the next only if its parents are from the top one and
    the mutation steps up. The waits are geometric, and they add.
    """
    return 1 + sum(1 / (up * top_chance(selection, k, crossing)) for k in range(1, levels))
