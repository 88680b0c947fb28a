"""Section XIII's claims about random travelling salesman problems, and three of section V.

A saving is the per cent by which one mean tour is shorter than another, on the same instances.
"""

import math

import numpy as np
import pandas as pd

from fuo.analysis.claims import BORDERLINE, NOT_REPRODUCED, PARTLY, REPRODUCED, Finding, claim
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
    NoRuns,
    gap,
    proportion,
    sample,
    saving,
    select,
    span,
)
from fuo.engine.pool import Pool

FIG7, FIG8 = "fig07_tsp_convergence", "fig08_tsp_tournament_size"
TUNED, SAVED = "extra_tsp_against_tuned", "extra_tsp_fuds_saving"
TWO_OPT, LEVELS = "extra_tsp_two_opt", "extra_tsp_closest_pair"
MARGIN = f"{LENGTH:g} %"
STUCK = LENGTH / 2  # per cent: a run that gains less in its second half is stuck
WEAK, STRONG = ("TOUR2", "TOUR3"), ("TOUR8", "TOUR12")
SMALLEST, LARGEST = 250, 5000  # of the paper's populations

Savings = dict[str, Estimate]


def over_tuned(rows: pd.DataFrame, scheme: str) -> Savings:
    """A scheme's saving over the best tournament size under random deletion, by population."""
    return {name: saving(sample(g, scheme), tuned(g, "R")) for name, g in populations(rows).items()}


def worst_over_best(rows: pd.DataFrame, of: str, over: str) -> Savings:
    """The saving of one deletion's worst tournament size over another's best, by population."""
    return {name: saving(worst(g, of), tuned(g, over)) for name, g in populations(rows).items()}


def usual_levels(population: int) -> int:
    """The paper's rule of thumb for the number of FUDS's levels."""
    return round(math.sqrt(population))


def over_usual_levels(rows: pd.DataFrame, levels: int) -> Savings:
    """Each selection's saving with this many levels over the usual number."""
    usual = usual_levels(rows["population"].max())
    return {
        str(name): saving(sample(own, fuds_levels=levels), sample(own, fuds_levels=usual))
        for name, own in rows.groupby("selection", sort=False)
    }


def _positive(*savings: Estimate) -> bool:
    return all(each.value > 0 for each in savings)


# Figure 7


@claim(
    "P1",
    "XIII, Figure 7",
    "On small TSPs a weak tournament is too slow, a strong one gets stuck, and FUSS beats even the "
    "size in between.",
    rule="After 300 generations TOUR6-R has shorter tours than TOUR3-R and TOUR12-R, and FUSS-R "
    f"than TOUR6-R. TOUR12-R saves under {STUCK:g} % in the second half of its run.",
    figure=FIG7,
    main=True,
)
def fuss_beats_slow_and_stuck(rows: pd.DataFrame) -> Finding:
    pairs = [("TOUR6-R", "TOUR3-R"), ("TOUR6-R", "TOUR12-R"), ("FUSS-R", "TOUR6-R")]
    gains = {f"{a} over {b}": saves(rows, a, b) for a, b in pairs}
    strong = select(rows, scheme="TOUR12-R")
    halfway = [best_so_far(run.history, [run.evaluations / 2])[0] for run in strong.itertuples()]
    late = saving(sample(strong), sample(strong.assign(objective=halfway)))
    stuck = within(late, high=STUCK, margin=STUCK)
    parts = {"Saving in length": better(gains, LENGTH), "TOUR12-R's gain in its second half": stuck}
    return all_of(parts).saying(
        REPRODUCED,
        "Tournaments of 6 find tours {over_weak} shorter than those of 3, and {over_strong} "
        "shorter than those of 12. FUSS's tours are another {fuss_saving} shorter.",
        over_weak=span(gains["TOUR6-R over TOUR3-R"]),
        over_strong=span(gains["TOUR6-R over TOUR12-R"]),
        fuss_saving=span(gains["FUSS-R over TOUR6-R"]),
    )


