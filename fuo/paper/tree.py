"""Section VIII: the paper's times on the fitness tree, and the experiments that test them.

The paper takes |F| steps of evolution to reach the top. A tree with `levels` fitness values has
one step fewer than that, so F in every formula here is the number of steps, levels - 1.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numba
import numpy as np
import pandas as pd

from fuo._jit import Array, Record
from fuo._random import derive, generator
from fuo.experiments._optimize import optimize
from fuo.problems import FitnessTree
from fuo.problems._problem import create, evaluate, mutate

if TYPE_CHECKING:
    from fuo.paper.notebook import Notebook

WALK, FUSS, FUDS, STANDARD = "walk", "FUSS-N", "ELITE-F", "TOUR2-R"
PARAMETERS = ["levels", "species", "branching", "p", "q"]
PATIENCE = 10  # a run is capped at this many times the paper's time

Trees = Iterable[FitnessTree] | Mapping[str, Iterable[FitnessTree]]


def tree(
    F: int = 7, s: int = 4, b: int = 2, p: float = 0.02, q: float | None = None
) -> FitnessTree:
    """A tree in the paper's symbols. By default a mutation that does not evolve falls."""
    return FitnessTree(F + 1, s, b, p, round(1 - p, 12) if q is None else q)


def paper_time(scheme: str, tree: Any, population: int = 1) -> float:
    """The formula of VIII-D, E, F or G. `tree` is a FitnessTree, or a row of runs on one."""
    F, s, step = tree.levels - 1, tree.species, tree.branching / tree.p
    if scheme == WALK:
        return step**F
    return {FUSS: F**2 * s / 2, FUDS: 2 * F * s, STANDARD: F * population}[scheme] * step


def walk_time(tree: Any) -> float:
    """A random walk's exact mean evaluations, the first individual included.

    The chain has a state for each step of the promising path, and one for having left it. From
    there only a fall helps, after 1 / q mutations on average. The equations are solved from the
    top down, with each state's time as `spent + (1 - reach) * (the time from the bottom)`:
    a general solver would lose `reach` in rounding, as it can be 1e-20.
    """
    p, q, b = tree.p, tree.q, tree.branching
    spent, reach = 0.0, 1.0
    for level in range(tree.levels - 1, 0, -1):
        stray = p - p / b if level + 1 < tree.levels else 0  # the top has no other species
        if stray and not q:
            return np.inf
        leave = p / b + stray + q
        spent = (1 + p / b * spent + (stray / q if stray else 0)) / leave
        reach *= p / b / leave
    return 1 + spent / reach


@numba.njit
def _walk(operators: Any, walker: Array, top: int, cap: int, rng: Record) -> int:
    create(operators, walker, rng)
    evaluations = 1
    while evaluate(operators, walker) < top and evaluations < cap:
        mutate(operators, walker, rng)
        evaluations += 1
    return evaluations


def _labelled(trees: Trees) -> list[tuple[str, FitnessTree]]:
    groups = trees if isinstance(trees, Mapping) else {"": trees}
    return [(varied, each) for varied, group in groups.items() for each in group]


def _setting(varied: str, tree: FitnessTree, scheme: str) -> dict[str, Any]:
    """The columns of `race`, for runs that are made without the engine."""
    named = {"instance": tree.name, **tree.parameters, "scheme": scheme, "population": 1}
    return named | {"varied": varied, "formula": paper_time(scheme, tree)}


def walks(trees: Trees, runs: int, seed: int = 1) -> pd.DataFrame:
    """Random walks by the tree's own mutation, in rows like those of `race`.

    The engine cannot do these, as none of its deletions always takes the parent.
    """
    records = []
    for varied, each in _labelled(trees):
        setting = _setting(varied, each, WALK) | {"exact": walk_time(each)}
        operators, walker = each._operators(), np.zeros(2, np.int32)
        cap = int(min(2 * PATIENCE * setting["formula"], 2**62))
        for run in range(runs):
            rng = generator(derive(seed, each.digest, run))
            time = _walk(operators, walker, each.levels, cap, rng)
            stop = "target" if walker[0] == each.levels else "budget"
            records.append({**setting, "run": run, "evaluations": time, "stop": stop})
    return pd.DataFrame(records)


def race(
    nb: Notebook, experiment: str, trees: Trees, scheme: str, population: int, runs: int
) -> pd.DataFrame:
    """Capped runs of a scheme on each tree, with the paper's time in the column `formula`.

    `trees` is a list, or has a list for each parameter, whose name goes in the column `varied`.
    """
    frames = []
    for varied, each in _labelled(trees):
        formula = paper_time(scheme, each, population)
        settings = {"population": population, "evaluations": round(PATIENCE * formula)}
        rows = nb.sweep(experiment, each, scheme, bounds="problem", runs=runs, **settings)
        frames.append(rows.assign(varied=varied, formula=formula))
    return pd.concat(frames, ignore_index=True)


def census(
    trees: Iterable[FitnessTree], schemes: Iterable[str], population: int, runs: int, seed: int = 1
) -> pd.DataFrame:
    """Who fills the levels once the paper's time is up, or the run has ended before that.

    A row is a level of one run. It counts if the tree has all s species there, and it holds at
    least 2s individuals. `promising` and `commonest` are those species' shares of it.
    """
    records = []
    for each in trees:
        s = each.species
        full = [n for n in range(1, each.levels) if each.branching ** (n - 1) >= s]
        for scheme in schemes:
            settings: dict[str, Any] = {"population": population, "bounds": "problem", "seed": seed}
            setting = {"instance": each.name, **each.parameters, "scheme": scheme}
            time = round(paper_time(scheme, each, population))
            for run in range(runs):
                result = optimize(each, scheme, evaluations=time, run=run, **settings)
                levels, species = result._genomes.T
                for level in full:
                    counts = np.bincount(species[levels == level], minlength=s)
                    if counts.sum() >= 2 * s:
                        shares = counts / counts.sum()
                        found = {"promising": shares[0], "commonest": shares.max()}
                        records.append({**setting, "run": run, "level": level, **found})
    columns = ["instance", *PARAMETERS, "scheme", "run", "level", "promising", "commonest"]
    return pd.DataFrame(records, columns=columns)


def fuss_without_copies(trees: Trees, runs: int, seed: int = 1) -> pd.DataFrame:
    """FUSS-N if no child stayed in its parent's species, in rows like those of `race`.

    A dead end's children then all fall, which the tree's own mutation cannot do at any q.
    """
    records = []
    for varied, each in _labelled(trees):
        setting = _setting(varied, each, FUSS) | {"stop": "target"}
        for run in range(runs):
            time = _attempts(each, random.Random(derive(seed, each.digest, run))) / each.p
            records.append({**setting, "run": run, "evaluations": time})
    return pd.DataFrame(records)


def _attempts(tree: FitnessTree, rng: random.Random) -> int:
    """The attempts to evolve until the top is reached. The other mutations change nothing."""
    levels, attempts = [[0]], 0
    while len(levels) < tree.levels:
        attempts += 1
        level = int(rng.random() * len(levels))
        parent = levels[level][int(rng.random() * len(levels[level]))]
        child = parent * tree.branching + int(rng.random() * tree.branching)
        if child < (tree.species if level + 2 < tree.levels else 1):
            if level + 1 == len(levels):
                levels.append([])
            levels[level + 1].append(child)
    return attempts
