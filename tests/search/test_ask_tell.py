"""Ask and tell: the same run as maximize, in any order, across pickles and processes."""

import copy
import pickle
import subprocess
import sys

import numpy as np
import pytest

import fuo

NUMBERS = fuo.Genome(
    lambda rng: rng.random(3),
    lambda x, rng: x + rng.normal(size=3) / 9,
    lambda a, b, rng: np.where(rng.random(3) < 0.5, a, b),
)
SPACES = [fuo.Bits(20), fuo.Permutations(6), fuo.Box(0, 1, 3), NUMBERS]


def value(x):
    return abs(float(x @ np.arange(len(x))))


def carry_on(search, steps):
    """Keep five trials outstanding, and tell them out of order."""
    for step in range(steps):
        while len(search.pending) < 5:
            search.ask()
        trial = search.pending[step % 5]
        search.tell(trial, value(trial.solution))
    result = search.result
    return result.history.to_numpy().tolist(), np.array(result.population).tolist()


@pytest.mark.parametrize("space", SPACES, ids=lambda space: type(space).__name__)
def test_one_at_a_time_is_the_run_of_minimize(space):
    settings = {"population": 20, "stall": 5, "seed": 3}
    search = fuo.AskTell(space, minimize=True, **settings)
    while not search.finished:
        trial = search.ask()
        found = value(trial.solution)
        trial.solution[:] = 0  # the caller's own copy
        search.tell(trial.number, found)
    direct = fuo.minimize(value, space, **settings)
    assert search.result.history.equals(direct.history) and search.result.stop == "stall"
    assert np.array_equal(search.result.population, direct.population)


@pytest.mark.parametrize("scheme", ["FUSS-F", "PROP-C", "TRUNC50-S", "SIPAIR-N"])
@pytest.mark.parametrize("space", SPACES, ids=lambda space: type(space).__name__)
def test_a_pickle_resumes_exactly(space, scheme):
    search = fuo.AskTell(space, scheme, population=12, seed=1)
    carry_on(search, 30)
    twins = [pickle.loads(pickle.dumps(search, 2)), copy.deepcopy(search)]
    twins.append(pickle.loads(pickle.dumps(twins[0], 5)))
    assert all(twin.pending == search.pending for twin in twins)
    expected = carry_on(search, 40)
    assert [carry_on(twin, 40) for twin in twins] == [expected] * 3


def test_a_pickle_resumes_in_another_process():
    searches = [fuo.AskTell(space, population=12, seed=1) for space in (SPACES[0], NUMBERS)]
    for search in searches:
        carry_on(search, 30)
    script = (
        "import pickle, runpy, sys; carry_on = runpy.run_path(sys.argv[1])['carry_on'];"
        "print([carry_on(search, 60) for search in pickle.load(sys.stdin.buffer)])"
    )
    command = [sys.executable, "-c", script, __file__]
    done = subprocess.run(command, input=pickle.dumps(searches), capture_output=True, check=True)
    assert done.stdout.decode().strip() == str([carry_on(search, 60) for search in searches])


def test_another_engine_refuses_the_pickle(monkeypatch):
    saved = pickle.dumps(fuo.AskTell(SPACES[0]))
    monkeypatch.setattr("fuo.search.ask_tell.VERSION", -1)
    with pytest.raises(fuo.InputError, match="saved by engine version"):
        pickle.loads(saved)


def test_more_may_be_outstanding_than_the_population_holds():
    search = fuo.AskTell(fuo.Box(0, 1, 3), population=4, seed=1)
    trials = [search.ask() for _ in range(50)]
    assert search.result.best is None and len({value(t.solution) for t in trials}) == 50
    for trial in reversed(trials):
        search.tell(pickle.loads(pickle.dumps(trial)), value(trial.solution))
    result = search.result
    assert (result.evaluations, len(result.population), search.pending) == (50, 4, [])
    assert result.objective == value(result.best) == max(value(t.solution) for t in trials)


@pytest.mark.parametrize("worst", [np.inf, sys.float_info.max])
def test_known_solutions_forbidden_ones_and_deap_s_values_are_taken(worst):
    search = fuo.AskTell(fuo.Integers(0, 9, n=2), "auto", minimize=True, start=[[9, 9], [1, 2]])
    trials = [search.ask(), search.ask()]
    assert [trial.solution.tolist() for trial in trials] == [[9, 9], [1, 2]]
    search.tell(trials[0], worst)
    search.tell(trials[1], (3,))
    assert (search.result.best.tolist(), search.result.objective) == ([1, 2], 3)


def test_a_refusal_changes_nothing():
    search, other = (fuo.AskTell(SPACES[0], "PROP-F", population=12, seed=1) for _ in range(2))
    assert carry_on(search, 30) == carry_on(other, 30)
    trial = search.pending[0]
    for which, told, message in [
        (trial, np.nan, "not nan"),
        (trial, "1", "real number"),
        (trial, -1, "negative value -1"),
        (0, 1, "told already"),
        (999, 1, "never asked for"),
        (trial.solution, 1, "a trial from ask"),
        (other.pending[0], 1, "another search"),
    ]:
        with pytest.raises(fuo.InputError, match=message):
            search.tell(which, told)
    assert carry_on(search, 40) == carry_on(other, 40)


def test_a_problem_whose_values_are_told_refuses_to_compute_one():
    with pytest.raises(fuo.InputError, match="told, not computed"):
        fuo.AskTell(fuo.Bits(4), "FUSS-F").result._problem.objective([0, 1, 0, 1])


def test_a_flipped_bit_in_a_pickle_is_refused():
    search = fuo.AskTell(fuo.Bits(20), "FUSS-F", population=10, seed=1)
    for _ in range(30):
        search.tell(trial := search.ask(), trial.solution.sum())
    saved, rng = pickle.dumps(search), np.random.default_rng(1)
    assert pickle.loads(saved).result.objective == search.result.objective
    for place in rng.integers(100, len(saved) - 50, 200):  # pickle checks its own frame
        damaged = bytearray(saved)
        damaged[place] ^= 1 << rng.integers(8)
        with pytest.raises(fuo.InputError, match="saved search is damaged"):
            pickle.loads(damaged)
