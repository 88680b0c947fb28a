"""Notebook 14: what each explanation of FUDS's gain predicts, and the rules that test it.

The claims W1, W2, ... are ours, not the paper's. Their statements and rules were written before
the runs, but after we had seen a prototype's mean lengths on 20-city tours at population 250.
"""

from collections.abc import Sequence

import pandas as pd

from fuo.analysis.claims import INCONCLUSIVE, NOT_REPRODUCED, PARTLY, REPRODUCED, Finding, claim
from fuo.analysis.contrasts import schemes_of
from fuo.analysis.rules import all_of, better, within
from fuo.analysis.statistics import difference, mean, saving, span, times
from fuo.paper.ablation import (
    COVERS,
    MOST,
    PRACTICAL,
    PRESSURES,
    SAT,
    SPARE,
    STRONG,
    TOURS,
    TUNED,
    UNPROTECTIVE,
    WEAK,
    found_within,
    gains,
    only,
    retest,
    shares,
    surely,
    surely_not,
)

HELPED = TOURS, COVERS  # where the paper reports a gain from FUDS


@claim(
    "W1",
    "sparing the fit",
    "Under weak selection, sparing the fit gives most of FUDS's gain on tours and covers.",
    rule="Under TOUR2, sparing the best 16 and deleting the worst each give over 50 % of FUDS's "
    "gain over random deletion.",
    figure="extra_why_ablation",
)
def sparing_explains_weak(rows: pd.DataFrame) -> Finding:
    spared, worst = (shares(rows, each, HELPED, [WEAK]) for each in (SPARE, "WORST"))
    fuds = gains(rows, "F", "R", HELPED, [WEAK])
    return all_of({SPARE: within(spared, MOST), "WORST": within(worst, MOST)}).saying(
        REPRODUCED,
        "Under TOUR2, FUDS saves {fuds_on_tours} on tours and {fuds_on_covers} on covers. Sparing "
        "the best gives {sparing_share} of that, and deleting the worst {worst_share}.",
        fuds_on_tours=span(only(fuds, TOURS)),
        fuds_on_covers=span(only(fuds, COVERS)),
        sparing_share=span(spared),
        worst_share=span(worst),
    )


@claim(
    "W2",
    "sparing the fit",
    "If sparing the fit is the whole story, it also helps under strong selection.",
    rule="Under TOUR12 on tours and covers, sparing the best 16 and deleting the worst each gain "
    "over random deletion.",
    figure="extra_why_ablation",
)
def sparing_explains_strong(rows: pd.DataFrame) -> Finding:
    spared, worst = (gains(rows, each, "R", HELPED, [STRONG]) for each in (SPARE, "WORST"))
    return all_of({SPARE: better(spared), "WORST": better(worst)}).saying(
        NOT_REPRODUCED,
        "Under TOUR12 neither rule surely helps. Deleting the worst makes tours {longer} longer.",
        when=surely_not(worst, TOURS),
        longer=span(only(worst, TOURS), -1),
    )


@claim(
    "W3",
    "thinning copies",
    "Under strong selection, rejecting copies gives all of FUDS's gain on tours and covers, "
    "and more.",
    rule="Under TOUR12, deleting a duplicate child, or else anyone, gains over random deletion "
    "and over FUDS.",
    figure="extra_why_ablation",
)
def copies_explain_strong(rows: pd.DataFrame) -> Finding:
    random, fuds = (gains(rows, "DUPR", each, HELPED, [STRONG]) for each in "RF")
    return all_of({"R": better(random), "F": better(fuds)}).saying(
        PARTLY,
        "Under TOUR12, rejecting copies makes tours {shorter_than_fuds} shorter than FUDS does. "
        "On covers it gives {share_on_covers} of FUDS's gain, but not all of it.",
        when=surely(random) and surely(fuds, TOURS) and surely_not(fuds, COVERS),
        shorter_than_fuds=span(only(fuds, TOURS)),
        share_on_covers=span(shares(rows, "DUPR", [COVERS], [STRONG])),
    )


@claim(
    "W4",
    "thinning copies",
    "If thinning copies is the whole story, it also gives most of FUDS's gain under weak "
    "selection.",
    rule="Under TOUR2 on tours and covers, deleting a duplicate child, or else anyone, gives over "
    "50 % of FUDS's gain over random deletion.",
    figure="extra_why_ablation",
)
def copies_explain_weak(rows: pd.DataFrame) -> Finding:
    found = shares(rows, "DUPR", HELPED, [WEAK])
    return within(found, MOST).saying(
        NOT_REPRODUCED,
        "Under TOUR2, rejecting copies gives {share} of FUDS's gain.",
        share=span(found),
    )


