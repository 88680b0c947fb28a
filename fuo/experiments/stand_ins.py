"""Generated instances that take a benchmark's place when its file cannot be had."""

import zlib

import numpy as np
from numba import njit

from fuo.compiled.jit import Array
from fuo.problems import MaxSat, SetCover

WALK_FLIPS = 30_000


def _generator(name: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))


def set_cover(name: str, rows: int, columns: int, density: float) -> SetCover:
    """Costs 1 to 100. As in OR-Library, each column covers a row and each row has two columns."""
    random = _generator(name)
    covers = np.zeros((rows, columns), dtype=bool)
    covers[random.integers(rows, size=columns), np.arange(columns)] = True
    for row in covers:
        if row.sum() < 2:
            row[random.choice(columns, 2, replace=False)] = True
    wanted = round(density * covers.size) - int(covers.sum())
    covers.flat[random.choice(np.flatnonzero(~covers), wanted, replace=False)] = True
    costs = np.sort(random.integers(1, 101, size=columns))
    return SetCover(costs.tolist(), [np.flatnonzero(row).tolist() for row in covers], name=name)


def three_sat(name: str, variables: int, clauses: int) -> MaxSat:
    return MaxSat(variables, satisfiable_clauses(name, variables, clauses)[0].tolist(), name=name)


def satisfiable_clauses(name: str, variables: int, clauses: int) -> tuple[Array, Array]:
    """Uniform random 3-SAT, and an assignment that satisfies it.

    Formulas are drawn until WalkSAT solves one. SATLIB filters with a complete solver, so the
    hardest satisfiable formulas, which outlast WALK_FLIPS flips, are in its collection only.
    """
    random = _generator(name)
    while True:
        chosen = np.sort(random.random((clauses, variables)).argpartition(3)[:, :3])
        wanted = random.integers(2, size=chosen.shape)
        values = random.integers(2, size=variables)
        literals = (2 * chosen + wanted).ravel()
        holders = np.argsort(literals) // 3
        starts = np.searchsorted(np.sort(literals), np.arange(2 * variables + 1))
        true = (values[chosen] == wanted).sum(axis=1)
        _walk(chosen, holders, starts, values, true, random.random((WALK_FLIPS, 2)))
        if true.all():
            return (chosen + 1) * (2 * wanted - 1), values


@njit
def _walk(
    chosen: Array, holders: Array, starts: Array, values: Array, true: Array, draws: Array
) -> None:
    """WalkSAT on `values`, until every clause has a `true` literal or the draws run out.

    Literal i = 2 * variable + value is in the clauses holders[starts[i]:starts[i + 1]].
    """

    def satisfied_by(variable: int) -> Array:
        literal = 2 * variable + values[variable]
        return holders[starts[literal] : starts[literal + 1]]

    for place, noise in draws:
        clause = int(place * len(true))
        for _ in range(len(true)):
            if true[clause] == 0:
                break
            clause = clause + 1 if clause + 1 < len(true) else 0
        if true[clause] > 0:
            return
        flip, fewest = 0, len(true)
        for variable in chosen[clause]:
            broken = 0
            for other in satisfied_by(variable):
                broken += true[other] == 1
            if broken < fewest:
                flip, fewest = variable, broken
        if fewest > 0 and noise < 0.5:
            flip = chosen[clause, int(noise * 6)]
        for other in satisfied_by(flip):
            true[other] -= 1
        values[flip] = 1 - values[flip]
        for other in satisfied_by(flip):
            true[other] += 1
