"""The exact tour against brute force."""

from itertools import permutations

import numpy as np
import pytest

from fuo.errors import InputError
from fuo.paper.exact_tours import mean_optimum, shortest_tour
from fuo.problems import RandomTSP


def brute_force(distances):
    tours = np.array([(0, *rest) for rest in permutations(range(1, len(distances)))])
    return distances[tours, np.roll(tours, 1, axis=1)].sum(axis=1).min()


@pytest.mark.parametrize("cities", [3, 4, 6, 8])
def test_shortest_tour_equals_brute_force(cities):
    for run in range(8):
        distances = RandomTSP(cities).instance(3, run).distances
        assert shortest_tour(distances) == brute_force(distances)


def test_distant_clusters_are_joined_into_one_tour():
    points = np.random.default_rng(1).random((9, 2)) + np.repeat(
        [[0, 0], [9, 0], [0, 9]], 3, axis=0
    )
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    assert shortest_tour(distances) == pytest.approx(brute_force(distances), rel=1e-12)


def test_asymmetric_distances_are_refused():
    with pytest.raises(InputError, match="symmetric"):
        shortest_tour(np.arange(9).reshape(3, 3))


def test_the_mean_optimum_is_that_of_the_runs_instances_or_unknown():
    lengths = [brute_force(RandomTSP(6).instance(3, run).distances) for run in range(4)]
    assert mean_optimum(RandomTSP(6), seed=3, runs=4) == pytest.approx(np.mean(lengths))
    assert mean_optimum(RandomTSP(50), seed=3, runs=4) is None
