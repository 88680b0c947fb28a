"""A user's scheme under @njit, against its plain twin."""

import pickle
import sys

import numpy as np
import pytest
from numba import njit

import fuo
from fuo.problems import RandomTSP

TOURS = RandomTSP(9).instance(1, 0)
SMALL = {"population": 12, "evaluations": 400, "seed": 1}


@njit
def fuss(fitness, rng):
    return np.abs(fitness - rng.uniform(fitness.min(), fitness.max())).argmin()


@njit
def parent_or_anyone(fitness, parent, rng):
    if parent is None or fitness[-1] < fitness[parent]:
        return -rng.integers(1, len(fitness) + 1)
    return parent


@njit
def nearest(fitness, parent, rng, distances):
    return distances[:-1].argmin()


def plain(part):
    return getattr(part, "py_func", part)


@pytest.mark.parametrize(
    ("select", "delete"), [(fuss, "F"), ("TOUR2", parent_or_anyone), (fuss, nearest)]
)
def test_it_runs_on_threads_and_gives_the_rows_of_its_twin(select, delete, monkeypatch):
    def rows(select, delete, jobs):
        scheme = fuo.Scheme("mine", select, delete, distances=plain(delete) is nearest.py_func)
        found = fuo.sweep(RandomTSP(9), scheme, runs=4, jobs=jobs, record="final", **SMALL)
        return scheme.in_python, [each.tolist() for each in found["final"]], list(found["found_at"])

    in_python, *expected = rows(plain(select), plain(delete), 1)
    assert in_python
    monkeypatch.setattr(sys.modules["fuo.sweeps.workers"], "on_processes", None)
    assert rows(select, delete, 2) == (False, *expected)


def test_compiled_and_plain_parts_share_one_generator_across_pickles_and_dead_parents():
    def outcome(select, delete):
        search = fuo.AskTell(fuo.Box(0, 1, 2), fuo.Scheme("mine", select, delete), **SMALL)
        for round_ in range(12):
            for trial in [search.ask() for _ in range(10)]:
                search.tell(trial, trial.solution.sum())
            search = pickle.loads(pickle.dumps(search)) if round_ == 5 else search
        return search.result.objectives.tolist()

    assert outcome(plain(fuss), parent_or_anyone) == outcome(plain(fuss), plain(parent_or_anyone))


@njit
def wayward(fitness, parent, rng):
    if len(fitness) == 4:
        raise KeyError(f"only {len(fitness)} are alive")
    if len(fitness) == 5:
        return None
    return len(fitness) if len(fitness) == 6 else -len(fitness) - 1


@pytest.mark.parametrize(
    ("population", "error", "message"),
    [
        (3, KeyError, "only 4 are alive"),
        (4, fuo.InputError, "wayward must return an index, not None"),
        (5, fuo.InputError, "wayward must return an index from 0 to 5, not 6"),
        (6, fuo.InputError, "wayward must return an index from 0 to 6, not -8"),
    ],
)
def test_a_fault_ends_the_run_and_leaves_the_population_whole(population, error, message):
    scheme = fuo.Scheme("mine", delete=wayward)
    assert not scheme.in_python
    with pytest.raises(error, match=message):
        fuo.optimize(TOURS, scheme, **SMALL | {"population": population})
    assert len(fuo.last_result().population) == population


def test_a_function_that_cannot_join_the_loop_says_why():
    @njit
    def halves(fitness, rng):
        return len(fitness) / 2

    @njit
    def writes(fitness, rng):
        fitness[0] = 0.0
        return 0

    with pytest.raises(fuo.InputError, match=r"halves must return an index from 0 to 11, not 6\.0"):
        fuo.optimize(TOURS, fuo.Scheme("mine", halves), **SMALL)
    with pytest.raises(Exception, match="readonly array"):
        fuo.optimize(TOURS, fuo.Scheme("mine", writes), **SMALL)
