"""Section XIII's claims about random travelling salesman problems, and two of section V.

A saving is the per cent by which one mean tour is shorter than another, on the same instances.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from fuo.analysis.bounds import fuds_bounds
from fuo.analysis.claims import Finding, claim
from fuo.analysis.contrasts import (
    deletion_gains,
    pick,
    populations,
    saves,
    tournaments,
    tuned,
    worst,
)
from fuo.analysis.margins import LENGTH, SHARE
from fuo.analysis.plots import best_so_far
from fuo.analysis.rules import about, all_of, better, equal, no_worse, within
from fuo.analysis.statistics import (
    Estimate,
    difference,
    excess,
    gap,
    pooled,
    proportion,
    sample,
    saving,
    select,
    span,
)
from fuo.engine.pool import Pool
from fuo.errors import FuoError, InputError
from fuo.problems import RandomTSP

FIG7, FIG8 = "fig07_tsp_convergence", "fig08_tsp_tournament_size"
TUNED = "extra_tsp_against_tuned"
MARGIN = f"{LENGTH:g} %"
STUCK = LENGTH / 2  # per cent: a run that gains less in its second half is stuck
WEAK, STRONG = ("TOUR2", "TOUR3"), ("TOUR8", "TOUR12")
# No tour beats half the sum of each city's two shortest edges, which on average is this.
SHORTEST = 1.5


def sweep_tours(
    nb: Any, experiment: str, cities: int = 20, move: str = "swap", **settings: Any
) -> pd.DataFrame:
    """`nb.sweep` over random instances, with FUDS's bounds unless the settings give others."""
    if "bounds" not in settings:
        settings["bounds"] = fuds_bounds(nb, RandomTSP(cities), SHORTEST, lambda x: 1 / x)
    return nb.sweep(experiment, RandomTSP(cities, move), **settings)


def shortest_tour(distances: ArrayLike) -> float:
    """The length of the shortest closed tour, for symmetric distances.

    Choose the cheapest edges that give each city two. While they fall into several loops, forbid
    each of those loops and choose again (Dantzig, Fulkerson and Johnson's subtour cuts).
    """
    matrix = np.asarray(distances, dtype=float)
    if matrix.ndim != 2 or len(matrix) < 3 or not np.array_equal(matrix, matrix.T):
        raise InputError("an exact tour needs a symmetric matrix of at least 3 cities")
    cities = len(matrix)
    a, b = np.triu_indices(cities, k=1)
    edges = np.arange(len(a))
    touches = sparse.coo_array((np.ones(2 * len(a)), (np.r_[a, b], np.r_[edges, edges])))
    constraints = [LinearConstraint(touches, 2, 2)]
    # The solver stops within an absolute gap of 1e-6, so give it large numbers.
    costs = matrix[a, b] * (1e6 / (np.abs(matrix).max() or 1))
    options = {"mip_rel_gap": 0, "presolve": False}
    while True:
        result = milp(costs, constraints=constraints, integrality=1, bounds=(0, 1), options=options)
        if not result.success:
            raise FuoError(f"the solver found no shortest tour: {result.message}")
        used = result.x > 0.5
        graph = sparse.coo_array((np.ones(cities), (a[used], b[used])), shape=matrix.shape)
        loops, loop_of = connected_components(graph, directed=False)
        if loops == 1:
            return math.fsum(matrix[a[used], b[used]])
        inside = np.arange(loops)[:, None] == loop_of
        constraints.append(LinearConstraint(inside[:, a] & inside[:, b], ub=inside.sum(axis=1) - 1))


def shorter(savings: Estimate | dict[str, Estimate]) -> str:
    """Savings in words: "2 to 4 % shorter"."""
    return span(savings, "longer", "shorter")


def over_tuned(rows: pd.DataFrame, scheme: str) -> dict[str, Estimate]:
    """A scheme's saving over the best tournament size under random deletion, by population."""
    return {name: saving(sample(g, scheme), tuned(g, "R")) for name, g in populations(rows).items()}