@claim(
    "P10",
    "XIII, Figure 7",
    "Over 300 generations FUDS harms no selection, helps tournaments of 3 and 12, and leaves FUSS "
    "the best.",
    rule=f"FUDS's saving is above -{MARGIN} for TOUR6 and FUSS, and positive for TOUR3 and TOUR12. "
    "FUSS-F's saving over the best TOURx-F is positive.",
    figure=FIG7,
    main=True,
)
def fuds_helps_convergence(rows: pd.DataFrame) -> Finding:
    good = deletion_gains(rows, saving, ("TOUR6", "FUSS"))
    poor = deletion_gains(rows, saving, ("TOUR3", "TOUR12"))
    lead = saving(sample(rows, "FUSS-F"), tuned(rows, "F"))
    parts = {
        "FUDS does no harm": no_worse(good, LENGTH),
        "FUDS helps": better(poor, LENGTH),
        "FUSS-F over the best TOURx-F": better(lead, LENGTH),
    }
    return all_of(parts).saying(
        REPRODUCED,
        "FUDS shortens the tours of all four selections, by {fuds_saving}. With it, FUSS's are "
        "{fuss_lead} shorter than the best tournament's.",
        when=_positive(*good.values()),
        fuds_saving=span(good | poor),
        fuss_lead=span(lead),
    )


@claim(
    "P2",
    "XIII",
    "At first FUSS converges as fast as a tournament of 12.",
    rule=f"After 5, 10 and 20 generations FUSS-R's saving over TOUR12-R is above -{MARGIN}.",
    figure=FIG7,
)
def fuss_starts_fast(rows: pd.DataFrame) -> Finding:
    early = {
        f"generation {n}": saves(select(rows, generations=n), "FUSS-R", "TOUR12-R")
        for n in (5, 10, 20)
    }
    found = no_worse(early, LENGTH)
    return found.saying(
        BORDERLINE,
        "FUSS keeps up after 5 and after 20 generations. After 10 its tours are {longer} longer, "
        "which is about our margin.",
        when=found.held == 2 and early["generation 10"].value < -LENGTH / 2,
        longer=span(early["generation 10"], -1),
    )


@claim(
    "P15",
    "XIII",
    "FUSS picks a lone best individual of fitness 73, above 1000 of fitness 50 to 70, with chance "
    "2/24; a tournament of 12 with chance 12/1000.",
    rule=f"The engine's share of such picks is within a factor of {SHARE} of each.",
)
def fuss_picks_a_lone_best(picks: pd.DataFrame) -> Finding:
    chances = {"FUSS-R": 2 / 24, "TOUR12-R": 12 / 1000}
    shares = {name: proportion(int(picks[name].sum()), len(picks)) for name in chances}
    ratios = {name: shares[name].linear(1 / chance) for name, chance in chances.items()}
    return about(ratios, SHARE).saying(
        REPRODUCED,
        "FUSS picks it {fuss_share} of the time, and the tournament {tournament_share}.",
        fuss_share=span(shares["FUSS-R"].linear(100, unit="%")),
        tournament_share=span(shares["TOUR12-R"].linear(100, unit="%")),
    )


def lone_best_picks(draws: int, seed: int) -> pd.DataFrame:
    """For each of many selections from P15's population, whether it fell on the best."""
    fitness = [73, *np.resize(np.arange(50, 71), 1000)]
    pools = {name: Pool(name, len(fitness), step=1, seed=seed) for name in ("FUSS-R", "TOUR12-R")}
    return pd.DataFrame({name: x.add(fitness).select(draws) == 0 for name, x in pools.items()})


# Figure 8


@claim(
    "P4",
    "XIII, Figure 8, XVI",
    "On small TSPs FUSS, with nothing to tune, does as well as the best tournament size.",
    rule="At each population FUSS-R's and FUSS-F's saving over the best TOURx-R is above "
    f"-{MARGIN}.",
    figure=TUNED,
    main=True,
    always=True,
)
def fuss_matches_tuned(rows: pd.DataFrame) -> Finding:
    plain, both = over_tuned(rows, "FUSS-R"), over_tuned(rows, "FUSS-F")
    least, most = (end(plain.values(), key=lambda each: each.value) for end in (min, max))
    parts = {"FUSS-R's saving": no_worse(plain, LENGTH), "FUSS-F's saving": no_worse(both, LENGTH)}
    return all_of(parts).saying(
        REPRODUCED,
        "FUSS's tours are between {most_behind} longer and {most_ahead} shorter than those of the "
        "best tournament size, depending on the population. With FUDS they are {with_fuds} "
        "shorter.",
        when=least.value < 0 and _positive(most, *both.values()),
        most_behind=span(least, -1),
        most_ahead=span(most),
        with_fuds=span(both),
    )


