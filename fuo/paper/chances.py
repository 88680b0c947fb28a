"""Closed forms for sections I to VI: whom each selection picks, and how the levels fill."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fuo._errors import InputError
from fuo._jit import Array
from fuo.schemes._names import FUSS, PROP, RANK, TOUR, TRUNC, parse_scheme


def chances(selection: str, fitness: ArrayLike, step: float | None = None) -> Array:
    """Each individual's chance of being selected. `step` is ε, if fitness is discrete."""
    scheme = parse_scheme(f"{selection}-R")
    values, level, counts = np.unique(fitness, return_inverse=True, return_counts=True)
    size = counts.sum()
    up_to = np.concatenate([[0], counts.cumsum()])  # how many are at most this fit
    if scheme.selection == FUSS:
        widths = np.diff(catchments(fitness, step))
        shares = widths if widths.any() else counts
    elif scheme.selection == PROP:
        shares = values * counts if values.any() else counts
    elif scheme.selection == TOUR:
        shares = np.diff((up_to / size) ** scheme.intensity)
    elif scheme.selection == RANK:
        rank, tilt = up_to / size, scheme.intensity - 1
        shares = np.diff((1 - tilt) * rank + tilt * rank**2)
    elif scheme.selection == TRUNC:
        shares = np.diff(np.maximum(up_to, size - math.ceil(scheme.intensity * size / 100)))
    else:
        raise InputError(f"there is no closed form here for {selection}")
    return (shares / shares.sum() / counts)[level]


def catchments(fitness: ArrayLike, step: float | None = None) -> Array:
    """Section III-E: the edges of the intervals in which each distinct value is the nearest."""
    values = np.unique(fitness)
    epsilon = step or np.ptp(values) / max(np.size(fitness) - 1, 1)
    middles = (values[:-1] + values[1:]) / 2
    return np.concatenate([[values[0] - epsilon / 2], middles, [values[-1] + epsilon / 2]])


def expected_share(start: ArrayLike, steps: ArrayLike, levels: int, size: int, pure: bool) -> Array:
    """Section III-D: a level's share after `steps` copies by FUSS, from the share `start`.

    The pure model dilutes the starting population. Random deletion replaces it: each member
    survives a step with the chance P / (P + 1). That holds for as long as no level dies out.
    """
    steps = np.asarray(steps)
    old = size / (size + steps) if pure else (size / (size + 1)) ** steps
    return old * np.asarray(start) + (1 - old) / levels
