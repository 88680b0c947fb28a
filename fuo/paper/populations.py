"""Experiments on bare fitness values: the engine's schemes, without genomes or mutation."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fuo._jit import Array
from fuo._random import derive
from fuo.schemes._pool import Pool

Transformations = Mapping[str, Callable[[Array], Array]]


def with_counts(counts: ArrayLike) -> Array:
    """A population with this many individuals at fitness 1, 2, 3 and so on."""
    return np.repeat(np.arange(1.0, np.size(counts) + 1), np.asarray(counts))


def selected(
    selections: Iterable[str],
    fitness: ArrayLike,
    *,
    draws: int,
    runs: int,
    seed: int,
    step: float | None = None,
) -> pd.DataFrame:
    """Select from a fixed population: each individual's share of the draws, in each run."""
    values = np.asarray(fitness, float)
    size, tables = len(values), []
    for selection in selections:
        pool = Pool(f"{selection}-R", size, step=step, seed=seed).add(values)
        counts = [np.bincount(pool.select(draws), minlength=size) for _ in range(runs)]
        columns = {
            "selection": selection,
            "run": np.repeat(np.arange(runs), size),
            "individual": np.tile(np.arange(size), runs),
            "fitness": np.tile(values, runs),
            "share": np.concatenate(counts) / draws,
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


def paired(selection: str, levels: int, *, draws: int, seed: int) -> Array:
    """How often each pair of levels is selected from a population that has them all."""
    pool = Pool(f"{selection}-R", levels, step=1, seed=seed).add(range(levels))
    cells = pool.select_pairs(draws) @ np.array([levels, 1])
    return np.bincount(cells, minlength=levels**2).reshape(levels, levels) / draws


def copied(
    schemes: Iterable[str], counts: ArrayLike, generations: Iterable[float], *, runs: int, seed: int
) -> pd.DataFrame:
    """Select and add a copy, again and again: each level's share after these generations.

    A generation is as many steps as `counts` has individuals. FUDS has a level per value.
    """
    start, levels, times = with_counts(counts), np.size(counts), sorted(generations)
    steps = np.diff([0, *(round(time * len(start)) for time in times)])
    names, shares = list(schemes), []
    for scheme in names:
        size = len(start) + int(steps.sum()) * scheme.upper().endswith("-N")
        for run in range(runs):
            edges = (0.5, levels + 0.5)
            pool = Pool(scheme, size, step=1, bounds=edges, levels=levels, seed=derive(seed, run))
            pool.add(start)
            for more in steps:
                alive = pool.copy_selected(int(more)).fitness.astype(np.int64)
                shares.append(np.bincount(alive - 1, minlength=levels) / len(alive))
    index = pd.MultiIndex.from_product(
        [names, range(runs), times, range(1, levels + 1)],
        names=["scheme", "run", "generation", "level"],
    )
    return pd.DataFrame({"share": np.concatenate(shares)}, index).reset_index()


def deletion_steps(
    members: Sequence[float], children: Iterable[float], *, bounds: tuple[float, float], seed: int
) -> pd.DataFrame:
    """FUDS on a full population. For each child, the P + 1 individuals and who was deleted."""
    pool = Pool("RAND-F", len(members), bounds=bounds, seed=seed).add(members)
    rows = []
    for step, value in enumerate(children, 1):
        child = len(members) + step - 1
        present = dict(zip(pool.members, pool.fitness, strict=True)) | {child: value}
        alive = set(pool.add([value]).members)
        rows += [(step, i, f, i == child, i not in alive) for i, f in sorted(present.items())]
    return pd.DataFrame(rows, columns=["step", "individual", "fitness", "child", "deleted"])


def changed_decisions(
    names: Iterable[str], fitness: ArrayLike, transformations: Transformations, *, seed: int
) -> pd.DataFrame:
    """The per cent of a scheme's decisions that change with the fitness, under the same seed.

    A selection picks 10,000 parents. "FUDS" keeps a third of the individuals as they arrive.
    """
    values = np.asarray(fitness, float)

    def change(name: str, other: Array) -> float:
        if name == "FUDS":
            size = len(values) // 3
            a, b = (Pool("RAND-F", size, seed=seed).add(f).members for f in (values, other))
            return 100 * float(np.isin(a, b, invert=True).mean())
        a, b = (Pool(f"{name}-R", len(f), seed=seed).add(f).select(10_000) for f in (values, other))
        return 100 * float((a != b).mean())

    table = {
        name: {label: change(name, g(values)) for label, g in transformations.items()}
        for name in names
    }
    return pd.DataFrame(table)
