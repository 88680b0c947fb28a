"""Section VII: the time to the deceptive optimum, solved exactly, and the claims about it.

A time that grows as 1/Δⁿ has the exponent n. The paper's orders are meant for small Δ, so every
exponent is fitted over the narrowest two decades of Δ that were run.
"""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from fuo.analysis.claims import Finding, claim
from fuo.analysis.margins import FORMULA, SLOPE, TIME
from fuo.analysis.rules import about, all_of, exact, of_order, within
from fuo.analysis.statistics import Estimate, Sample, mean, ratio, select, slope, span, times
from fuo.compiled.jit import Array
from fuo.problems import Deceptive

DECADES = 2
SMALL = 0.01  # our reading of Δ ≪ 1
SEARCH, CROSSED = "random search", " + crossover"
MILD = ["PROP-R" + CROSSED, "RANK1.5-R" + CROSSED]
TOURNAMENTS = ["TOUR2-R" + CROSSED, "TOUR3-R" + CROSSED]
FUDS = ["RAND-F" + CROSSED, "TOUR2-F" + CROSSED]
FUSS, FUSSX = "FUSS-R", "FUSS-R" + CROSSED
ORDER = f"is within {SLOPE} of the paper's"
FLATTER = "An exponent under 1 also counts as 1, since no search can beat that order for long."


def general_fitness(features: Sequence[int]) -> int:
    """The formula of VII-I as printed, for a point that has these features."""
    dim = len(features)
    last = max(d * has for d, has in enumerate(features, 1))
    return (dim + 1) * all(features) - last + dim + 1


def example_fitness(features: Sequence[int]) -> int:
    """The two-dimensional example of VII-A as printed."""
    first, second = features
    return 4 if first and second else 1 if first else 2 if second else 3


def level_volumes(delta: float, dim: int) -> dict[int, float]:
    """The share of the unit cube that has each fitness."""
    problem, volumes = Deceptive(delta, dim), dict.fromkeys(range(1, dim + 3), 0.0)
    for features in itertools.product([False, True], repeat=dim):
        fitness = problem.objective([0.5 if has else 0.0 for has in features])
        volumes[int(fitness)] += math.prod(delta if has else 1 - delta for has in features)
    return volumes


def fuss_time(delta: float, initial: int = 1) -> float:
    """The exact mean evaluations of FUSS-N in 2-D, by mutation alone, from `initial` random points.

    A child's level depends only on its parent's, and FUSS looks only at which levels are occupied.
    So the sets of occupied levels form a Markov chain, in which a set can only grow.
    """
    hit, miss = delta / 2, (1 - delta) / 2  # a given coordinate is redrawn, in its strip or not
    children = {  # parent's level: the chance of each level; what is missing is the optimum
        1: {1: hit + miss, 3: miss},
        2: {2: hit + miss, 3: miss},
        3: {1: hit, 2: hit, 3: 2 * miss},
    }

    def remaining(occupied: frozenset[int]) -> float:
        chance = 1 / len(occupied)  # also for {1, 3}, which share the gap between them evenly
        moves = [(level, chance * p) for f in occupied for level, p in children[f].items()]
        stay = sum(p for level, p in moves if level in occupied)
        onward = sum(p * remaining(occupied | {f}) for f, p in moves if f not in occupied)
        return (1 + onward) / (1 - stay)

    volumes, time = level_volumes(delta, 2), 0.0
    chances: dict[frozenset[int], float] = {frozenset(): 1.0}  # of each set, with no optimum yet
    for _ in range(initial):
        time += sum(chances.values())
        before, chances = chances, defaultdict(float)
        for (occupied, chance), level in itertools.product(before.items(), children):
            chances[occupied | {level}] += chance * volumes[level]
    return time + sum(chance * remaining(occupied) for occupied, chance in chances.items())


