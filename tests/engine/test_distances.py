"""Distances, and the deletions that use them, against slow and obvious versions."""

import pickle
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import fuo
from fuo.engine.run import Run
from fuo.engine.settings import Settings
from fuo.problems import TSP, Deceptive, MaxSat, Problem, RandomTSP, SetCover, below

SMALL = {"population": 30, "evaluations": 300, "seed": 1}


def differing(a, b):
    return np.count_nonzero(a != b)


def straight(a, b):
    return np.linalg.norm(a - b)


def edges(kind, closed):
    def of(tour):
        return [kind(edge) for edge in pairwise([*tour, *tour[:closed]])]

    return lambda a, b: sum(edge not in of(b) for edge in of(a))


def gap(a, b):
    return abs(float(np.sum(a)) - float(np.sum(b)))


class Digits(NamedTuple):
    base: int

    def create(self, child, rng):
        child[0] = below(rng, self.base)

    def cross(self, parents, fitness, child, rng):
        child[0] = parents[1][0]

    def mutate(self, child, rng):
        child[0] = below(rng, self.base)

    def evaluate(self, child):
        return float(child[0] % 7)


class MeasuredDigits(Digits):
    def distance(self, a, b):
        return abs(a[0] - b[0])


class Unmeasured(Problem):
    def genome(self):
        return 1, np.int64

    def operators(self):
        return Digits(50)


class Measured(Unmeasured):
    def operators(self):
        return MeasuredDigits(50)


class MeasuredInPython(Unmeasured):
    def distance(self, a, b):
        return gap(a, b)


def numbers(**more):
    return fuo.Genome(lambda rng: 0, lambda n, rng: n + int(rng.integers(-2, 3)), **more)


def total(x):
    return float(np.sum(x[:2]))


LITERALS = np.random.default_rng(0).integers(1, 71, (200, 3)) * [1, -1, -1]
CASES = {
    "tours": (RandomTSP(6).instance(1, 0), edges(frozenset, True)),
    "paths": (RandomTSP(6, closed=False).instance(1, 0), edges(frozenset, False)),
    "one-way tours": (RandomTSP(6, symmetric=False).instance(1, 0), edges(tuple, True)),
    "one-way paths": (RandomTSP(6, "swap", False, False).instance(1, 0), edges(tuple, False)),
    "two cities": (TSP([[0, 1], [1, 0]]), edges(frozenset, True)),
    "packed bits": (MaxSat(70, [*LITERALS, [1], [-1]]), differing),
    "covers": (SetCover(range(1, 71), abs(LITERALS[:40]) - 1), differing),
    "deceptive": (Deceptive(1e-6), straight),
    "bits": (fuo.Function(total, fuo.Bits(7)), differing),
    "integers": (fuo.Function(total, fuo.Integers(0, 3, 4)), differing),
    "orders": (fuo.Function(total, fuo.Permutations(5)), differing),
    "box": (fuo.Function(total, fuo.Box(0, 1e-6, 3)), straight),
    "genome": (fuo.Function(lambda n: n % 5, numbers(distance=gap)), gap),
    "own operators": (Measured(), gap),
    "own problem": (MeasuredInPython(), gap),
}


def steps(problem, scheme, population=8, children=150):
    """For each child: those who were alive, oldest first, with the child last; and who died."""
    run = Run(problem, Settings(scheme, population, evaluations=10**6), 1)
    alive = {}
    for _ in range(population + children):
        slot = int(run._population.state["free"])
        child = run.ask()
        solution = problem.decode(child.genome)
        alive[slot] = solution, problem.sign * problem.objective(solution)
        run.tell(child, problem.objective(solution))
        if len(alive) > population:
            dead = int(run._population.state["free"])
            yield *zip(*alive.values(), strict=True), list(alive).index(dead)
            del alive[dead]


@pytest.mark.parametrize("name", [name for name in CASES if name != "covers"])  # `ask` repairs none
def test_a_deletion_is_shown_the_childs_distances(name):
    (problem, distance), shown = CASES[name], []

    def spy(fitness, parent, rng, distances):
        shown.append(distances)
        return rng.integers(len(fitness))

    for solutions, _, _ in steps(problem, fuo.Scheme("spy", delete=spy, distances=True)):
        assert shown[-1] == pytest.approx([distance(solutions[-1], each) for each in solutions])
    assert len(shown) == 150


@pytest.mark.parametrize("name", CASES)
def test_diversity_is_the_mean_of_the_same_distances(name):
    problem, distance = CASES[name]
    result = fuo.optimize(problem, "FUSS-F", record="diversity", **SMALL)
    scores = problem.sign * result.objectives
    least = scores.max() - 20 if distance is differing else np.sort(scores)[-3]
    fit = [each for each, score in zip(result.population, scores, strict=True) if score >= least]
    means = [np.mean([distance(*p) for p in combinations(g, 2)]) for g in (result.population, fit)]
    assert result.diversity.iloc[-1].tolist()[2:] == pytest.approx(means, rel=1e-3)


