"""Problems on which "auto" is known to do badly, each beside what to do instead.

It prints the medians behind "Where it loses" in docs/auto.md. Nothing is timed.
"""

from collections.abc import Callable, Iterator

import numpy as np
from rivals import cma_values, one_plus_one

import fuo
from fuo.paper import beyond_problems as standard
from fuo.paper.beyond_problems import Standard
from fuo.problems import TSP

RUNS = 20
SEEDS = range(1, RUNS + 1)
HIMMELBLAU_OPTIMA = np.array([[3, 2], [-2.805, 3.131], [-3.779, -3.283], [3.584, -1.848]])

Case = Iterator[tuple[str, object]]  # what was run, and a value for each run


def climbing(function: Callable[..., float], bits: int) -> Case:
    problem = Standard("", function, "bits", bits)
    budget = {"evaluations": 20_000, "runs": RUNS}
    yield "auto", fuo.sweep(problem, "auto", **budget)["objective"]
    yield "(1+1) EA", one_plus_one([problem], **budget)["objective"]
    yield "auto, population=4", fuo.sweep(problem, "auto", population=4, **budget)["objective"]


def tour() -> Case:
    points = np.random.default_rng(1).uniform(0, 1000, (100, 2))
    swaps = TSP.from_coordinates(points)
    reversals = swaps.replace(move="2-opt")
    budget = {"evaluations": 50_000, "runs": RUNS}
    alone = {"population": 1, "crossover": 0}
    yield "auto", fuo.sweep(swaps, "auto", **budget)["objective"]
    yield "auto, 2-opt", fuo.sweep(reversals, "auto", **budget)["objective"]
    small = fuo.sweep(reversals, "auto", population=4, **budget)
    yield "auto, 2-opt, population=4", small["objective"]
    yield "(1+1) EA, 2-opt", fuo.sweep(reversals, "RAND-PARENT", **alone, **budget)["objective"]


def order() -> Case:
    problem = Standard("", standard.euclidean_tour, "orders", 100)
    budget = {"evaluations": 50_000, "runs": RUNS}
    yield "auto", fuo.sweep(problem, "auto", **budget)["objective"]
    yield "auto, population=4", fuo.sweep(problem, "auto", population=4, **budget)["objective"]
    yield "(1+1) EA, 2-opt", one_plus_one([problem], **budget)["objective"]


def ill_conditioned() -> Case:
    problem = Standard("", standard.ellipsoid, "box", 10, -5, 5, "rotated")
    yield "auto", fuo.sweep(problem, "auto", evaluations=5000, runs=RUNS)["objective"]
    yield "CMA-ES", [min(cma_values(problem, 5000, seed)[:5000]) for seed in SEEDS]


def noise() -> Case:
    def search(seed: int) -> fuo.Result:
        rng = np.random.default_rng(seed)
        box = fuo.Box(-5, 5, n=10)
        return fuo.minimize(
            lambda x: x @ x + rng.normal(), box, "auto", evaluations=5000, seed=seed
        )

    results = [search(seed) for seed in SEEDS]
    yield "auto, as reported", [result.objective for result in results]
    yield "the true value of its best", [result.best @ result.best for result in results]
    centres = [np.mean(result.population, axis=0) for result in results]
    yield "the true value at its population's mean", [centre @ centre for centre in centres]


def several_optima() -> Case:
    def himmelblau(x: np.ndarray) -> float:
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2

    def search(evaluations: int, seed: int) -> fuo.Result:
        box = fuo.Box(-5, 5, n=2)
        return fuo.minimize(himmelblau, box, "auto", evaluations=evaluations, seed=seed)

    def optima_near(points: list[np.ndarray]) -> int:
        distances = np.linalg.norm(HIMMELBLAU_OPTIMA[:, None] - np.array(points), axis=2)
        return int((distances.min(axis=1) < 0.1).sum())

    yield "auto's last population", [optima_near(search(10_000, s).population) for s in SEEDS]
    bests = [[search(1000, 10 * seed + run).best for run in range(10)] for seed in SEEDS]
    yield "the bests of ten runs of 1,000", [optima_near(each) for each in bests]


def main() -> None:
    cases = {
        "LeadingOnes, 500 bits: bits short at 20,000": climbing(standard.leading_ones, 500),
        "OneMax, 1,000 bits: bits short at 20,000": climbing(standard.one_max, 1000),
        "Ising ring, 500 bits: unequal neighbours at 20,000": climbing(standard.ising_ring, 500),
        "A TSP of 100 cities: length at 50,000": tour(),
        "Another, as a function on Permutations: length at 50,000": order(),
        "Rotated ellipsoid, 10 reals: value at 5,000": ill_conditioned(),
        "Sphere of 10 reals with noise of deviation 1: value at 5,000": noise(),
        "Himmelblau's function: how many of its four optima at 10,000": several_optima(),
    }
    print(f"Medians of {RUNS} runs, and their quartiles")
    for title, case in cases.items():
        print(f"\n{title}")
        for name, values in case:
            low, median, high = np.percentile(values, [25, 50, 75])
            print(f"  {name:<42}{median:>10.6g}   ({low:.6g} to {high:.6g})", flush=True)


if __name__ == "__main__":
    main()