def worst_over_best(rows: pd.DataFrame, of: str, over: str) -> dict[str, Estimate]:
    """The saving of one deletion's worst tournament size over another's best, by population."""
    return {name: saving(worst(g, of), tuned(g, over)) for name, g in populations(rows).items()}


@claim("P1", "XIII", figure=FIG7, main=True)
def fuss_beats_slow_and_stuck(rows: pd.DataFrame) -> Finding:
    """Claim: On small TSPs a weak tournament is too slow, a strong one gets stuck, and FUSS beats
    even the size in between.
    Rule: After 300 generations TOUR6-R has shorter tours than TOUR3-R and TOUR12-R, and FUSS-R than
    TOUR6-R. TOUR12-R saves under {STUCK:g} % in the second half of its run.
    """
    pairs = [("TOUR6-R", "TOUR3-R"), ("TOUR6-R", "TOUR12-R"), ("FUSS-R", "TOUR6-R")]
    gains = {f"{a} over {b}": saves(rows, a, b) for a, b in pairs}
    strong = select(rows, scheme="TOUR12-R")
    halfway = [best_so_far(run.history, [run.evaluations / 2])[0] for run in strong.itertuples()]
    late = saving(sample(strong), sample(strong.assign(objective=halfway)))
    stuck = within(late, high=STUCK, margin=STUCK)
    slow, hasty, fuss = map(shorter, gains.values())
    return all_of({"Savings": better(gains, LENGTH), "TOUR12-R's second half": stuck}).saying(
        f"Tours are {slow} with tournaments of 6 than of 3, and {hasty} than with 12; FUSS's are "
        f"{fuss} than with 6."
    )


@claim("P2", "XIII", figure=FIG7)
def fuss_starts_fast(rows: pd.DataFrame) -> Finding:
    """Claim: At first FUSS converges as fast as a tournament of 12.
    Rule: After 5, 10 and 20 generations FUSS-R's saving over TOUR12-R is above -{MARGIN}.
    """
    moments = rows.groupby("generations")
    early = {f"generation {n}": saves(group, "FUSS-R", "TOUR12-R") for n, group in moments}
    return no_worse(early, LENGTH).saying(
        f"In the first 20 generations FUSS's tours are {shorter(early)}."
    )


@claim("P3", "XIII", figure="extra_tsp_fuds_saving")
def fuds_always_helps(rows: pd.DataFrame) -> Finding:
    """Claim: On small TSPs FUDS beats random deletion for every selection and population.
    Rule: In each setting FUDS's saving over random deletion is positive.
    """
    found = better(deletion_gains(rows, saving), LENGTH)
    weak = deletion_gains(rows, saving, WEAK)
    others = deletion_gains(rows, saving, set(rows["selection"]) - set(WEAK))
    return found.saying(
        f"FUDS surely helps {found.tally} and surely harms in {found.failed}: tours are "
        f"{shorter(weak)} under tournaments of 2 and 3, and on average {shorter(pooled(others))} "
        "elsewhere."
    )


@claim("P4", "XIII", figure=TUNED, main=True)
def fuss_matches_tuned(rows: pd.DataFrame) -> Finding:
    """Claim: On small TSPs FUSS, with nothing to tune, does as well as the best tournament size.
    Rule: At each population FUSS-R's and FUSS-F's saving over tuned TOURx-R is above -{MARGIN}.
    """
    plain, both = over_tuned(rows, "FUSS-R"), over_tuned(rows, "FUSS-F")
    return all_of({"FUSS-R": no_worse(plain, LENGTH), "FUSS-F": no_worse(both, LENGTH)}).saying(
        f"FUSS's tours are {shorter(plain)} than the best-tuned tournament's, depending on the "
        f"population ({shorter(pooled(plain))} on average), and with FUDS {shorter(both)}."
    )


