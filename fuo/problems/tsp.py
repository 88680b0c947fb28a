"""The travelling salesman problem of section XIII."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from fuo.checks import choice, fits_in_memory, whole
from fuo.compiled.jit import Array, zeros
from fuo.compiled.random import derive
from fuo.engine.distances import Edges
from fuo.engine.problem import Problem, digest_of, numbers
from fuo.errors import InputError
from fuo.problems import permutations as orders
from fuo.problems.metrics import METRICS, distance, distances_between, prepared, rounding_error

_MOVES = ("swap", "2-opt")
_TABULATED = 1000  # with more cities, distances are computed from coordinates when needed
_LONGEST_ROAD = 1e100
_NO_ROAD = 1e120  # finite, so that a search prefers a tour that lacks fewer roads


class _Tours(NamedTuple):
    matrix: Array  # empty for a large instance with coordinates
    points: Array
    metric: int
    two_opt: bool
    position: Array
    at_city: Array = np.zeros(0)  # if sums are inexact: room for the two edges at each city
    closed: bool = True

    create, cross, mutate = orders.create, orders.cross, orders.mutate  # type: ignore[misc]

    def evaluate(self, child: Array) -> float:
        length, last = 0.0, child[len(child) - 1 if self.closed else 0]  # the diagonal is zero
        if len(self.matrix) and not len(self.at_city):
            for i in range(len(child) // 2):  # two edges at a time halve the chain of additions
                one, two = child[2 * i], child[2 * i + 1]
                length += self.matrix[last, one] + self.matrix[one, two]
                last = two
            if len(child) % 2:
                length += self.matrix[last, child[len(child) - 1]]
            return length
        for i in range(0 if self.closed else 1, len(child)):
            if len(self.matrix):
                edge = self.matrix[last, child[i]]
            else:
                edge = distance(self.points, self.metric, last, child[i])
            if len(self.at_city):
                self.at_city[last] += edge
                self.at_city[child[i]] += edge
            else:
                length += edge
            last = child[i]
        for city in range(len(self.at_city)):
            length += self.at_city[city] / 2
            self.at_city[city] = 0.0
        return length


class TSP(Problem):
    """The shortest tour. Fitness is 1 / length; crossover is PMX.

    `distances[i][j]` leads from city i to city j; the diagonal is ignored, and `inf` means that
    there is no road. Mutation is a `move`: "swap" or "2-opt". With `closed=False` a tour is an open
    path: it does not return from its last city to its first.

    A tour must have one length wherever it starts, or FUSS would see gaps in fitness that are not
    there. So distances are rounded in their last few bits, which makes every sum exact. Where that
    would cost more, as beside a huge entry, they stay as given and are added city by city.

    Example:
        >>> TSP.from_coordinates([(0, 0), (30, 0), (30, 40)]).objective([0, 1, 2])
        120.0
    """

    sign, _offset, best_possible = -1, 0.0, 0.0
    unit = "tour length"
    _described_by = ("cities",)
    _options = ("move", "closed")
    closed = True
    _add_by_city = False
    _seed = ""  # of the rounded matrix, so that a seed gives one run, rounded or not
    _first_city = 1  # its number in the file that the instance came from

    def __init__(
        self, distances: Any, *, name: str = "tsp", move: str = "swap", closed: bool = True
    ) -> None:
        matrix = numbers("distances", distances, 2)
        if matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"distances must be a square matrix, not {matrix.shape}")
        self._set_up(len(matrix), name, move, closed)
        np.fill_diagonal(matrix, 0)
        if not matrix.min() >= 0:
            raise InputError("distances must not be negative or NaN; write inf for no road")
        matrix[matrix > _LONGEST_ROAD] = _NO_ROAD
        self._matrix, self._add_by_city = _rounded_for_exact_sums(matrix)
        self._points, self._metric = np.zeros((0, 2)), 0
        self.digest = self._seed = digest_of("tsp", self._matrix)
        if self._add_by_city:
            self._matrix, self.digest = matrix, digest_of("tsp", matrix)

    @classmethod
    def from_coordinates(
        cls,
        coordinates: Any,
        metric: str | None = None,
        *,
        name: str = "tsp",
        move: str = "swap",
        closed: bool = True,
    ) -> Self:
        """Cities at (x, y) or (x, y, z). `metric` is "exact" for straight lines, or TSPLIB's.

        Those round to whole numbers. The default is EUC_2D, with a warning where that distorts.
        """
        points, chosen = numbers("coordinates", coordinates, 2), metric or "EUC_2D"
        code, dimensions = METRICS[choice("metric", chosen, METRICS)]
        if points.shape[1] not in dimensions:
            raise InputError(
                f"the metric {chosen} cannot take {points.shape[1]} coordinates per city;"
                ' metric="exact" takes (x, y) or (x, y, z)'
            )
        if not (abs(points) <= 1e15).all():
            raise InputError("coordinates must be finite numbers, at most 1e15 in size")
        self = cls.__new__(cls)
        self._set_up(len(points), name, move, closed)
        self._metric, self._add_by_city = code, chosen == "exact"
        self._matrix, self._points = np.zeros((0, 0)), prepared(points, chosen)
        if self.cities <= _TABULATED:
            self._matrix = self.distances
        self.digest = digest_of(f"tsp {chosen}", points)
        if metric is None:
            self._warn_of_rounding(chosen, 'Pass metric="exact" to keep them as they are.')
        return self

    def _warn_of_rounding(self, metric: str, remedy: str) -> None:
        if (error := rounding_error(self._points, self._metric)) > 0.1:
            warnings.warn(
                f"{self.name}: the metric {metric} rounds distances to whole numbers, which changes"
                f" the short ones by {100 * error:.0f} %. {remedy}",
                stacklevel=3,
            )

    @property
    def distances(self) -> Array:
        """The whole matrix, as a new array."""
        if len(self._matrix):
            return np.where(self._matrix == _NO_ROAD, np.inf, self._matrix)
        fits_in_memory(f"the distance matrix of {self.name}", 8 * self.cities**2)
        matrix = np.empty((self.cities, self.cities))
        for city in range(self.cities):
            matrix[city] = self._leaving(city)
        np.fill_diagonal(matrix, 0)
        return matrix

    @property
    def coordinates(self) -> Array | None:
        """A row for each city, to draw it by; None if the distances were given as a table.

        Under the metric GEO, a row is the longitude and the latitude in degrees.
        """
        if self._metric == METRICS["GEO"][0] and len(self._points):
            return np.degrees(self._points[:, ::-1])
        return self._points.copy() if len(self._points) else None

    @property
    def parameters(self) -> dict[str, Any]:
        """`closed` is among them only where it is False, so that stored runs keep their keys."""
        hidden = ("closed",) * self.closed
        return {name: value for name, value in super().parameters.items() if name not in hidden}

    def objective(self, solution: Any) -> float:
        """The length of the tour through the cities, numbered from 0, in this order."""
        tour = numbers("a tour", solution, 1)
        if not np.array_equal(np.sort(tour), np.arange(self.cities)):
            raise InputError(f"a tour of {self.name} has each of 0 to {self.cities - 1} once")
        tour = tour.astype(np.int64)
        edges = self._between(tour, np.roll(tour, -1))
        if not self.closed:
            edges[-1] = 0.0
        if edges.max() == _NO_ROAD:
            return math.inf
        if self._add_by_city:  # the very additions of `evaluate`
            return float((edges + np.roll(edges, 1))[np.argsort(tour)].cumsum()[-1] / 2)
        return float(edges.sum())

    def _between(self, start: Array, end: Array) -> Array:
        if len(self._matrix):
            return self._matrix[start, end]
        return distances_between(self._points, self._metric, start, end)

    def _leaving(self, city: int) -> Array:
        return self._between(np.full(self.cities, city), np.arange(self.cities))

    @property
    def _symmetric(self) -> bool:
        return bool(len(self._points)) or np.array_equal(self._matrix, self._matrix.T)

    def _set_up(self, cities: int, name: str, move: str, closed: bool) -> None:
        self.cities = whole("the number of cities", cities, 2)
        self.name, self.move, self.closed = name, move, closed
        self._check_options()

    def _check_options(self) -> None:
        choice("move", self.move, _MOVES)
        self.closed = bool(self.closed)

    def _reported(self, objectives: Array) -> Array:
        return np.where(objectives >= _NO_ROAD, np.inf, objectives)

    def _seed_material(self) -> str:
        return self._seed or self.digest

    def operators(self) -> _Tours:
        scratch = zeros(*self.genome()), zeros(self.cities * self._add_by_city, np.float64)
        two_opt = self.move == "2-opt"
        return _Tours(self._matrix, self._points, self._metric, two_opt, *scratch, self.closed)

    def _ruler(self) -> Edges:
        there_and_back = self.cities == 2 and self.closed  # one road twice is still two edges
        return Edges(there_and_back or not self._symmetric, self.closed, zeros(*self.genome()))

    def genome(self) -> tuple[int, Any]:
        return self.cities, np.uint8 if self.cities <= 256 else np.uint32

    def decode(self, genome: Array) -> Array:
        return genome.astype(np.int64)

    def bounds(self) -> tuple[float, float]:
        """No tour beats half the sum of each city's two shortest edges, or exceeds the longest."""
        nearest, farthest = np.empty((self.cities, 2)), np.empty(self.cities)
        for city in range(self.cities):  # a row at a time, since the matrix may not fit in memory
            roads = self._reported(self._leaving(city))
            roads[city] = np.inf
            nearest[city] = np.partition(roads, 1)[:2]
            farthest[city] = roads.max(where=roads < np.inf, initial=0)
        both_ways = self.cities > 2 and self._symmetric
        if (
            not self.closed
        ):  # a path lacks an edge at either end, wherever that weakens a bound most
            farthest[farthest.argmin()] = 0.0
            if both_ways:
                nearest[nearest[:, 1].argsort()[-2:], 1] = 0.0
            else:
                nearest[nearest[:, 0].argmax(), 0] = 0.0
        shortest = nearest.sum() / 2 if both_ways else nearest[:, 0].sum()
        longest = farthest.sum()
        return (1 / longest, 1 / shortest) if 0 < shortest < longest else super().bounds()


