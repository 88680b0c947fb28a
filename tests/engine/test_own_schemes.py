"""A user's schemes, and the deletions that came after the paper, against each other."""

import pickle
from collections import Counter

import numpy as np
import pytest
from numba import njit

import fuo
from fuo.problems import Deceptive, RandomTSP
from fuo.sweeps.store import Store

TOURS = RandomTSP(9).instance(1, 0)
SMALL = {"population": 12, "evaluations": 400, "seed": 1}


def fittest(fitness, rng):
    return fitness.argmax()


def anyone(fitness, rng):
    return rng.integers(len(fitness))


def oldest(fitness, parent, rng):
    return 0


def parent_unless_fitter(fitness, parent, rng):
    return -1 if fitness[-1] < fitness[parent] else parent


def test_a_deletion_sees_the_living_oldest_first_and_the_childs_parent():
    seen, picked, values = [], [], []

    def select(fitness, rng):
        picked.append(int(rng.integers(len(fitness))))
        return picked[-1]

    def delete(fitness, parent, rng):
        assert not fitness.flags.writeable and parent == picked[-1]
        seen.append((fitness.tolist(), victim := int(rng.integers(len(fitness)))))
        return victim

    def function(x):
        values.append(-x.sum())
        return x.sum()

    fuo.minimize(
        function, fuo.Box(0, 1, 3), fuo.Scheme("spy", select, delete), crossover=0, **SMALL
    )
    living = values[:12]
    for value, (fitness, victim) in zip(values[12:], seen, strict=True):
        living.append(value)
        assert fitness == living
        del living[victim]


def same(one, other, problem=TOURS, **settings):
    first, second = (fuo.optimize(problem, s, **SMALL | settings) for s in (one, other))
    return np.array_equal(first.population, second.population)


def test_parent_is_its_definition():
    assert same("TOUR2-PARENT", fuo.Scheme("mine", "TOUR2", parent_unless_fitter))
    assert not same("TOUR2-PARENT", fuo.Scheme("mine", "TOUR2", oldest))


def test_ffa_is_its_definition_while_its_table_grows():
    counts = Counter()

    def ffa(fitness, parent, rng):
        counts.update([fitness[-1], fitness[parent]])
        return -1 if counts[fitness[-1]] > counts[fitness[parent]] else parent

    problem = fuo.Function(lambda x: round(x.sum(), 3), fuo.Box(-1, 1, 3))
    assert same("RAND-FFA", fuo.Scheme("mine", "RAND", ffa), problem, evaluations=6000)
    assert len(counts) > 1024


def test_worst_keeps_the_best_ever_seen():
    values = []
    result = fuo.maximize(
        lambda x: values.append(x.sum()) or x.sum(), fuo.Box(0, 1, 3), "RAND-WORST", **SMALL
    )
    assert sorted(result.objectives) == sorted(values)[-12:]


def test_built_in_parts_are_the_named_scheme():
    assert same("TOUR4-F", fuo.Scheme("mine", select="tour4", delete="f"))


def test_a_sweep_repeats_and_its_store_notices_an_edit(tmp_path):
    def rows(scheme, jobs):
        settings = SMALL | {"runs": 2, "store": tmp_path / "store", "jobs": jobs}
        return fuo.sweep(Deceptive(0.001), ["FUSS-R", scheme], **settings).drop(columns="seconds")

    mine = fuo.Scheme("my-own", anyone, oldest)
    first = rows(mine, 2)
    assert first.iloc[-1][["scheme", "selection", "deletion"]].tolist() == [
        *("my-own", "anyone", "oldest")
    ]
    alone = fuo.optimize(Deceptive(0.001), mine, run=1, **SMALL)
    assert (alone.scheme, alone.found_at) == ("my-own", first["found_at"].iloc[-1])
    assert rows(fuo.Scheme("my-own", anyone, oldest), 1).equals(first)
    rows(fuo.Scheme("my-own", fittest, oldest), 1)
    with Store(tmp_path / "store") as store:
        assert len(store) == 6
    with pytest.raises(fuo.InputError, match="two schemes are called 'FUSS-R'"):
        rows(fuo.Scheme("FUSS-R", fittest), 1)


@pytest.mark.parametrize("index", [13, -14, 1.0, None, True, np.array([1, 2])], ids=repr)
def test_a_bad_index_names_the_function(index):
    def wayward(*_):
        return index

    for scheme in (fuo.Scheme("mine", select=wayward), fuo.Scheme("mine", delete=wayward)):
        with pytest.raises(fuo.InputError, match="wayward must return an index from 0 to 1[12]"):
            fuo.optimize(TOURS, scheme, **SMALL)
        assert len(fuo.last_result().population) == 12


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((fittest,), "first argument is its name"),
        (("mine", oldest), r"select must take \(fitness, rng\)"),
        (("mine", "RAND", njit(fittest)), "with distances=False, delete must take"),
        (("mine", "RAND", fittest), r"delete must take \(fitness, parent, rng\)"),
        (("mine", "TOUR"), "unknown selection"),
        (("mine", "RAND", "FUDS"), "F is FUDS"),
    ],
)
def test_a_bad_scheme_is_refused_at_once(arguments, cause):
    with pytest.raises(fuo.InputError, match=cause):
        fuo.Scheme(*arguments)


def test_ask_and_tell_knows_a_dead_parent_and_survives_a_failing_deletion():
    parents = []

    def delete(fitness, parent, rng):
        parents.append(parent)
        return 1 // int(fitness[-1]) * 0

    search = fuo.AskTell(fuo.Bits(8), fuo.Scheme("mine", anyone, delete), population=1, seed=1)
    search.tell(search.ask(), 1)
    first, second, third = search.ask(), search.ask(), search.ask()
    with pytest.raises(ZeroDivisionError):
        search.tell(first, 0)
    for trial in (first, second, third):
        search.tell(trial, 2)
    assert parents == [0, 0, None, None]
    assert search.result.evaluations == 4


def test_a_pickled_search_keeps_its_functions_and_their_random_numbers():
    def go_on(search):
        for _ in range(40):
            trial = search.ask()
            search.tell(trial, trial.solution.sum())
        return search.result.objectives.tolist()

    scheme = fuo.Scheme("mine", lambda fitness, rng: rng.integers(len(fitness)), "FFA")
    search = fuo.AskTell(fuo.Box(0, 1, 2), scheme, population=5, seed=1)
    go_on(search)
    assert go_on(pickle.loads(pickle.dumps(search))) == go_on(search)


def test_a_scheme_works_on_python_genomes():
    space = fuo.Genome(lambda rng: 0, lambda number, rng: number + 1)
    assert fuo.maximize(float, space, fuo.Scheme("up", fittest, oldest), **SMALL).objective == 388


@pytest.mark.parametrize("scheme", ["FUSS-F", "SI-S", "ELITE-C", "TRUNC50-WORST", "SIPAIR-FFA"])
def test_a_solution_that_is_not_allowed_is_the_worst_however_it_is_marked(scheme):
    def run(penalty):
        def function(x):
            return penalty if x[0] < 0.7 else x.sum()

        return fuo.minimize(function, fuo.Box(0, 1, 2), scheme, **SMALL)

    infinite, largest = run(np.inf), run(np.finfo(float).max)
    assert np.array_equal(infinite.population, largest.population)
    assert 0.7 <= infinite.objective < 1.1


def test_a_run_that_meets_nothing_allowed_says_so():
    result = fuo.minimize(lambda x: np.inf, fuo.Box(1, 2, 2), "FUSS-F", **SMALL)
    assert (result.objective, result.found_at, result.best.min() >= 1) == (np.inf, 1, True)