@claim(
    "P12",
    "XIII, Figure 8, XVI",
    "On small TSPs FUDS makes the tournament size matter much less: every size is near the best.",
    rule="At each population the worst size loses less against the best under FUDS than under "
    f"random deletion, and the worst TOURx-F's saving over the best TOURx-R is above -{MARGIN}.",
    figure=TUNED,
    main=True,
    always=True,
)
def fuds_makes_size_matter_less(rows: pd.DataFrame) -> Finding:
    random, fuds = (worst_over_best(rows, deletion, deletion) for deletion in "RF")
    narrowing = {name: gap(fuds[name], random[name]) for name in fuds}
    near = worst_over_best(rows, "F", "R")
    parts = {
        "Less lost by the worst size": better(narrowing, LENGTH),
        "Worst TOURx-F over best TOURx-R": no_worse(near, LENGTH),
    }
    return all_of(parts).saying(
        BORDERLINE,
        "The worst size makes tours {loss_without} longer than the best under random deletion, but "
        "only {loss_with} under FUDS. It is then at most {most_behind} behind the best size "
        "without FUDS, which is about our margin.",
        when=parts["Less lost by the worst size"].verdict == REPRODUCED
        and not any(map(_positive, fuds.values())),
        loss_without=span(random, -1),
        loss_with=span(fuds, -1),
        most_behind=span(min(near.values(), key=lambda each: each.value), -1),
    )


@claim(
    "P5",
    "XIII",
    "The worst tournament size under FUDS equals the best under random deletion.",
    rule="At each population the worst TOURx-F's saving over the best TOURx-R is within "
    f"±{MARGIN}.",
    figure=TUNED,
    always=True,
)
def worst_with_fuds_equals_best_without(rows: pd.DataFrame) -> Finding:
    gains = worst_over_best(rows, "F", "R")
    least, most = (end(gains.values(), key=lambda each: each.value) for end in (min, max))
    return equal(gains, LENGTH).saying(
        BORDERLINE,
        "Its tours are between {most_behind} longer and {most_ahead} shorter, depending on the "
        "population. We count up to {margin} as equal.",
        when=least.value < 0 < most.value,
        most_behind=span(least, -1),
        most_ahead=span(most),
        margin=MARGIN,
    )


@claim(
    "P3",
    "XIII",
    "On small TSPs FUDS beats random deletion for every selection and population.",
    rule="In each setting FUDS's saving over random deletion is positive.",
    figure=SAVED,
    always=True,
)
def fuds_always_helps(rows: pd.DataFrame) -> Finding:
    gains = deletion_gains(rows, saving)
    found = better(gains, LENGTH)
    return found.saying(
        BORDERLINE,
        "FUDS surely helps in {helps} of {settings} settings, by up to {largest_saving}. In the "
        "rest it makes next to no difference.",
        helps=found.held,
        settings=len(gains),
        largest_saving=span(max(gains.values(), key=lambda each: each.value)),
    )


@claim(
    "P17",
    "V",
    "On small TSPs FUDS does not fall behind random deletion in a population as small as 250.",
    rule=f"At population {SMALLEST} FUDS's saving is above -{MARGIN} for each selection.",
    figure=SAVED,
)
def fuds_bears_small_populations(rows: pd.DataFrame) -> Finding:
    gains = deletion_gains(select(rows, population=SMALLEST), saving)
    least, most = (end(gains.values(), key=lambda each: each.value) for end in (min, max))
    return no_worse(gains, LENGTH).saying(
        REPRODUCED,
        "With FUDS, tours are at worst {most_behind} longer and at best {most_ahead} shorter.",
        when=least.value < 0 < most.value,
        most_behind=span(least, -1),
        most_ahead=span(most),
    )


@claim(
    "P11",
    "XIII",
    "With larger populations FUSS even beats the best tournament size.",
    rule="At populations of 1000 and more FUSS-R's saving over the best TOURx-R is positive.",
    figure=TUNED,
)
def fuss_beats_tuned_when_large(rows: pd.DataFrame) -> Finding:
    gains = over_tuned(rows[rows["population"] >= 1000], "FUSS-R")
    return better(gains, LENGTH).saying(
        REPRODUCED, "From a population of 1000 on, its tours are {lead} shorter.", lead=span(gains)
    )


