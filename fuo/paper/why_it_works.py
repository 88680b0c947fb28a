"""Notebook 14: what each explanation of FUDS's gain predicts, and the rules that test it.

The claims W1, W2, ... are ours, not the paper's. Their statements and rules were written before
the runs, but after we had seen a prototype's mean lengths on 20-city tours at population 250.
"""

import pandas as pd

from fuo.analysis.claims import Finding, claim
from fuo.analysis.rules import all_of, better, within
from fuo.analysis.statistics import difference, saving, times
from fuo.paper.ablation import (
    COVERS,
    PRACTICAL,
    PRESSURES,
    SPARE,
    STRONG,
    TOURS,
    WEAK,
    found_within,
    gains,
    shares,
)

HELPED = TOURS, COVERS  # where the paper reports a gain from FUDS
MOST = 50  # per cent


@claim(
    "W1",
    "sparing the fit",
    "Under weak selection, sparing the fit gives most of FUDS's gain on tours and covers.",
    rule="Under TOUR2, sparing the best 16 and deleting the worst each give over 50 % of FUDS's "
    "gain over random deletion.",
)
def sparing_explains_weak(rows: pd.DataFrame) -> Finding:
    return all_of({d: within(shares(rows, d, HELPED, [WEAK]), MOST) for d in (SPARE, "WORST")})


@claim(
    "W2",
    "sparing the fit",
    "If sparing the fit is the whole story, it also helps under strong selection.",
    rule="Under TOUR12 on tours and covers, sparing the best 16 and deleting the worst each gain "
    "over random deletion.",
)
def sparing_explains_strong(rows: pd.DataFrame) -> Finding:
    return all_of({d: better(gains(rows, d, "R", HELPED, [STRONG])) for d in (SPARE, "WORST")})


@claim(
    "W3",
    "thinning copies",
    "Under strong selection, rejecting copies gives all of FUDS's gain on tours and covers, "
    "and more.",
    rule="Under TOUR12, deleting a duplicate child, or else anyone, gains over random deletion "
    "and over FUDS.",
)
def copies_explain_strong(rows: pd.DataFrame) -> Finding:
    return all_of({d: better(gains(rows, "DUPR", d, HELPED, [STRONG])) for d in "RF"})


@claim(
    "W4",
    "thinning copies",
    "If thinning copies is the whole story, it also gives most of FUDS's gain under weak "
    "selection.",
    rule="Under TOUR2 on tours and covers, deleting a duplicate child, or else anyone, gives over "
    "50 % of FUDS's gain over random deletion.",
)
def copies_explain_weak(rows: pd.DataFrame) -> Finding:
    return within(shares(rows, "DUPR", HELPED, [WEAK]), MOST)


@claim(
    "W5",
    "keeping valleys alive",
    "On the deceptive problem FUDS and FUSS beat every deletion that does not protect the unfit.",
    rule="Under each tournament FUDS needs fewer evaluations to the optimum, and finds it more "
    "often within the equal budget, than random deletion, the worst, sparing the best, both rules "
    "against copies, and crowding. So does FUSS-R against each of these under TOUR2.",
)
def valleys_explain_deception(rows: pd.DataFrame, budget: int) -> Finding:
    rivals = "R", "WORST", SPARE, "DUPR", "DUPWORST", "RTR"
    pairs = [(f"{s}-F", f"{s}-{d}") for s in PRESSURES for d in rivals]
    pairs += [("FUSS-R", f"{WEAK}-{d}") for d in rivals]
    sooner = {f"{a} over {b}": saving(times(rows, a), times(rows, b)) for a, b in pairs}
    oftener = {
        f"{a} over {b}": difference(found_within(rows, a, budget), found_within(rows, b, budget))
        for a, b in pairs
    }
    return all_of({"Sooner": better(sooner), "More often": better(oftener)})