@claim("P5", "XIII", figure=TUNED)
def worst_with_fuds_equals_best_without(rows: pd.DataFrame) -> Finding:
    """Claim: The worst tournament size under FUDS equals the best under random deletion.
    Rule: At each population the worst TOURx-F's saving over tuned TOURx-R is within ±{MARGIN}.
    """
    gains = worst_over_best(rows, "F", "R")
    return equal(gains, LENGTH).saying(
        f"Its tours are {shorter(gains)} ({shorter(pooled(gains))} on average), where within "
        f"{MARGIN} counts as equal."
    )


@claim("P6", "XIII", figure=FIG8)
def best_size_grows(rows: pd.DataFrame) -> Finding:
    """Claim: Under random deletion the best tournament size is about 4 for small populations, and
    about 6 at 5000.
    Rule: The best of the sizes 3 to 6 beats each other size at populations 250 and 500, and the
    best of 4 to 8 at 5000. Size 6 saves more over size 4 at 5000 than at 250.
    """
    leads = {}
    for population, near in {250: (3, 4, 6), 500: (3, 4, 6), 5000: (4, 6, 8)}.items():
        sizes = tournaments(rows, "R", population=population)
        best = pick(min, {size: runs for size, runs in sizes.items() if size in near})
        for size in sorted(sizes.keys() - near):
            leads[f"TOUR{size}, P = {population}"] = saving(best, sizes[size])
    small, large = (saves(select(rows, population=n), "TOUR6-R", "TOUR4-R") for n in (250, 5000))
    parts = {"Lead over": better(leads, LENGTH), "Growth": better(gap(large, small), LENGTH)}
    return all_of(parts).saying(
        f"Tours are {shorter(small)} with size 6 than with 4 at population 250, and "
        f"{shorter(large)} at 5000; sizes near the paper's beat the others "
        f"{parts['Lead over'].tally}."
    )


@claim("P7", "XIII", figure=FIG8)
def fuss_with_fuds_is_best(rows: pd.DataFrame) -> Finding:
    """Claim: FUSS with FUDS is consistently the best scheme on small TSPs.
    Rule: At each population FUSS-F's saving over the best other scheme is positive.
    """
    leads = {}
    for name, group in populations(rows).items():
        others = group.loc[group["scheme"] != "FUSS-F", "scheme"].unique()
        rivals = {each: sample(group, each) for each in others}
        leads[name] = saving(sample(group, "FUSS-F"), pick(min, rivals))
    found = better(leads, LENGTH)
    return found.saying(
        f"Its tours are {shorter(leads)} than the best other scheme's ({shorter(pooled(leads))} on "
        f"average), and it is surely ahead {found.tally}."
    )


@claim("P8", "XIII", figure="extra_tsp_100_cities")
def fuds_with_100_cities(rows: pd.DataFrame) -> Finding:
    """Claim: With 100 cities FUDS helps small tournaments, and makes no difference to large ones.
    Rule: FUDS's saving is positive for tournament sizes 2 and 3, and within ±{MARGIN} for 8 and 12.
    Runs reach only the lowest levels within our bounds, so levels over the range seen so far count
    as well.
    """
    readings, sizes = {}, []
    for name, group in rows.groupby("span", sort=False):
        weak, strong = (deletion_gains(group, saving, each) for each in (WEAK, STRONG))
        readings[str(name)] = all_of({"low": better(weak, LENGTH), "high": equal(strong, LENGTH)})
        sizes.append(
            f"{name}, tours are {shorter(weak)} under small tournaments and {shorter(strong)} "
            "under large ones"
        )
    differ = len({each.verdict for each in readings.values()}) > 1
    return all_of(readings).saying(
        f"If FUDS's levels span {'; if they span '.join(sizes)}.",
        depends_on="FUDS's bounds" * differ,
    )


@claim("P9", "XIII", figure="extra_tsp_two_opt")
def two_opt_is_better(rows: pd.DataFrame) -> Finding:
    """Claim: Mutation by 2-opt does better than swapping two cities.
    Rule: 2-opt's saving over the swap is positive for FUSS and for the tournament size that is best
    with each, under both deletions.
    """
    moves = [select(rows, move=move) for move in ("2-opt", "swap")]
    gains = {f"tuned TOURx-{d}": saving(*(tuned(g, d) for g in moves)) for d in "RF"}
    gains |= {f"FUSS-{d}": saving(*(sample(g, f"FUSS-{d}") for g in moves)) for d in "RF"}
    return better(gains, LENGTH).saying(
        f"Tours are {shorter(gains)} for FUSS and for tuned tournaments."
    )