@claim(
    "W5",
    "keeping valleys alive",
    "On the deceptive problem FUDS and FUSS beat every deletion that does not protect the unfit.",
    rule="Under each tournament FUDS needs fewer evaluations to the optimum, and finds it more "
    "often within the equal budget, than random deletion, the worst, sparing the best, both rules "
    "against copies, and crowding. So does FUSS-R against each of these under TOUR2.",
    figure="extra_why_ablation",
)
def valleys_explain_deception(rows: pd.DataFrame, budget: int) -> Finding:
    others = [found_within(rows, each, budget) for each in schemes_of(PRESSURES, UNPROTECTIVE)]
    return _lead_in_valleys(rows, budget).saying(
        REPRODUCED,
        "To reach the optimum FUSS takes {fuss} evaluations on average, and FUDS {fuds}, depending "
        "on the tournament. Those other deletions find it within {budget} evaluations in at most "
        "{others} % of their runs.",
        fuss=_time(rows, ["FUSS-R"]),
        fuds=_time(rows, schemes_of(PRESSURES, "F")),
        budget=f"{budget:,}",
        others=f"{max(each.values.mean() for each in others):.0f}",
    )


def _lead_in_valleys(
    rows: pd.DataFrame, budget: int, pressures: Sequence[str] = PRESSURES
) -> Finding:
    pairs = [(f"{s}-F", f"{s}-{d}") for s in pressures for d in UNPROTECTIVE]
    pairs += [("FUSS-R", f"{WEAK}-{d}") for d in UNPROTECTIVE]
    sooner = {f"{a} over {b}": saving(times(rows, a), times(rows, b)) for a, b in pairs}
    oftener = {
        f"{a} over {b}": difference(found_within(rows, a, budget), found_within(rows, b, budget))
        for a, b in pairs
    }
    return all_of({"Sooner": better(sooner), "More often": better(oftener)})


def _time(rows: pd.DataFrame, schemes: Sequence[str]) -> str:
    """The range of their mean evaluations to the optimum, to two digits."""
    means = [mean(times(rows, each)) for each in schemes]
    ends = (end(each.value for each in means) for end in (min, max))
    text = " to ".join(dict.fromkeys(f"{float(f'{end:.2g}'):,.0f}" for end in ends))
    return text + " or more" * any(each.at_least for each in means)


@claim(
    "W6",
    "keeping valleys alive",
    "If valleys matter on tours, covers and MAX-SAT too, FUDS beats deleting the worst there.",
    rule="On each of the three, under each tournament, FUDS gains over deleting the worst.",
    figure="extra_why_ablation",
)
def valleys_explain_the_rest(rows: pd.DataFrame) -> Finding:
    found = gains(rows, "F", "WORST", PRACTICAL)
    return better(found).saying(
        PARTLY,
        "Under TOUR12, FUDS beats deleting the worst by {tours} on tours and {covers} on covers. "
        "Under TOUR2 it does not, and on MAX-SAT it then satisfies {fewer} fewer.",
        when=surely(found, TOURS, STRONG)
        and surely(found, COVERS, STRONG)
        and surely_not(found, SAT, WEAK)
        and not better(only(found, WEAK)).held,
        tours=span(only(found, TOURS, STRONG)),
        covers=span(only(found, COVERS, STRONG)),
        fewer=span(only(found, SAT, WEAK), -1),
    )


@claim(
    "W7",
    "advice",
    "Two textbook rules together, rejecting copies and deleting the worst, beat FUDS on tours, "
    "covers and MAX-SAT.",
    rule="On each of the three, under each tournament, the two rules gain over FUDS.",
    figure="extra_why_ablation",
)
def two_rules_beat_fuds(rows: pd.DataFrame) -> Finding:
    found = gains(rows, "DUPWORST", "F", PRACTICAL)
    return better(found).saying(
        PARTLY,
        "Their tours are {tours} shorter than FUDS's, and under TOUR2 they satisfy {sat} more. "
        "On covers their gain of {covers_weak} under TOUR2 is not sure, and under TOUR12 theirs "
        "cost {covers_strong} more.",
        when=surely(found, TOURS)
        and surely(found, SAT, WEAK)
        and surely_not(found, COVERS, STRONG)
        and better(only(found, COVERS, WEAK)).verdict == INCONCLUSIVE,
        tours=span(only(found, TOURS)),
        sat=span(only(found, SAT, WEAK)),
        covers_weak=span(only(found, COVERS, WEAK)),
        covers_strong=span(only(found, COVERS, STRONG), -1),
    )


@claim(
    "W8",
    "advice",
    "The two rules also beat FUSS on these problems, whatever the size of their tournament.",
    rule="On each of the three, under each tournament, the two rules gain over FUSS-R and FUSS-F.",
    figure="extra_why_ablation",
)
def two_rules_beat_fuss(rows: pd.DataFrame) -> Finding:
    plain, with_fuds = (gains(rows, "DUPWORST", s, PRACTICAL) for s in ("FUSS-R", "FUSS-F"))
    return all_of({"FUSS-R": better(plain), "FUSS-F": better(with_fuds)}).saying(
        PARTLY,
        "They beat FUSS-R everywhere, and FUSS-F by {tours} on tours and {sat} on MAX-SAT. But "
        "under TOUR12 their covers cost {covers_strong} more than FUSS-F's.",
        when=surely(plain)
        and surely(with_fuds, TOURS)
        and surely(with_fuds, SAT)
        and surely_not(with_fuds, COVERS, STRONG),
        tours=span(only(with_fuds, TOURS)),
        sat=span(only(with_fuds, SAT)),
        covers_strong=span(only(with_fuds, COVERS, STRONG), -1),
    )