@claim(
    "W6",
    "keeping valleys alive",
    "If valleys matter on tours, covers and MAX-SAT too, FUDS beats deleting the worst there.",
    rule="On each of the three, under each tournament, FUDS gains over deleting the worst.",
)
def valleys_explain_the_rest(rows: pd.DataFrame) -> Finding:
    return better(gains(rows, "F", "WORST", PRACTICAL))


@claim(
    "W7",
    "advice",
    "Two textbook rules together, rejecting copies and deleting the worst, beat FUDS on tours, "
    "covers and MAX-SAT.",
    rule="On each of the three, under each tournament, the two rules gain over FUDS.",
)
def two_rules_beat_fuds(rows: pd.DataFrame) -> Finding:
    return better(gains(rows, "DUPWORST", "F", PRACTICAL))


@claim(
    "W8",
    "advice",
    "The two rules also beat FUSS on these problems, whatever the size of their tournament.",
    rule="On each of the three, under each tournament, the two rules gain over FUSS-R and FUSS-F.",
)
def two_rules_beat_fuss(rows: pd.DataFrame) -> Finding:
    return all_of({s: better(gains(rows, "DUPWORST", s, PRACTICAL)) for s in ("FUSS-R", "FUSS-F")})


@claim(
    "W9",
    "advice",
    "Crowding, which compares genomes, beats FUDS on tours, covers and MAX-SAT.",
    rule="On each of the three, under each tournament, restricted tournament replacement with a "
    "window of 20 gains over FUDS.",
)
def crowding_beats_fuds(rows: pd.DataFrame) -> Finding:
    return better(gains(rows, "RTR", "F", PRACTICAL))


@claim(
    "W10",
    "equal evaluations",
    "The two rules and crowding do not owe their lead to longer runs.",
    rule="The rules of W7, W8 and W9, when every run has 100 generations.",
)
def advice_at_equal_evaluations(rows: pd.DataFrame) -> Finding:
    retested = two_rules_beat_fuds, two_rules_beat_fuss, crowding_beats_fuds
    return all_of({each.id: each.test(rows) for each in retested})


@claim(
    "W11",
    "equal evaluations",
    "At equal evaluations too, sparing the fit explains FUDS's gain under weak selection, and "
    "thinning copies under strong selection.",
    rule="The rules of W1 and W3, when every run has 100 generations.",
)
def ingredients_at_equal_evaluations(rows: pd.DataFrame) -> Finding:
    return all_of(
        {each.id: each.test(rows) for each in (sparing_explains_weak, copies_explain_strong)}
    )


@claim(
    "W12",
    "other instances",
    "The two rules beat FUDS on other instances too.",
    rule="The rule of W7 under TOUR2 and TOUR12, on 35 cities, scpa1, and random formulas of 100 "
    "variables.",
)
def advice_on_other_instances(rows: pd.DataFrame) -> Finding:
    return better(gains(rows, "DUPWORST", "F", PRACTICAL, [WEAK, STRONG]))


@claim(
    "W13",
    "other instances",
    "On other instances too, sparing the fit explains FUDS's gain under weak selection, and "
    "thinning copies under strong selection.",
    rule="The rules of W1 and W3, on 35 cities and scpa1.",
)
def ingredients_on_other_instances(rows: pd.DataFrame) -> Finding:
    return all_of(
        {each.id: each.test(rows) for each in (sparing_explains_weak, copies_explain_strong)}
    )


@claim(
    "W14",
    "other instances",
    "FUDS and FUSS keep their lead on the deceptive problem in three dimensions.",
    rule="The rule of W5, in three dimensions.",
)
def valleys_in_three_dimensions(rows: pd.DataFrame, budget: int) -> Finding:
    return valleys_explain_deception.test(rows, budget)


# What the page concludes, which is also judged under the other readings.
THE_ANSWER = sparing_explains_weak, copies_explain_strong, two_rules_beat_fuds
AT_THE_STOP_RULE = (
    sparing_explains_weak,
    sparing_explains_strong,
    copies_explain_strong,
    copies_explain_weak,
    valleys_explain_the_rest,
    two_rules_beat_fuds,
    two_rules_beat_fuss,
    crowding_beats_fuds,
)