@claim("P10", "XIII", figure="extra_tsp_convergence_differences")
def fuds_helps_convergence(rows: pd.DataFrame) -> Finding:
    """Claim: Over 300 generations FUDS harms no selection, helps tournaments of 3 and 12, and
    leaves FUSS the best.
    Rule: FUDS's saving is above -{MARGIN} for TOUR6 and FUSS, and positive for TOUR3 and TOUR12.
    FUSS-F's saving over the best TOURx-F is positive.
    """
    lead = saving(sample(rows, "FUSS-F"), tuned(rows, "F"))
    parts = {
        "No harm": no_worse(deletion_gains(rows, saving, ("TOUR6", "FUSS")), LENGTH),
        "Help": better(deletion_gains(rows, saving, ("TOUR3", "TOUR12")), LENGTH),
        "FUSS-F best": better(lead, LENGTH),
    }
    return all_of(parts).saying(
        f"FUDS makes tours {shorter(deletion_gains(rows, saving))}, and with it FUSS's are "
        f"{shorter(lead)} than the best tournament's."
    )


@claim("P11", "XIII", figure=TUNED)
def fuss_beats_tuned_when_large(rows: pd.DataFrame) -> Finding:
    """Claim: With larger populations FUSS even beats the best tournament size.
    Rule: At populations 1000 and 5000 FUSS-R's saving over tuned TOURx-R is positive.
    """
    gains = over_tuned(rows[rows["population"].isin([1000, 5000])], "FUSS-R")
    return better(gains, LENGTH).saying(
        f"At populations 1000 and 5000 its tours are {shorter(gains)}."
    )


@claim("P12", "XIII", figure=FIG8, main=True)
def fuds_makes_size_matter_less(rows: pd.DataFrame) -> Finding:
    """Claim: On small TSPs FUDS makes the tournament size matter much less: every size is near the
    best.
    Rule: At each population the gap in length between the worst and the best size is smaller under
    FUDS, and the worst TOURx-F's saving over the best TOURx-F is above -{MARGIN}.
    """
    narrowing = {
        name: difference(*(excess(worst(group, d), tuned(group, d)) for d in "RF"))
        for name, group in populations(rows).items()
    }
    random, fuds = (worst_over_best(rows, deletion, deletion) for deletion in "RF")
    parts = {"Gap narrows by": better(narrowing), "Worst size": no_worse(fuds, LENGTH)}
    return all_of(parts).saying(
        f"The worst size makes tours {shorter(random)} than the best under random deletion, and "
        f"{shorter(fuds)} under FUDS, where within {MARGIN} counts as near."
    )


@claim("P13", "XIII", figure="extra_tsp_fuds_saving")
def fuds_helps_small_populations_most(rows: pd.DataFrame) -> Finding:
    """Claim: FUDS adds more to a tuned tournament, and to FUSS, when the population is small.
    Rule: For each, FUDS's saving is greater at population 250 than at 5000.
    """
    ends = [select(rows, population=size) for size in (250, 5000)]
    best = [saving(tuned(group, "F"), tuned(group, "R")) for group in ends]
    fuss = [saves(group, "FUSS-F", "FUSS-R") for group in ends]
    return better({"tuned TOURx": gap(*best), "FUSS": gap(*fuss)}, LENGTH).saying(
        f"At populations 250 and 5000 FUDS makes a tuned tournament's tours {shorter(best[0])} and "
        f"{shorter(best[1])}, and FUSS's {shorter(fuss[0])} and {shorter(fuss[1])}."
    )


