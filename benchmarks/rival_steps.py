"""The loop of section XI on DEAP's operators, and pymoo's GA, on fuo's problems.

Each function returns the seconds per evaluation of one run, after its first population is made.
"""

import random
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from deap import base, creator, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

from fuo import Function
from fuo.problems import TSP, Deceptive, MaxSat, SetCover

creator.create("Fitness", base.Fitness, weights=(1.0,))
creator.create("Individual", list, fitness=creator.Fitness)


@dataclass
class Toolbox:
    """`cross` and `mutate` change their first argument; `evaluate` may repair it."""

    create: Callable[[], list[Any]]
    cross: Callable[[Any, Any], Any]
    mutate: Callable[[Any], Any]
    evaluate: Callable[[Any], float]


def deap_step(
    problem: Any, population: int, crossover: float, mutation: float, steps: int
) -> float:
    """TOUR6-R. Parents are copied as lists, never with deepcopy, and deletion is constant time."""
    random.seed(1)
    box = _TOOLBOXES[type(problem)](problem)
    members = [creator.Individual(box.create()) for _ in range(population)]
    for member in members:
        member.fitness.values = (box.evaluate(member),)
    best, start = 0.0, time.process_time()
    for _ in range(steps):
        if random.random() < crossover:
            first, second = tools.selTournament(members, 2, 6)
            child = creator.Individual(first)
            box.cross(child, (first, second))
            if random.random() < mutation:
                box.mutate(child)
        else:
            child = creator.Individual(tools.selTournament(members, 1, 6)[0])
            box.mutate(child)
        fitness = box.evaluate(child)
        child.fitness.values, best = (fitness,), max(best, fitness)
        if (victim := random.randrange(population + 1)) < population:
            members[victim] = child
    return (time.process_time() - start) / steps


def _deceptive(problem: Deceptive) -> Toolbox:
    low, high = 0.5, 0.5 + problem.delta

    def mutate(point: Any) -> None:
        point[random.randrange(2)] = random.random()

    return Toolbox(
        lambda: [random.random(), random.random()],
        lambda child, parents: tools.cxOnePoint(child, parents[1][:]),
        mutate,
        lambda p: (3, 1, 2, 4)[(low <= p[0] <= high) + 2 * (low <= p[1] <= high)],
    )


def _floats(problem: Function) -> Toolbox:
    """A function of 20 numbers from 0 to 1."""

    def mutate(point: Any) -> None:
        point[random.randrange(20)] += random.gauss(0, 0.1)

    return Toolbox(
        lambda: [random.random() for _ in range(20)],
        lambda child, parents: tools.cxUniform(child, parents[1][:], 0.5),
        mutate,
        problem._function,
    )


def _tsp(problem: TSP) -> Toolbox:
    distances, n = problem.distances.tolist(), problem.cities

    def swap(tour: Any) -> None:
        i, j = random.sample(range(n), 2)
        tour[i], tour[j] = tour[j], tour[i]

    def evaluate(tour: Any) -> float:
        length, last = 0.0, tour[-1]
        for city in tour:
            length += distances[last][city]
            last = city
        return 1 / length

    return Toolbox(
        lambda: random.sample(range(n), n),
        lambda child, parents: tools.cxPartialyMatched(child, parents[1][:]),
        swap,
        evaluate,
    )


def _max_sat(problem: MaxSat) -> Toolbox:
    n, satisfied = problem.variables, _clause_counter(problem)

    def flip(values: Any) -> None:
        values[random.randrange(n)] ^= 1

    return Toolbox(
        lambda: [random.getrandbits(1) for _ in range(n)],
        lambda child, parents: tools.cxUniform(child, parents[1][:], 0.5),
        flip,
        lambda values: float(satisfied(np.frombuffer(bytes(values), bool))),
    )


def _clause_counter(problem: MaxSat) -> Callable[[Any], Any]:
    literals = problem._literals.reshape(-1, 3).T.astype(np.intp)
    variables, negated = literals >> 1, (literals & 1).astype(bool)
    return lambda values: (values[..., variables] != negated).any(axis=-2).sum(axis=-1)