@claim(
    "W9",
    "advice",
    "Crowding, which compares genomes, beats FUDS on tours, covers and MAX-SAT.",
    rule="On each of the three, under each tournament, restricted tournament replacement with a "
    "window of 20 gains over FUDS.",
    figure="extra_why_ablation",
)
def crowding_beats_fuds(rows: pd.DataFrame) -> Finding:
    found = gains(rows, "RTR", "F", PRACTICAL)
    return better(found).saying(
        PARTLY,
        "It beats FUDS on all three under TOUR2, and on MAX-SAT under every tournament, by {sat}. "
        "But under TOUR12 its covers cost {covers_strong} more.",
        when=surely(found, WEAK) and surely(found, SAT) and surely_not(found, COVERS, STRONG),
        sat=span(only(found, SAT)),
        covers_strong=span(only(found, COVERS, STRONG), -1),
    )


@claim(
    "W10",
    "equal evaluations",
    "The two rules and crowding do not owe their lead to longer runs.",
    rule="The rules of W7, W8 and W9, when all runs have the same budget.",
    figure="extra_why_equal",
)
def advice_at_equal_evaluations(rows: pd.DataFrame) -> Finding:
    retested = two_rules_beat_fuds, two_rules_beat_fuss, crowding_beats_fuds
    rules, crowding = (gains(rows, each, "F", PRACTICAL) for each in ("DUPWORST", "RTR"))
    return retest(retested, rows).saying(
        PARTLY,
        "The two rules still make tours {tours} shorter than FUDS does, and under TOUR2 crowding "
        "still beats FUDS on all three. Both still lose to it on covers under TOUR12.",
        when=surely(rules, TOURS)
        and surely(crowding, WEAK)
        and all(surely_not(each, COVERS, STRONG) for each in (rules, crowding)),
        tours=span(only(rules, TOURS)),
    )


@claim(
    "W11",
    "equal evaluations",
    "At equal evaluations too, sparing the fit explains FUDS's gain under weak selection, and "
    "thinning copies under strong selection.",
    rule="The rules of W1 and W3, when all runs have the same budget.",
    figure="extra_why_equal",
)
def ingredients_at_equal_evaluations(rows: pd.DataFrame) -> Finding:
    return _ingredients(rows, INCONCLUSIVE)


def _ingredients(rows: pd.DataFrame, verdict: str) -> Finding:
    found = retest((sparing_explains_weak, copies_explain_strong), rows)
    fuds = gains(rows, "DUPR", "F", HELPED, [STRONG])
    return found.saying(
        verdict,
        "Under TOUR2, deleting the worst gives {worst_share} of FUDS's gain. Under TOUR12, "
        "rejecting copies beats FUDS on tours by {tours}, but on covers it gives only "
        "{share_on_covers} of FUDS's gain.",
        when=surely(fuds, TOURS) and fuds[f"{COVERS}, {STRONG}"].value < 0,
        worst_share=span(shares(rows, "WORST", HELPED, [WEAK])),
        tours=span(only(fuds, TOURS)),
        share_on_covers=span(shares(rows, "DUPR", [COVERS], [STRONG])),
    )


@claim(
    "W12",
    "other instances",
    "The two rules beat FUDS on other instances too.",
    rule="The rule of W7 under TOUR2 and TOUR12, on 35 cities, scpa1, and random formulas of 100 "
    "variables.",
    figure="extra_why_others",
)
def advice_on_other_instances(rows: pd.DataFrame) -> Finding:
    return two_rules_beat_fuds.test(rows)


@claim(
    "W13",
    "other instances",
    "On other instances too, sparing the fit explains FUDS's gain under weak selection, and "
    "thinning copies under strong selection.",
    rule="The rules of W1 and W3, on 35 cities and scpa1.",
    figure="extra_why_others",
)
def ingredients_on_other_instances(rows: pd.DataFrame) -> Finding:
    return _ingredients(rows, PARTLY)


@claim(
    "W14",
    "other instances",
    "FUDS and FUSS keep their lead on the deceptive problem in three dimensions.",
    rule="The rule of W5, in three dimensions.",
    figure="extra_why_others",
)
def valleys_in_three_dimensions(rows: pd.DataFrame, budget: int) -> Finding:
    lost = [f"{STRONG}-F", *schemes_of(PRESSURES, UNPROTECTIVE)]
    return _lead_in_valleys(rows, budget).saying(
        INCONCLUSIVE,
        "FUSS takes {fuss} evaluations, and FUDS {fuds} under TOUR2 and TOUR4. Under TOUR12 FUDS "
        "never finds the optimum before the cap, and none of the others does under any tournament.",
        when=_lead_in_valleys(rows, budget, [WEAK, TUNED]).verdict == REPRODUCED
        and all(times(rows, each).censored.all() for each in lost),
        fuss=_time(rows, ["FUSS-R"]),
        fuds=_time(rows, schemes_of([WEAK, TUNED], "F")),
    )
