"""Bounds that put everyone on one level say so, and the costs of bounds stay in proportion."""

import tracemalloc

import numpy as np
import pytest

import fuo
from fuo.problems import TSP, RandomTSP

TOURS = RandomTSP(12).instance(1, 0)
SMALL = {"population": 16, "evaluations": 800, "seed": 1}


class Lowest(fuo.Function):
    def bounds(self):
        return 0, 100  # objectives, where fitness is wanted


@pytest.mark.parametrize("scheme", ["TOUR2-F", "FUSS-S"])
@pytest.mark.parametrize(
    ("bounds", "cause"), [((2, 8), "lie above"), ((0, 0.01), "lie below"), ((0, 1e6), "far wider")]
)
def test_bounds_that_miss_the_fitness_of_tours_say_so(scheme, bounds, cause):
    with pytest.warns(UserWarning, match=f"{cause} .* deletion was random"):
        fuo.optimize(TOURS, scheme, bounds=bounds, **SMALL)


def test_a_minimising_problem_whose_bounds_are_objectives_says_so():
    problem = Lowest(sum, fuo.Bits(100), minimize=True)
    with pytest.warns(UserWarning, match="minus the objective"):
        fuo.optimize(problem, "TOUR2-F", bounds="problem", **SMALL)


def test_sweeps_and_ask_and_tell_say_so_too():
    with pytest.warns(UserWarning, match="one level"):
        fuo.sweep(TOURS, "TOUR2-F", bounds=(2, 8), runs=2, jobs=2, **SMALL)
    search = fuo.AskTell(fuo.Bits(20), "TOUR2-F", bounds=(50, 90), **SMALL)
    with pytest.warns(UserWarning, match="one level"):
        while not search.finished:
            search.tell(trial := search.ask(), trial.solution.sum())


@pytest.mark.filterwarnings("error")
def test_bounds_that_do_no_harm_bring_no_warning():
    for bounds in ("problem", "present", None, (1 / 8, 1 / 2)):
        fuo.optimize(TOURS, "TOUR2-F", bounds=bounds, **SMALL)
    fuo.optimize(TOURS, "TOUR2-R", bounds=(2, 8), **SMALL)
    fuo.optimize(TOURS, "TOUR2-F", bounds=(2, 8), fuds_levels=1, **SMALL)
    fuo.maximize(lambda bits: 0, fuo.Bits(20), "TOUR2-F", bounds=(0, 1), **SMALL)


@pytest.mark.filterwarnings("error")
def test_bounds_are_not_blamed_for_a_population_that_has_lost_its_best():
    search = fuo.AskTell(
        fuo.Bits(8), "RAND-F", bounds=(10, 40), population=4, evaluations=200, seed=1
    )
    for value in [5, 15, *[1, 2] * 99]:
        search.tell(search.ask(), value)
    assert search.finished and search.result.objectives.max() <= 2


def test_the_bounds_of_many_cities_need_no_matrix():
    cities = TSP.from_coordinates(np.random.default_rng(1).uniform(0, 1e6, (2000, 2)))
    cities.objective(range(2000))  # compiles
    tracemalloc.start()
    low, high = cities.bounds()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert low < 1 / cities.objective(range(2000)) < high and peak < 2000**2  # a byte per road
