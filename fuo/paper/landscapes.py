"""Landscapes on a grid, and the fitness tree that is hidden in one (section VIII-C)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import interpolate, ndimage

from fuo._jit import Array

# Both landscapes are laid out to have the paper's b = 2 and s = 4.
PEAKS = (  # x, y, height
    (1.2, 10.0, 4.7),
    (1.6, 6.7, 5.6),
    (2.5, 1.1, 3.7),
    (3.7, 5.5, 5.8),
    (11.8, 11.8, 3.7),
    (14.0, 6.0, 7.5),
    (14.6, 1.95, 5.6),
    (16.7, 7.5, 6.6),
    (20.5, 5.5, 4.7),
)
TURNS = (  # the heights of the curve's troughs and peaks, from left to right
    *(1.1, 3.7, 2.4, 5.6, 4.4, 5.8, 3.4, 4.7, 1.5),
    *(4.6, 3.4, 6.6, 5.4, 7.6, 4.4, 5.7, 2.4, 3.6, 1.1),
)


@dataclass(frozen=True, eq=False)
class Landscape:
    """A smooth height on a grid, with the coordinates of each of the grid's axes."""

    axes: tuple[Array, ...]
    height: Array

    @property
    def fitness(self) -> Array:
        """The height, rounded down."""
        return np.floor(self.height).astype(int)


def mountains() -> Landscape:
    """Nine cones on a plain, in two dimensions."""
    axes = np.linspace(-3, 24.5, 551), np.linspace(-2, 14.5, 331)
    x, y = np.meshgrid(*axes, indexing="ij")
    cones = [height - np.hypot(x - a, y - b) for a, b, height in PEAKS]
    return Landscape(axes, np.maximum(np.max(cones, axis=0), 1))


def ridge() -> Landscape:
    """A smooth curve with nine peaks, in one dimension."""
    x = np.linspace(0, 1, 2001)
    return Landscape((x,), interpolate.pchip_interpolate(np.linspace(0, 1, len(TURNS)), TURNS, x))


def species_of(fitness: Array) -> tuple[pd.DataFrame, Array]:
    """The tree, as a row per species, and the species of each cell of the grid.

    A species is the cells of one fitness that lie in one connected slice of the landscape at that
    height. Its parent is the slice below it; that of the lowest is -1. `fitness` holds whole
    numbers, and neighbouring cells should differ by at most one.
    """
    cells = np.full(fitness.shape, -1)
    records: list[dict[str, int]] = []
    for level in range(fitness.min(), fitness.max() + 1):
        slices, count = ndimage.label(fitness >= level)
        for label in range(1, count + 1):
            inside = slices == label
            records.append({"fitness": level, "parent": int(cells[inside][0])})
            cells[inside] = len(records) - 1
    species = pd.DataFrame(records).rename_axis("species")
    species["offspring"] = [int((species["parent"] == each).sum()) for each in species.index]
    promising = set(cells[fitness == fitness.max()])
    for each in species.index[::-1]:
        if each in promising:
            promising.add(species["parent"][each])
    return species.assign(promising=species.index.isin(promising)), cells


def shape_of(species: pd.DataFrame) -> pd.DataFrame:
    """For each fitness, the number of species and the offspring of each."""
    offspring = species.groupby("fitness")["offspring"]
    listed = offspring.agg(lambda counts: " ".join(map(str, counts)))
    return pd.DataFrame({"species": offspring.size(), "offspring of each": listed}).T
