"""Notebook 14: what to use when.

W19 to W21 were written after we had seen the runs that judge them, so they only describe those.
W22 and W23 were written at the same time, and test them on runs that we had not seen.
"""

import pandas as pd

from fuo.analysis.claims import Finding, claim
from fuo.analysis.rules import all_of, better
from fuo.paper.ablation import COVERS, PRACTICAL, SPARE, STRONG, WEAK, gains, pressures_of

AFTER = "written after the runs"


@claim(
    "W19",
    AFTER,
    "Crowding with weak selection beats FUDS with any tournament on tours, covers and MAX-SAT.",
    rule="On each of the three, TOUR2 with crowding gains over FUDS under each tournament.",
)
def weak_crowding_beats_fuds(rows: pd.DataFrame) -> Finding:
    rivals = [f"{each}-F" for each in pressures_of(rows)]
    return all_of({s: better(gains(rows, "RTR", s, PRACTICAL, [WEAK])) for s in rivals})


@claim(
    "W20",
    AFTER,
    "The two rules with weak selection beat FUSS on tours, covers and MAX-SAT.",
    rule="The rule of W8, under TOUR2 alone.",
)
def weak_rules_beat_fuss(rows: pd.DataFrame) -> Finding:
    rivals = "FUSS-R", "FUSS-F"
    return all_of({s: better(gains(rows, "DUPWORST", s, PRACTICAL, [WEAK])) for s in rivals})


@claim(
    "W21",
    AFTER,
    "On covers under strong selection, FUDS beats every deletion that does not protect the unfit.",
    rule="On covers under TOUR12, FUDS gains over random deletion, the worst, sparing the best, "
    "both rules against copies, and crowding.",
)
def fuds_wins_on_covers(rows: pd.DataFrame) -> Finding:
    rivals = "R", "WORST", SPARE, "DUPR", "DUPWORST", "RTR"
    return all_of({d: better(gains(rows, "F", d, [COVERS], [STRONG])) for d in rivals})


@claim(
    "W22",
    "equal evaluations",
    "That advice also holds at equal evaluations.",
    rule="The rules of W19, W20 and W21, when every run has 100 generations.",
)
def holds_at_equal_evaluations(rows: pd.DataFrame) -> Finding:
    retested = weak_crowding_beats_fuds, weak_rules_beat_fuss, fuds_wins_on_covers
    return all_of({each.id: each.test(rows) for each in retested})


@claim(
    "W23",
    "other instances",
    "On other instances too, weak crowding beats FUDS, and FUDS wins on covers under strong "
    "selection.",
    rule="The rules of W19 and W21 with TOUR2 and TOUR12, on the instances of W12.",
)
def holds_on_other_instances(rows: pd.DataFrame) -> Finding:
    retested = weak_crowding_beats_fuds, fuds_wins_on_covers
    return all_of({each.id: each.test(rows) for each in retested})
