"""Standard test problems, in two halves: "auto" was designed on one and is judged on the other.

Each function takes a solution and a table of random numbers in [0, 1), which is its instance.
All are minimised. They are loops, as Numba compiles those several times faster than NumPy.
"""

# ruff: noqa: E501
import inspect
import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
import numpy as np

from fuo.compiled.jit import Array
from fuo.compiled.random import derive
from fuo.engine.problem import digest_of
from fuo.search.auto_operators import extended
from fuo.search.space_operators import address_of
from fuo.search.spaces import Bits, Box, Integers, Permutations, SpaceProblem


def one_max(x: Array, t: Array) -> float:
    return len(x) - x.sum()


def linear(x: Array, t: Array) -> float:
    return sum([t[0, i] * x[i] for i in range(len(x))])


def leading_ones(x: Array, t: Array) -> float:
    return 0 if x.all() else len(x) - int(x.argmin())


def ising_ring(x: Array, t: Array) -> float:
    return sum([x[i] != x[i - 1] for i in range(len(x))])


def nk_landscape(x: Array, t: Array) -> float:
    """Each bit's cost depends on itself and on four random others."""
    total = 0.0
    for i in range(len(x)):
        setting = int(x[i])
        for k in range(4):
            setting = 2 * setting + x[int(t[i, 32 + k] * len(x))]
        total += t[i, setting]
    return total


def spin_glass(x: Array, t: Array) -> float:
    """Random couplings on a twisted torus, ten spins wide."""
    return sum([(t[d, i] - 0.5) * (x[i] != x[i - d]) for d in (1, 10) for i in range(len(x))])


def autocorrelation(x: Array, t: Array) -> float:
    n, energy = len(x), 0
    for lag in range(1, n):
        differing = 0
        for i in range(n - lag):
            differing += x[i] != x[i + lag]
        energy += (n - lag - 2 * differing) ** 2
    return energy


def partition(x: Array, t: Array) -> float:
    return abs(sum([t[0, i] * (2 * x[i] - 1) for i in range(len(x))]))


def traps_of_4(x: Array, t: Array) -> float:
    """A block is best with all ones, but otherwise better with fewer."""
    return sum([(x[i : i + 4].sum() + 1) % 5 for i in range(0, len(x), 4)])