@claim(
    "P7",
    "XIII",
    "FUSS with FUDS is consistently the best scheme on small TSPs.",
    rule="At each population FUSS-F's saving over the best other scheme is positive.",
    figure=FIG8,
    always=True,
)
def fuss_with_fuds_is_best(rows: pd.DataFrame) -> Finding:
    leads = {}
    for name, group in populations(rows).items():
        others = group.loc[group["scheme"] != "FUSS-F", "scheme"].unique()
        rivals = {each: sample(group, each) for each in others}
        leads[name] = saving(sample(group, "FUSS-F"), pick(min, rivals))
    found = better(leads, LENGTH)
    return found.saying(
        BORDERLINE,
        "Its tours are {lead} shorter than the best other scheme's. That lead is sure at {sure} of "
        "{populations} populations, and negligible at the rest.",
        when=_positive(*leads.values()),
        lead=span(leads),
        sure=found.held,
        populations=len(leads),
    )


@claim(
    "P6",
    "XIII",
    "Under random deletion the best tournament size is about 4 for small populations, and about 6 "
    "at 5000.",
    rule="The best of the sizes 3 to 6 beats each other size at populations 250 and 500, and the "
    "best of 4 to 8 at 5000. Size 6 saves more over size 4 at 5000 than at 250.",
    figure=FIG8,
)
def best_size_grows(rows: pd.DataFrame) -> Finding:
    small, large = (
        saves(select(rows, population=n), "TOUR6-R", "TOUR4-R") for n in (SMALLEST, LARGEST)
    )
    leads = {}
    for population, near in {250: range(3, 7), 500: range(3, 7), 5000: range(4, 9)}.items():
        sizes = tournaments(rows, "R", population=population)
        best = pick(min, {size: runs for size, runs in sizes.items() if size in near})
        for size in sorted(sizes.keys() - near):
            leads[f"TOUR{size}, P = {population}"] = saving(best, sizes[size])
    parts = {"Lead over": better(leads, LENGTH), "Growth": better(gap(large, small), LENGTH)}
    return all_of(parts).saying(
        REPRODUCED,
        "Sizes near the paper's beat all others. With size 6, tours are {longer_when_small} longer "
        "than with size 4 at population 250, and {shorter_when_large} shorter at 5000.",
        when=small.value < 0 < large.value,
        longer_when_small=span(small, -1),
        shorter_when_large=span(large),
    )


@claim(
    "P13",
    "XIII",
    "FUDS adds more to a tuned tournament, and to FUSS, when the population is small.",
    rule=f"For each, FUDS's saving is greater at population {SMALLEST} than at {LARGEST}.",
    figure="extra_tsp_by_population",
)
def fuds_helps_small_populations_most(rows: pd.DataFrame) -> Finding:
    ends = [select(rows, population=size) for size in (SMALLEST, LARGEST)]
    best_small, best_large = (saving(tuned(group, "F"), tuned(group, "R")) for group in ends)
    fuss_small, fuss_large = (saves(group, "FUSS-F", "FUSS-R") for group in ends)
    gaps = {"best TOURx": gap(best_small, best_large), "FUSS": gap(fuss_small, fuss_large)}
    return better(gaps, LENGTH).saying(
        NOT_REPRODUCED,
        "For the best tournament size we find the opposite: FUDS saves {tuned_small} at population "
        "250 and {tuned_large} at 5000. For FUSS it saves about the same at both, {fuss_small} and "
        "{fuss_large}.",
        when=gaps["best TOURx"].value < 0 and abs(gaps["FUSS"].value) < LENGTH / 2,
        tuned_small=span(best_small),
        tuned_large=span(best_large),
        fuss_small=span(fuss_small),
        fuss_large=span(fuss_large),
    )


# What the paper reports without a figure


@claim(
    "P8",
    "XIII",
    "With 100 cities FUDS helps small tournaments, and makes no difference to large ones.",
    rule=f"FUDS's saving is positive for tournament sizes 2 and 3, and within ±{MARGIN} for 8 and "
    "12.",
    figure="extra_tsp_100_cities",
)
def fuds_with_100_cities(rows: pd.DataFrame) -> Finding:
    weak, strong = (deletion_gains(rows, saving, each) for each in (WEAK, STRONG))
    parts = {"Small sizes": better(weak, LENGTH), "Large sizes": equal(strong, LENGTH)}
    return all_of(parts).saying(
        NOT_REPRODUCED,
        "FUDS does next to nothing for small tournaments, where it saves {weak_saving}. It makes "
        "the tours of large ones {strong_loss} longer.",
        when=parts["Small sizes"].verdict == BORDERLINE
        and not any(map(_positive, strong.values())),
        weak_saving=span(weak),
        strong_loss=span(strong, -1),
    )


