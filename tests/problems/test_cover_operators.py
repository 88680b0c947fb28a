"""The options of the set covering operators, against slow and obvious versions."""

import math
import pickle
from collections import Counter

import numpy as np
import pytest

import fuo
from fuo.engine.run import Run
from fuo.engine.settings import Settings
from fuo.problems import MaxSat, SetCover

SHAPES = [(30, 64, 0.1), (1030, 100, 0.1)]  # repaired by sets of rows, and by counts


def random_instance(rows, columns, density, **options):
    rng = np.random.default_rng(1)
    matrix = rng.random((rows, columns)) < density
    matrix[np.arange(rows), rng.integers(0, columns, rows)] = True
    costs = np.sort(rng.integers(1, 20, columns))
    return SetCover(costs, [np.flatnonzero(row) for row in matrix], **options), matrix


def without_needless(chosen, matrix, order):
    for column in order:
        chosen[column] = False
        chosen[column] = not (matrix & chosen).any(axis=1).all()
    return chosen


def dice_of(state):
    """The engine's `below`, going on from a record of its generator."""
    bits = np.random.SFC64()
    bits.state = bits.state | {"state": {"state": np.array(state.tolist(), np.uint64)}}
    return lambda n: int(bits.random_raw()) * n >> 64


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("repair", "among"), [("cheapest", 1), ("random", 3)])
def test_weak_repairs_equal_naive_versions(shape, repair, among):
    problem, matrix = random_instance(*shape, cheapest=3, repair=repair)
    settings = Settings("RAND-R", 1, crossover=0, evaluations=100)
    for seed in range(10):  # one twin shows the mutated child, and the other repairs it
        shows, repairs = Run(problem, settings, seed), Run(problem, settings, seed)
        shows._advance(1)
        repairs._advance(2)
        chosen, below = problem.decode(shows.ask().genome), dice_of(shows._operators.dice)
        for row in matrix:
            if not (row & chosen).any():
                columns = np.flatnonzero(row)[:among]
                chosen[columns[below(len(columns))]] = True
        expected = without_needless(chosen, matrix, np.flatnonzero(chosen)[::-1])
        assert np.array_equal(problem.decode(repairs._genomes[1]), expected)
        assert repairs._objectives[1] == problem.objective(expected)


@pytest.mark.parametrize("shape", [*SHAPES, (3, 900, 0.5)])
def test_unpruned_children_are_repaired_and_keep_every_column(shape):
    problem, matrix = random_instance(*shape, flips=40, prune=False)
    settings = Settings("RAND-R", 1, crossover=0, evaluations=100)
    for steps in (1, 2, 5, 60):
        shows, repairs = Run(problem, settings, steps), Run(problem, settings, steps)
        shows._advance(steps)
        repairs._advance(steps)
        slot, chosen = repairs._population.state["free"], problem.decode(shows.ask().genome)
        repairs._advance(1)
        for row in matrix:
            if not (row & chosen).any():
                columns, missing = np.flatnonzero(row), ~(matrix & chosen).any(axis=1)
                gains = matrix[missing][:, columns].sum(axis=0)
                chosen[columns[np.argmin(problem._costs[columns] / gains)]] = True
        assert np.array_equal(problem.decode(repairs._genomes[slot]), chosen)
        assert repairs._objectives[slot] == problem.objective(chosen)


def test_a_run_can_start_from_a_cover_with_every_column():
    problem, _ = random_instance(3, 5000, 0.5)
    result = fuo.optimize(problem, population=2, evaluations=20, start=[np.ones(5000, bool)])
    assert result.best.sum() <= 3 and result.objective == problem.objective(result.best)


def test_random_repair_differs_from_run_to_run():
    problem, _ = random_instance(*SHAPES[0], repair="random")
    runs = [Run(problem, Settings("RAND-R", 1, evaluations=9), seed) for seed in (1, 1, 2)]
    for run in runs:
        run._advance(1)
    first, again, other = (run._operators.dice.tolist() for run in runs)
    assert first == again != other


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_first_covers_are_minimal_and_use_cheap_columns_only(shape, prune):
    problem, matrix = random_instance(*shape, cheapest=2, prune=prune)
    cheap = {column for row in matrix for column in np.flatnonzero(row)[:2]}
    run = Run(problem, Settings("RAND-R", 20), 1)
    for chosen in (problem.decode(run.ask().genome) for _ in range(5)):
        columns = np.flatnonzero(chosen)
        assert (matrix & chosen).any(axis=1).all() and set(columns) <= cheap
        assert np.array_equal(without_needless(chosen.copy(), matrix, columns), chosen)


def test_the_schedule_counts_children_and_not_the_first_covers():
    # With one row, every member is a single column of many, so flips seldom undo each other.
    problem = SetCover(np.ones(5000), [range(5000)], schedule=True)
    run = Run(problem, Settings("RAND-R", 30, crossover=0, evaluations=999), 1)
    for child in [1, 100, *range(195, 206), 249, 250, 900]:
        run._advance(30 + child - 1 - run.evaluations)
        flips = Counter(int(problem.decode(run.ask().genome).sum()) - 1 for _ in range(5))
        assert flips.most_common(1)[0][0] == math.ceil(10 / (1 + math.exp(-0.8 * (child - 200))))


def test_options_enter_the_key_of_a_run_only_when_used():
    problem, _ = random_instance(*SHAPES[0])
    assert problem.parameters == {"flips": 10, "cheapest": None}
    assert problem.replace(repair="random").parameters["repair"] == "random"
    assert problem.replace(schedule=True).parameters["schedule"] is True
    assert problem.replace(prune=False).parameters == problem.parameters | {"prune": False}
    del (
        problem.schedule,
        problem.repair,
        problem.prune,
    )  # as in a pickle that is older than these options
    old = pickle.loads(pickle.dumps(problem))
    assert fuo.optimize(old, population=2, evaluations=30).evaluations == 30
    with pytest.raises(fuo.InputError, match="repair"):
        problem.replace(repair="gredy")


@pytest.mark.parametrize("n", [3, 64, 130])
def test_encoding_is_the_inverse_of_decoding(n):
    rng = np.random.default_rng(1)
    solution = np.append(True, rng.random(n - 1) < 0.5)
    for problem in (SetCover(rng.integers(1, 9, n), [[0]]), MaxSat(n, [[1]])):
        genome = problem.encode(solution.tolist())
        assert (len(genome), genome.dtype) == problem.genome()
        assert np.array_equal(problem.decode(genome), solution)
        with pytest.raises(fuo.InputError, match=f"{n} booleans"):
            problem.encode(solution[1:])
    with pytest.raises(fuo.InputError, match="uncovered"):
        SetCover(np.ones(n), [[0]]).encode(~solution)