def _set_cover(problem: SetCover) -> Toolbox:
    """DEAP has no fusion or repair. An individual lists its columns; rows are bits of an int."""
    costs = problem._costs.tolist()
    rows_of = [0] * len(costs)
    columns_of: list[list[int]] = [[] for _ in range(problem._rows)]
    for row, column in zip(problem._row.tolist(), problem._column.tolist(), strict=True):
        rows_of[column] |= 1 << row
        columns_of[row].append(column)

    def fuse(child: Any, parents: Any) -> None:
        first, second = (parent.fitness.values[0] for parent in parents)
        share = second / (first + second)
        differing = set(child).symmetric_difference(parents[1])
        child[:] = set(child) ^ {column for column in differing if random.random() < share}

    def mutate(child: Any) -> None:
        child[:] = set(child).symmetric_difference(random.sample(range(len(costs)), problem.flips))

    def evaluate(child: Any) -> float:
        missing = (1 << len(columns_of)) - 1
        for column in child:
            missing &= ~rows_of[column]
        while missing:
            options = columns_of[(missing & -missing).bit_length() - 1]
            prices = [costs[c] / (rows_of[c] & missing).bit_count() for c in options]
            child.append(options[prices.index(min(prices))])
            missing &= ~rows_of[child[-1]]
        child.sort(key=costs.__getitem__)
        by_cheaper, by_dearer, kept = [0], 0, []
        for column in child:
            by_cheaper.append(by_cheaper[-1] | rows_of[column])
        for column, others in zip(child[::-1], by_cheaper[-2::-1], strict=True):
            if rows_of[column] & ~(others | by_dearer):
                kept.append(column)
                by_dearer |= rows_of[column]
        child[:] = kept
        return 1 / sum(costs[column] for column in kept)

    return Toolbox(lambda: list({random.choice(c) for c in columns_of}), fuse, mutate, evaluate)


_TOOLBOXES: dict[type, Callable[[Any], Toolbox]] = {
    Deceptive: _deceptive,
    Function: _floats,
    TSP: _tsp,
    MaxSat: _max_sat,
    SetCover: _set_cover,
}


def pymoo_step(problem: Any, population: int, generations: int) -> float:
    """pymoo's generational GA with its own operators, evaluating a generation at once in NumPy.

    It is another algorithm, so this compares the cost of an evaluation and nothing else. Set
    covering gets a penalty in place of repair, which is less work.
    """
    operators: dict[str, Any] = {
        "sampling": BinaryRandomSampling(),
        "crossover": UniformCrossover(),
        "mutation": BitflipMutation(),
    }
    if isinstance(problem, Deceptive):
        n, operators = 2, {}

        def cost(x: Any) -> Any:
            return -np.array([3.0, 1, 2, 4])[((x >= 0.5) & (x <= 0.5 + problem.delta)) @ [1, 2]]
    elif isinstance(problem, TSP):
        n, distances = problem.cities, problem.distances
        operators = {
            "sampling": PermutationRandomSampling(),
            "crossover": OrderCrossover(),
            "mutation": InversionMutation(),
        }

        def cost(x: Any) -> Any:
            return distances[x, np.roll(x, 1, axis=1)].sum(axis=1)
    elif isinstance(problem, MaxSat):
        n, satisfied = problem.variables, _clause_counter(problem)

        def cost(x: Any) -> Any:
            return -satisfied(x).astype(float)
    else:
        n = len(problem._costs)
        covers = np.zeros((n, problem._rows), np.float32)
        covers[problem._column, problem._row] = 1

        def cost(x: Any) -> Any:
            return x @ problem._costs + 1000 * (x.astype(np.float32) @ covers == 0).sum(axis=1)

    class Vectorised(PymooProblem):
        def _evaluate(self, x: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = cost(x)

    algorithm = GA(pop_size=population, eliminate_duplicates=False, **operators)
    algorithm.setup(Vectorised(n_var=n, n_obj=1, xl=0, xu=1), seed=1)
    algorithm.next()
    start = time.process_time()
    for _ in range(generations):
        algorithm.next()
    return (time.process_time() - start) / (generations * population)