def test_a_run_that_needs_no_distances_measures_none():
    space = numbers(distance=lambda a, b: 1 / 0)
    for scheme in ("FUSS-F", fuo.Scheme("oldest", delete=lambda fitness, parent, rng: 0)):
        assert fuo.maximize(abs, space, scheme, **SMALL).stop == "budget"
    with pytest.raises(ZeroDivisionError):
        fuo.maximize(abs, space, "FUSS-RTR", **SMALL)


def test_the_diversity_of_a_large_population_is_estimated_from_some_pairs():
    result = fuo.optimize(
        Deceptive(1e-6), "TOUR2-F", population=900, generations=10, record="diversity", seed=1
    )
    exact = pdist(result.population).mean()
    assert result.diversity["total"].iloc[-1] == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("deletion", ["DUPR", "DUPWORST"])
@pytest.mark.parametrize("name", ["tours", "one-way paths", "bits", "genome", "own operators"])
def test_a_duplicate_child_goes_first(name, deletion):
    (problem, distance), victims, duplicates = CASES[name], set(), 0
    for solutions, fitness, dead in steps(problem, f"TOUR2-{deletion}", children=300):
        if any(distance(solutions[-1], each) == 0 for each in solutions[:-1]):
            duplicates += 1
            assert dead == 8
        else:
            victims.add(dead)
            assert deletion == "DUPR" or fitness[dead] == min(fitness)
    assert duplicates and (len(victims) == 9 or (deletion == "DUPWORST" and len(victims) > 1))


def test_an_equal_fitness_does_not_make_a_duplicate():
    flat = fuo.Function(lambda x: 0.0, fuo.Box(0, 1, 2))
    assert {dead for _, _, dead in steps(flat, "RAND-DUPWORST")} == set(range(9))


@pytest.mark.parametrize(("deletion", "window"), [("RTR", 20), ("RTR1", 1), ("RTR3", 3)])
def test_a_restricted_tournament_meets_the_nearest_of_its_window(deletion, window):
    """All are equally fit, so the rival dies. It is beyond the r nearest if all drawn are."""
    flat, ranks = fuo.Function(lambda x: 0.0, fuo.Box(0, 1, 9)), []
    for solutions, _, dead in steps(flat, f"RAND-{deletion}", 20, 1500):
        distances = np.array([straight(solutions[-1], each) for each in solutions[:-1]])
        ranks.append(((distances < distances[dead]).sum(), (distances <= distances[dead]).sum()))
    for r in (1, 3, 10):
        surely, perhaps = (np.array(ranks) >= [r, r + 1]).mean(axis=0)
        assert surely - 0.04 < (1 - r / 20) ** window < perhaps + 0.04


def test_the_child_replaces_its_rival_unless_it_is_less_fit():
    problem, distance = CASES["tours"]
    for solutions, fitness, dead in steps(problem, "RAND-RTR500"):
        distances = [distance(solutions[-1], each) for each in solutions[:-1]]
        nearest = [i for i in range(8) if distances[i] == min(distances)]
        assert dead in {8 if fitness[-1] < fitness[i] else i for i in nearest}


@pytest.mark.parametrize(
    ("problem", "remedy"),
    [
        (Unmeasured(), r"method distance\(self, a, b\)"),
        (fuo.Function(float, numbers()), "distance=f"),
    ],
)
def test_a_problem_without_distances_is_refused_before_any_run(problem, remedy):
    with pytest.raises(fuo.InputError, match=f"RAND-DUPR needs distances.*{remedy}") as caught:
        fuo.sweep(problem, ["RAND-R", "RAND-DUPR"], jobs=1, **SMALL)
    assert caught.value.rows.empty


@pytest.mark.parametrize("value", [-1, np.nan, "far"])
def test_a_bad_distance_is_refused(value):
    with pytest.raises(fuo.InputError, match="a distance must be"):
        fuo.maximize(float, numbers(distance=lambda a, b: value), "RAND-RTR", **SMALL)
    assert len(fuo.last_result().population) == 30


@pytest.mark.parametrize("space", [fuo.Bits(6), numbers(distance=gap)], ids=["bits", "genome"])
def test_a_pickled_search_goes_on_measuring(space):
    def go_on(search):
        for _ in range(60):
            trial = search.ask()
            search.tell(trial, np.sum(trial.solution))
        return search.result.objectives.tolist(), search.result.diversity.to_numpy().tolist()

    search = fuo.AskTell(space, "RAND-RTR2", population=9, seed=1, record="diversity")
    go_on(search)
    assert go_on(pickle.loads(pickle.dumps(search))) == go_on(search)