@functools.cache
def tournament_time(
    delta: float,
    k: int,
    population: int = 1000,
    crossover: float = 0.25,
    initial: int = 10,
    replacement: bool = True,
) -> float:
    """The exact mean evaluations of TOURk-R in 2-D, for k ≥ 2 and Δ from 1e-7 to about 0.1.

    A child's features depend only on its parents', so the numbers of individuals in the two
    valleys form a Markov chain. We cut it off some seven standard deviations above their mean.
    """
    expected = population * delta
    side = 1 + min(population, int(expected / 2 + 5 * math.sqrt(expected)) + 8)
    in_x, in_y = np.indices((side, side)).reshape(2, -1)  # a state for each pair of numbers
    up_x, up_y = (in_x + 1 < side) * side, (in_y + 1 < side) * 1  # from a state to the next one
    states, fresh = np.arange(side**2), np.array([1 - delta, delta])
    redraw = np.array([fresh, fresh]).T
    mutation = (np.kron(redraw, np.eye(2)) + np.kron(np.eye(2), redraw)) / 2

    def children(size: int) -> Array:
        """In each state, the chances of a child with no feature, y alone, x alone and both."""
        if size < initial:
            return np.kron(fresh, fresh)[:, None]
        taken = np.arange(k)[:, None] * (not replacement)
        x, either = (
            np.prod((np.minimum(count, size) - taken) / (size - taken), axis=0)
            for count in (in_x, in_x + in_y)
        )  # that all entrants have fitness 1, or at most 2
        y = either - x
        copied = np.array([1 - either, y, x, 0 * x])
        crossed = crossover / 2 * np.array([(1 - x) * (1 - y), (1 - x) * y, x * (1 - y), x * y])
        return mutation @ ((1 - crossover) * copied + crossed) + crossed  # half of those mutate

    chance, time = 1.0 * (states == 0), 0.0  # of each state, with no optimum yet
    for size in range(population):  # the population grows
        time += chance.sum()
        neither, y, x, _ = chance * children(size)
        chance = neither + np.bincount(states + up_y, y) + np.bincount(states + up_x, x)

    neither, y, x, both = children(population)  # from now on, a birth and a death in each step
    births = {0: neither, 1: y * (up_y > 0), side: x * (up_x > 0)}
    deaths = {0: np.maximum(population - in_x - in_y, 0), 1: in_y, side: in_x}
    moves: Any = sum(
        sparse.diags(births[up] * deaths[down] / (population + 1))
        @ sparse.eye(side**2, k=up - down)
        for up, down in itertools.permutations(births, 2)
    )
    # We solve for the first state's time and the others' differences from it. Solving for the
    # times themselves would lose the tiny chances of `both` in rounding.
    equations = (sparse.diags(np.ravel(moves.sum(axis=1)) + both) - moves).tocsc()
    equations = sparse.hstack([both[:, None] / both.max(), equations[:, 1:]], format="csc")
    first, *differences = spsolve(equations, np.ones(side**2))
    return float(time + chance.sum() * first / both.max() + chance[1:] @ differences)


def exact_exponent(wide: float, narrow: float, **setting: Any) -> float:
    """The exponent of TOUR2-R between two widths, by `tournament_time`."""
    first, last = (tournament_time(delta, 2, **setting) for delta in (wide, narrow))
    return math.log(last / first, wide / narrow)


def chain_setting(rows: pd.DataFrame) -> dict[str, Any]:
    """What `tournament_time` needs to know of these runs."""
    return {name: rows[name].iloc[0].item() for name in ("population", "crossover", "initial")}


def far_limit(rows: pd.DataFrame) -> str:
    """In words, where TOUR2-R comes down to the paper's exponent of 2, if run as in these rows."""
    setting, widths = chain_setting(rows), [float(f"1e-{n}") for n in range(1, 8)]
    pairs = itertools.pairwise(widths)
    width = next((a for a, b in pairs if exact_exponent(a, b, **setting) <= 2 + SLOPE), widths[-1])
    steps = float(f"{tournament_time(width, 2, **setting):.2g}")
    return f"below a width of {width:g}, where a run takes {steps:,.0f} steps"


def narrowing(widest: float, narrowest: float, **options: Any) -> list[Deceptive]:
    """Deceptive problems with the widths 0.5, 0.2, 0.1, 0.05, ... that lie in this range."""
    widths = (float(f"{digit}e-{power}") for power in range(1, 13) for digit in (5, 2, 1))
    return [Deceptive(width, **options) for width in widths if narrowest <= width <= widest]


