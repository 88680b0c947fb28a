"""Open paths and one-way distances, against every tour of a small instance."""

from itertools import pairwise, permutations

import numpy as np
import pytest

import fuo
from fuo.problems import TSP, RandomTSP

POINTS = np.random.default_rng(1).random((6, 2)) * 80
INSTANCES = {
    "symmetric": RandomTSP(6).instance(1, 0),
    "one-way": RandomTSP(7, symmetric=False).instance(1, 0),
    "two cities": TSP([[0, 1], [2, 0]]),
    "exact": TSP.from_coordinates(POINTS, "exact"),
    "on the globe": TSP.from_coordinates(POINTS, "GEO"),
}


def length(distances, tour, closed):
    return sum(distances[edge] for edge in pairwise([*tour, *tour[:closed]]))


@pytest.mark.parametrize("closed", [True, False])
@pytest.mark.parametrize("name", INSTANCES)
def test_lengths_and_bounds_fit_every_tour(name, closed):
    problem = INSTANCES[name].replace(closed=closed)
    distances = problem.distances
    result = fuo.optimize(problem, "RAND-R", population=30, evaluations=300)
    for tour, objective in zip(result.population, result.objectives, strict=True):
        assert objective == problem.objective(tour)
        assert objective == pytest.approx(length(distances, tour, closed))
    if problem.cities > 2:
        lengths = [length(distances, tour, closed) for tour in permutations(range(problem.cities))]
        low, high = problem.bounds()
        assert 1 / high <= min(lengths) + 1e-9 and max(lengths) <= 1 / low + 1e-9


def test_a_path_needs_no_road_home():
    roads = [[0, 1, np.inf], [np.inf, 0, 2], [np.inf, np.inf, 0]]
    assert fuo.optimize(TSP(roads, closed=False), population=9, evaluations=99).objective == 3


def test_a_path_through_too_many_cities_for_a_matrix():
    problem = TSP.from_coordinates(np.tile(POINTS, (200, 1)), "GEO", closed=False)
    result = fuo.optimize(problem, population=2, evaluations=20)
    assert result.objective == problem.objective(result.best)


def test_options_show_only_where_they_are_set():
    assert RandomTSP(5).instance(1, 0).parameters == {"cities": 5, "move": "swap"}
    other = RandomTSP(5, symmetric=False, closed=False).instance(1, 0)
    assert other.parameters["closed"] is False and "symmetric=False" in other.name
    assert len(np.unique(other.distances)) == 5 * 4 + 1


def test_coordinates_are_those_given_and_a_table_has_none():
    assert np.array_equal(INSTANCES["exact"].coordinates, POINTS)
    assert INSTANCES["symmetric"].coordinates is None
    globe = TSP.from_coordinates([[38.30, 20.45], [-10.15, 5.0]], "GEO")  # degrees.minutes
    assert globe.coordinates == pytest.approx(np.array([[20.75, 38.5], [5, -10.25]]), rel=1e-6)