@claim("P14", "XIII", figure="extra_tsp_two_opt")
def two_opt_bears_pressure(rows: pd.DataFrame) -> Finding:
    """Claim: With 2-opt, much higher selection pressure can be used.
    Rule: The best TOURx-R saves less over TOUR12-R with 2-opt than with the swap.
    """
    moves = [select(rows, move=move) for move in ("swap", "2-opt")]
    swap, two_opt = (saving(tuned(group, "R"), sample(group, "TOUR12-R")) for group in moves)
    return better(gap(swap, two_opt), LENGTH).saying(
        f"The best size's tours are {shorter(swap)} than size 12's with the swap, and "
        f"{shorter(two_opt)} with 2-opt."
    )


@claim("P15", "XIII")
def fuss_picks_a_lone_best(draws: int, seed: int) -> Finding:
    """Claim: FUSS picks a lone best individual of fitness 73, above 1000 of fitness 50 to 70, with
    chance 2/24; a tournament of 12 with chance 12/1000.
    Rule: The engine's share of such picks is within a factor of {SHARE} of each.
    """
    fitness = [73, *np.resize(np.arange(50, 71), 1000)]
    shares, ratios = [], {}
    for scheme, chance in {"FUSS-R": 2 / 24, "TOUR12-R": 12 / 1000}.items():
        picks = Pool(scheme, len(fitness), step=1, seed=seed).add(fitness).select(draws)
        shares.append(proportion(int((picks == 0).sum()), draws).linear(100, unit="%"))
        ratios[scheme] = shares[-1].linear(0.01 / chance)
    return about(ratios, SHARE).saying(
        f"FUSS picks it {span(shares[0])} of the time, and the tournament {span(shares[1])}."
    )


@claim("P16", "XIII", figure="extra_tsp_two_opt")
def fuds_helps_two_opt(rows: pd.DataFrame) -> Finding:
    """Claim: With 2-opt, FUDS still helps tournaments that are too small.
    Rule: With 2-opt, FUDS's saving is positive for tournament sizes 2 and 3.
    """
    gains = deletion_gains(select(rows, move="2-opt"), saving, WEAK)
    return better(gains, LENGTH).saying(f"Under tournaments of 2 and 3 tours are {shorter(gains)}.")


def level_changes(rows: pd.DataFrame, factor: float) -> dict[str, Estimate]:
    """One scheme's savings with other numbers of levels than √P, up to this factor from it."""
    usual = round(math.sqrt(rows["population"].max()))
    return {
        f"{count:g} levels": saving(sample(own), sample(rows, fuds_levels=usual))
        for count, own in rows.groupby("fuds_levels")
        if count != usual and usual / factor <= count <= usual * factor
    }


@claim("S5", "V", figure="extra_tsp_fuds_levels")
def levels_matter_little(rows: pd.DataFrame) -> Finding:
    """Claim: FUDS is not very sensitive to its number of levels, around √P.
    Rule: With half and with twice √P levels, the saving over √P levels is within ±{MARGIN}.
    """
    changes = {
        f"{scheme}, {name}": change
        for scheme, own in rows.groupby("scheme")
        for name, change in level_changes(own, 2).items()
    }
    return equal(changes, LENGTH).saying(
        f"On small TSPs, half or twice as many levels make tours {shorter(changes)}."
    )


@claim("S6", "V", figure="extra_tsp_closest_pair")
def closest_pair_comes_second(rows: pd.DataFrame) -> Finding:
    """Claim: Deleting one of the two individuals closest in fitness beats random deletion, but not
    FUDS.
    Rule: For each selection, closest-pair deletion's saving over random deletion is positive, and
    so is FUDS's saving over closest-pair deletion.
    """
    over = {other: deletion_gains(rows, saving, of="C", over=other) for other in "RF"}
    behind = better(deletion_gains(rows, saving, of="F", over="C"), LENGTH)
    return all_of({"Over random": better(over["R"], LENGTH), "FUDS over it": behind}).saying(
        f"On small TSPs its tours are {shorter(over['R'])} than random deletion's, and "
        f"{shorter(over['F'])} than FUDS's, which reverses the paper's order under {behind.failed} "
        f"of {len(over['F'])} selections."
    )