def labelled(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with `narrowness`, which is 1/Δ, and a `method` such as "FUSS-R + crossover"."""
    names = rows["scheme"].where(rows["redraw"] == "one", SEARCH)
    method = names.where(rows["crossover"] == 0, names + CROSSED)
    return rows.assign(method=method, narrowness=(1 / rows["delta"]).round().astype(int))


def by_narrowness(rows: pd.DataFrame, name: str, column: str = "method") -> dict[Any, Sample]:
    """One method's times at each 1/Δ, from `labelled` rows."""
    return {x: times(runs) for x, runs in select(rows, **{column: name}).groupby("narrowness")}


def exponents(
    rows: pd.DataFrame, names: Iterable[str], column: str = "method"
) -> dict[str, Estimate]:
    """Each method's exponent. Widths with a capped run are left out."""
    return {name: slope(by_narrowness(rows, name, column), DECADES) for name in names}


def in_words(exponents: dict[str, Estimate]) -> str:
    """Some exponents for a sentence: "2.0", or "0.5 to 0.8"."""
    values = sorted(each.value for each in exponents.values() if not math.isnan(each.value))
    return " to ".join(dict.fromkeys(f"{x:.1f}" for x in values[:1] + values[-1:])) or "unknown"


def scaled_times(rows: pd.DataFrame, power: int, **where: Any) -> Sample:
    """One method's times in units of 1 / Δ^power, with the runs of all widths together."""
    return times(rows.assign(evaluations=rows["evaluations"] * rows["delta"] ** power), **where)


@claim("T1", "VII-B to D", figure="extra_theory_2d")
def random_search_is_quadratic(rows: pd.DataFrame) -> Finding:
    """Claim: Random search takes 1/Δ², and crossover or mutation leaves that order unchanged.
    Rule: Over all Δ, random search's mean is within a factor of {TIME} of 1/Δ². Its exponent
    {ORDER}, also with crossover, and so is that of mutation under RAND-R.
    """
    constant = mean(scaled_times(rows, 2, method=SEARCH))
    found = exponents(rows, [SEARCH, SEARCH + CROSSED, "RAND-R"])
    return all_of({"time × Δ²": about(constant, TIME), "exponent": of_order(found, 2)}).saying(
        f"Random search takes {span(constant)}/Δ² steps, and the exponent is {in_words(found)} "
        "with or without crossover or mutation."
    )


@claim("T2", "VII-E", figure="extra_theory_2d", main=True)
def standard_selection_is_quadratic(rows: pd.DataFrame) -> Finding:
    """Claim: On the deceptive problem, standard selection takes of the order of 1/Δ² steps to find
    an optimum of width Δ, even with crossover.
    Rule: The exponent of each standard scheme {ORDER}.
    """
    mild, steep = exponents(rows, MILD), exponents(rows, TOURNAMENTS)
    two, three = (in_words({name: each}) for name, each in steep.items())
    return of_order(mild | steep, 2).saying(
        f"The power of 1/Δ is {in_words(mild)} under proportionate and ranking selection, but "
        f"{two} and {three} under tournaments of two and three. A tournament of two comes down to "
        f"the paper's 2 only {far_limit(select(rows, method=TOURNAMENTS[0]))}.",
        depends_on="the range of widths",
    )


@claim("T3", "VII-F", figure="extra_theory_2d", main=True)
def fuss_is_linear(rows: pd.DataFrame) -> Finding:
    """Claim: On the deceptive problem, FUSS with mutation alone takes 4/Δ to 5/Δ steps to find an
    optimum of width Δ.
    Rule: Over all Δ ≤ {SMALL}, the mean of time × Δ lies between 4 and 5.
    """
    constant = mean(scaled_times(rows[rows["delta"] <= SMALL], 1, method=FUSS))
    return within({"time × Δ": constant}, 4, 5).saying(
        f"It takes {span(constant)}/Δ steps in our runs, and {1e-6 * fuss_time(1e-6):.1f}/Δ when "
        "solved exactly."
    )


@claim("T4", "VII-G", figure="extra_theory_2d")
def crossover_adds_little(rows: pd.DataFrame) -> Finding:
    """Claim: In 2-D, FUSS with crossover still takes of the order of 1/Δ, and gains little from it.
    Rule: The exponent {ORDER}. Over all Δ ≤ {SMALL}, the times with and without crossover are
    within a factor of {FORMULA:g}.
    """
    small, found = rows[rows["delta"] <= SMALL], exponents(rows, [FUSSX])
    share = ratio(*(scaled_times(small, 1, method=name) for name in (FUSSX, FUSS)))
    parts = {"exponent": of_order(found, 1, or_less=True), "with / without": about(share, FORMULA)}
    return all_of(parts).saying(
        f"With crossover FUSS has the exponent {in_words(found)}, and takes {span(share)} "
        "times as long as without."
    )


@claim("T5", "VII-H", figure="extra_theory_2d")
def fuds_is_linear(rows: pd.DataFrame) -> Finding:
    """Claim: FUDS with crossover takes of the order of 1/Δ, and with random selection at most
    P/(2Δ).
    Rule: Each exponent {ORDER}. {FLATTER} At every Δ, the mean of RAND-F is under P/(2Δ).
    """
    found, size = exponents(rows, FUDS), select(rows, method=FUDS[0])["population"].iloc[0]
    shares = {
        f"Δ = {1 / x:g}": mean(cell).linear(200 / (size * x), unit="%")
        for x, cell in by_narrowness(rows, FUDS[0]).items()
    }
    parts = {"exponent": of_order(found, 1, or_less=True), "of the bound": within(shares, high=100)}
    return all_of(parts).saying(
        f"Under FUDS the exponent is {in_words(found)}, and random selection needs "
        f"{span(shares)} of the paper's bound."
    )


@claim("T6", "VII-I", figure="extra_theory_3d")
def orders_in_three_dimensions(rows: pd.DataFrame) -> Finding:
    """Claim: In 3-D, random search and standard selection take of the order of 1/Δ³, FUSS 1/Δ², and
    FUSS or FUDS with crossover 1/Δ.
    Rule: Each exponent {ORDER}. {FLATTER}
    """
    stated = {
        "random search": ([SEARCH], 3),
        "proportionate selection": (MILD[:1], 3),
        "a tournament of two": (TOURNAMENTS[:1], 3),
        "FUSS": ([FUSS], 2),
        "FUSS with crossover": ([FUSSX], 1),
        "FUDS": (FUDS, 1),
    }
    parts, words = {}, []
    for name, (methods, power) in stated.items():
        found = exponents(rows, methods)
        parts[name] = of_order(found, power, or_less=power == 1)
        words.append(f"{in_words(found)} for {name}")
    return all_of(parts).saying(f"In three dimensions the exponent is {', '.join(words)}.")


@claim("T7", "VII-I")
def general_formula_fits() -> Finding:
    """Claim: The general formula equals the 2-D example, and in 3-D its levels fill about Δ², Δ²,
    Δ², 1 and Δ³ of the cube.
    Rule: The two definitions agree on all four kinds of point, and each level's exact volume has
    the stated power of Δ.
    """
    kinds = {"neither": (0, 0), "x alone": (1, 0), "y alone": (0, 1), "both": (1, 1)}
    agree = {name: general_fitness(has) == example_fitness(has) for name, has in kinds.items()}
    powers = [round(math.log(volume, 1e-6)) for volume in level_volumes(1e-6, 3).values()]
    volumes = {f"level {i + 1}": powers[i] == stated for i, stated in enumerate((2, 2, 2, 0, 3))}
    return all_of({"2-D": exact(agree), "3-D": exact(volumes)}).saying(
        f"The formula and the example differ in {len(agree) - sum(agree.values())} of the square's "
        f"4 regions, and the volumes are Δ to the powers {', '.join(map(str, powers))}. No result "
        "rests on either."
    )


@claim("T8", "VII-E", figure="extra_theory_2d")
def standard_selection_is_no_help(rows: pd.DataFrame) -> Finding:
    """Claim: Standard selection does not improve on random search, even with crossover.
    Rule: At the narrowest Δ that it ran, each standard scheme's mean time is at least 1/Δ².
    """
    slowdowns = {}
    for name in MILD + TOURNAMENTS:
        x, cell = by_narrowness(rows, name).popitem()
        slowdowns[name] = mean(cell).linear(1 / x**2)
    return within(slowdowns, low=1).saying(
        f"The standard schemes take {span(slowdowns)} times as long as random search."
    )