def scattered_traps_of_5(x: Array, t: Array) -> float:
    return sum([(x[i :: len(x) // 5].sum() + 1) % 6 for i in range(len(x) // 5)])


def royal_road(x: Array, t: Array) -> float:
    return sum([x[i : i + 8].sum() < 8 for i in range(0, len(x), 8)])


def hierarchical_iff(x: Array, t: Array) -> float:
    """Every block of 2, 4, 8, ... bits costs its length unless they are all alike."""
    sizes = (2, 4, 8, 16, 32, 64)
    return sum([k * (x[i : i + k].sum() % k > 0) for k in sizes for i in range(0, len(x), k)])


def knapsack(x: Array, t: Array) -> float:
    """An overweight load scores its excess, which is worse than any load that fits."""
    weight = value = 0.0
    for i in range(len(x)):
        weight, value = weight + x[i] * t[0, i], value + x[i] * (t[0, i] + t[1, i] / 2)
    return weight - 15 if weight > 15 else -value


def independent_set(x: Array, t: Array) -> float:
    n = len(x)
    clashes = [x[i] & x[i - 1 - int(t[k, i] * (n - 1))] for k in range(3) for i in range(n)]
    return 100 * sum(clashes) - x.sum()


def colouring(x: Array, t: Array) -> float:
    n = len(x)
    return sum([x[i] == x[i - 1 - int(t[k, i] * (n - 1))] for k in range(4) for i in range(n)])


def sphere(x: Array, t: Array) -> float:
    return sum([z * z for z in x])


def different_powers(x: Array, t: Array) -> float:
    return sum([abs(x[i]) ** (2 + 5 * i // len(x)) for i in range(len(x))])


def ellipsoid(x: Array, t: Array) -> float:
    return sum([4.0**i * x[i] ** 2 for i in range(len(x))])


def cigar(x: Array, t: Array) -> float:
    return x[0] ** 2 + 1e6 * sum([z * z for z in x[1:]])


def rosenbrock(x: Array, t: Array) -> float:
    return sum([100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2 for i in range(len(x) - 1)])


def dixon_price(x: Array, t: Array) -> float:
    return (x[0] - 1) ** 2 + sum([i * (2 * x[i] ** 2 - x[i - 1]) ** 2 for i in range(1, len(x))])


def zakharov(x: Array, t: Array) -> float:
    tilt = sum([(i + 1) * x[i] / 2 for i in range(len(x))])
    return sum([z * z for z in x]) + tilt**2 + tilt**4


def rastrigin(x: Array, t: Array) -> float:
    return sum([z * z + 10 - 10 * math.cos(2 * math.pi * z) for z in x])


def schwefel(x: Array, t: Array) -> float:
    return sum([418.9829 - z * math.sin(math.sqrt(abs(z))) for z in x])


def ackley(x: Array, t: Array) -> float:
    radius = math.sqrt(sum([z * z for z in x]) / len(x))
    ripple = sum([math.cos(2 * math.pi * z) for z in x]) / len(x)
    return 20 - 20 * math.exp(-radius / 5) + math.e - math.exp(ripple)


def griewank(x: Array, t: Array) -> float:
    ripple = 1.0
    for i in range(len(x)):
        ripple *= math.cos(x[i] / math.sqrt(i + 1))
    return sum([z * z for z in x]) / 4000 + 1 - ripple


def eggholder(x: Array, t: Array) -> float:
    a, b = x[0], x[1] + 47
    return -b * math.sin(math.sqrt(abs(a / 2 + b))) - a * math.sin(math.sqrt(abs(a - b)))


def foxholes(x: Array, t: Array) -> float:
    """Shekel's function, with ten holes at random places."""
    total = 0.0
    for hole in t[:10]:
        spread = 0.1 + hole[-1] / 2
        for i in range(len(x)):
            spread += (x[i] - 10 * hole[i]) ** 2
        total -= 1 / spread
    return total


def steps(x: Array, t: Array) -> float:
    return sum([(i + 1) * math.floor(x[i] + 0.5) ** 2 for i in range(len(x))])


def terraces(x: Array, t: Array) -> float:
    return math.floor(max([abs(z) for z in x]))


def fenced_sphere(x: Array, t: Array) -> float:
    """The optimum lies in a corner of three constraints."""
    return sum([z * z for z in x]) + 1000 * sum([max(1 - z, 0.0) for z in x[:3]])


def slope_in_a_ball(x: Array, t: Array) -> float:
    excess = sum([z * z for z in x]) - 4
    return 1e6 + excess if excess > 0 else x.sum()


def euclidean_tour(x: Array, t: Array) -> float:
    a, b = t[0], t[1]
    legs = [(a[x[i]] - a[x[i - 1]]) ** 2 + (b[x[i]] - b[x[i - 1]]) ** 2 for i in range(len(x))]
    return sum([round(1e4 * math.sqrt(leg)) for leg in legs])


def one_way_tour(x: Array, t: Array) -> float:
    return sum([int(1e4 * t[x[i - 1], x[i]]) for i in range(len(x))])


def quadratic_assignment(x: Array, t: Array) -> float:
    total = 0.0
    for i in range(len(x)):
        for j in range(i):
            total += t[-1 - i, j] * t[x[i], x[j]]
    return total


def queens(x: Array, t: Array) -> float:
    rising = falling = attacks = 0  # the diagonals in use, a bit each
    for i in range(len(x)):
        up, down = 1 << (i + x[i]), 1 << (len(x) + i - x[i])
        attacks += (rising & up != 0) + (falling & down != 0)
        rising, falling = rising | up, falling | down
    return attacks


def flow_shop(x: Array, t: Array) -> float:
    """When the last job leaves the last of ten machines."""
    done = [0] * 11
    for job in x:
        for machine in range(1, 11):
            done[machine] = max(done[machine], done[machine - 1]) + int(100 * t[job, machine])
    return done[10]


def linear_ordering(x: Array, t: Array) -> float:
    total = 0
    for i in range(len(x)):
        for j in range(i):
            total += int(100 * t[x[i], x[j]])
    return total


# A row is a kind of difficulty, its problem to design on, and its problem to hold out. A problem is
# a function, a space, a dimension and perhaps a range; "shifted" and "rotated" hide its optimum.
_PAIRS: list[tuple[str, Any, Any]] = [
    ("smooth", (one_max, "bits", 100), (linear, "bits", 200)),
    ("plateaus", (leading_ones, "bits", 50), (ising_ring, "bits", 100)),
    ("rugged", (nk_landscape, "bits", 48), (spin_glass, "bits", 100)),
    ("rugged", (autocorrelation, "bits", 32), (partition, "bits", 40)),
    ("deceptive", (traps_of_4, "bits", 40), (scattered_traps_of_5, "bits", 30)),
    ("plateaus", (royal_road, "bits", 64), (hierarchical_iff, "bits", 64)),
    ("penalties", (knapsack, "bits", 100), (independent_set, "bits", 80)),
    ("rugged", (colouring, "integers", 50, 0, 3), (dixon_price, "integers", 10, -30, 30)),
    ("smooth", (ellipsoid, "integers", 12, -99, 99, "shifted"), (knapsack, "integers", 25, 0, 9)),
    ("smooth", (sphere, "box", 20, -5, 5, "shifted"), (different_powers, "box", 30, -5, 5, "shifted")),
    ("ill-conditioned", (ellipsoid, "box", 10, -5, 5, "rotated"), (cigar, "box", 8, -5, 5, "rotated")),
    ("ill-conditioned", (rosenbrock, "box", 8, -5, 5, "shifted"), (zakharov, "box", 12, -5, 5, "shifted")),
    ("multimodal", (rastrigin, "box", 10, -5, 5, "shifted"), (schwefel, "box", 10, -500, 500)),
    ("multimodal", (ackley, "box", 15, -32, 32, "rotated"), (griewank, "box", 10, -600, 600, "rotated")),
    ("multimodal", (eggholder, "box", 2, -512, 512), (foxholes, "box", 4, 0, 10)),
    ("plateaus", (steps, "box", 10, -20, 20, "rotated"), (terraces, "box", 15, -100, 100, "shifted")),
    ("penalties", (fenced_sphere, "box", 6, -5, 5, "rotated"), (slope_in_a_ball, "box", 10, -5, 5, "shifted")),
    ("permutations", (euclidean_tour, "orders", 40), (one_way_tour, "orders", 25)),
    ("permutations", (quadratic_assignment, "orders", 16), (queens, "orders", 30)),
    ("permutations", (flow_shop, "orders", 20), (linear_ordering, "orders", 30)),
]  # fmt: skip


class Standard(SpaceProblem):
    """One of the problems above. Every scheme, "auto" too, gets the same `moves`: "auto" or "plain"."""

    _compiled = True
    _options = ("moves",)

    def __init__(self, kind: str, function: Any, genes: str, n: int, *details: Any) -> None:
        space, unit = _SPACES[genes]
        super().__init__(space(*details[:2], n), minimize=True)
        self.kind, self.genes, self.moves = kind, genes, "auto"
        self.name = " ".join([*details[2:], function.__name__.replace("_", " "), f"({n} {unit})"])
        self._instance = function, self.name, n, *details
        self.digest = digest_of(f"{self.name} {details} {inspect.getsource(function)}")

    @property
    def function(self) -> Callable[[Array], float]:
        """The compiled function of a solution alone."""
        return _instantiate(*self._instance)

    def operators(self) -> Any:
        plain = self._space._operators(address_of(self.function, self._space._dtype))
        return extended(plain) if self.moves == "auto" else plain

    auto_operators = operators

    def _seed_material(self) -> str:
        return self.name


@cache
def _instantiate(
    function: Any, name: str, n: int, low: int = 0, high: int = 1, hidden: str = ""
) -> Any:
    rng = np.random.RandomState(derive(name) % 2**32)  # whose stream NumPy never changes
    compiled, t = numba.njit(function), rng.random_sample((64, max(n, 200)))
    if not hidden:
        return numba.njit(lambda x: compiled(x, t))
    shift = (t[-1, :n] - 0.5) * 0.6 * (high - low)
    if hidden == "shifted":
        shift = shift.round() if "integers" in name else shift
        return numba.njit(lambda x: compiled(np.array([x[i] - shift[i] for i in range(n)]), t))
    turn = np.linalg.qr(rng.standard_normal((n, n)))[0].round(6)  # the same on every machine

    def rotated(x: Array) -> float:
        z = np.zeros(n)
        for i in range(n):
            for j in range(n):
                z[j] += turn[i, j] * (x[i] - shift[i])
        return compiled(z, t)

    return numba.njit(rotated)


_SPACES: dict[str, Any] = {
    "bits": (Bits, "bits"),
    "integers": (Integers, "integers"),
    "box": (Box, "reals"),
    "orders": (Permutations, "in order"),
}
DESIGN = [Standard(kind, *problem) for kind, problem, _ in _PAIRS]
HELD_OUT = [Standard(kind, *problem) for kind, _, problem in _PAIRS]