@claim(
    "P9",
    "XIII",
    "Mutation by 2-opt does better than swapping two cities.",
    rule="2-opt's saving over the swap is positive for FUSS and for the tournament size that is "
    "best with each, under both deletions.",
    figure=TWO_OPT,
)
def two_opt_is_better(rows: pd.DataFrame) -> Finding:
    moves = [select(rows, move=move) for move in ("2-opt", "swap")]
    gains = {f"best TOURx-{d}": saving(*(tuned(g, d) for g in moves)) for d in "RF"}
    gains |= {f"FUSS-{d}": saving(*(sample(g, f"FUSS-{d}") for g in moves)) for d in "RF"}
    return better(gains, LENGTH).saying(
        REPRODUCED,
        "It makes tours {saving} shorter, for FUSS and for the best tournament size.",
        saving=span(gains),
    )


@claim(
    "P14",
    "XIII",
    "With 2-opt, much higher selection pressure can be used.",
    rule="The best TOURx-R saves less over TOUR12-R with 2-opt than with the swap.",
    figure=TWO_OPT,
)
def two_opt_bears_pressure(rows: pd.DataFrame) -> Finding:
    moves = [select(rows, move=move) for move in ("swap", "2-opt")]
    swap, two_opt = (saving(tuned(group, "R"), sample(group, "TOUR12-R")) for group in moves)
    return better(gap(swap, two_opt), LENGTH).saying(
        REPRODUCED,
        "With the swap, the best size finds tours {with_swap} shorter than size 12 does. With "
        "2-opt, size 12 is itself the best that we tried.",
        when=two_opt.value == 0,
        with_swap=span(swap),
    )


@claim(
    "P16",
    "XIII",
    "With 2-opt, FUDS still helps tournaments that are too small.",
    rule="With 2-opt, FUDS's saving is positive for tournament sizes 2 and 3.",
    figure=TWO_OPT,
)
def fuds_helps_two_opt(rows: pd.DataFrame) -> Finding:
    gains = deletion_gains(select(rows, move="2-opt"), saving, WEAK)
    return better(gains, LENGTH).saying(
        REPRODUCED, "It makes their tours {saving} shorter.", saving=span(gains)
    )


@claim(
    "S5",
    "V",
    "FUDS is not very sensitive to its number of levels, around √P.",
    rule=f"With half and with twice √P levels, the saving over √P levels is within ±{MARGIN}.",
    figure=LEVELS,
)
def levels_matter_little(rows: pd.DataFrame) -> Finding:
    usual = usual_levels(rows["population"].max())
    if usual < 2:
        raise NoRuns("no runs with half of a single level")
    half, twice = (over_usual_levels(rows, levels) for levels in (usual // 2, usual * 2))
    return all_of({"Half": equal(half, LENGTH), "Twice": equal(twice, LENGTH)}).saying(
        BORDERLINE,
        "On small TSPs half as many levels make tours {loss_with_half} longer, and twice as many "
        "make them {saving_with_twice} shorter. We count up to {margin} as equal.",
        when=_positive(*twice.values()) and not any(map(_positive, half.values())),
        loss_with_half=span(half, -1),
        saving_with_twice=span(twice),
        margin=MARGIN,
    )


@claim(
    "S6",
    "V",
    "Deleting one of the two individuals closest in fitness beats random deletion, but not FUDS.",
    rule="For each selection, closest-pair deletion's saving over random deletion is positive, and "
    "so is FUDS's saving over closest-pair deletion.",
    figure=LEVELS,
)
def closest_pair_comes_second(rows: pd.DataFrame) -> Finding:
    ahead = deletion_gains(rows, saving, of="C", over="R")
    behind = deletion_gains(rows, saving, of="F", over="C")
    under_tournaments = {name: each for name, each in behind.items() if name != "FUSS"}
    parts = {"Over random": better(ahead, LENGTH), "FUDS over it": better(behind, LENGTH)}
    return all_of(parts).saying(
        PARTLY,
        "On small TSPs its tours are {over_random} shorter than random deletion's. But under every "
        "tournament it also beats FUDS, whose tours are {fuds_longer} longer.",
        when=parts["Over random"].verdict == REPRODUCED
        and better(under_tournaments, LENGTH).failed == len(under_tournaments),
        over_random=span(ahead),
        fuds_longer=span(under_tournaments, -1),
    )