def _rounded_for_exact_sums(matrix: Array) -> tuple[Array, bool]:
    """The distances on a grid where every tour's sum is exact, and whether that harms them."""
    largest = matrix.max()
    grid = 2.0 ** max(math.frexp(largest * len(matrix))[1] - 53, -900)
    rounded = matrix / grid
    np.rint(rounded, out=rounded)
    rounded *= grid
    if np.array_equal(rounded, matrix):
        return rounded, False
    nearest = matrix.min(axis=1, where=matrix > 0, initial=largest)
    dwarfs_a_tour = largest > 100 * len(matrix) * np.median(nearest)
    return rounded, bool(dwarfs_a_tour or nearest.min() < 1e6 * grid)


@dataclass(frozen=True)
class RandomTSP:
    """Distances that are uniform in [0, 1). Each run of a sweep gets its own instance.

    With `symmetric=False`, the two directions between two cities are drawn separately.
    `move` and `closed` are as for `TSP`.

    Example:
        >>> RandomTSP(cities=30).instance(seed=1, run=0).cities
        30
    """

    cities: int = 20
    move: str = "swap"
    symmetric: bool = True
    closed: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "cities", whole("cities", self.cities, 2))
        choice("move", self.move, _MOVES)
        fits_in_memory(f"a random TSP of {self.cities:,} cities", 40 * self.cities**2)

    def instance(self, seed: int, run: int) -> TSP:
        """The instance that every scheme meets in this run."""
        n = self.cities
        bits = np.random.SFC64(derive("random-tsp", n, seed, run)).random_raw((n, n))
        distances, name = (bits >> np.uint64(34)) * 2.0**-30, f"random-tsp:cities={n}"
        if self.symmetric:
            distances = np.triu(distances, 1)
            distances = distances + distances.T
        else:
            name += ",symmetric=False"
        return TSP(distances, name=name, move=self.move, closed=self.closed)
