"""Section XII's claims about the deceptive problem in two dimensions.

The paper reads its orders of scaling off a graph, so an exponent here is the slope of a whole line
of Figure 6: it is fitted over every δ without a capped run.
"""

from __future__ import annotations

import pandas as pd

from fuo.experiments._statistics import Estimate, ratio, saving, times
from fuo.paper.claims import Finding, about, better, claim, of_order, within
from fuo.paper.claims.margins import SLOPE, TIME
from fuo.paper.scaling import by_width, exponent, pooled

FIG6 = "fig06_deceptive_scaling"
STANDARD = ("RAND", "TOUR2", "TOUR3")


def _slowdowns(rows: pd.DataFrame, slow: str, fast: str) -> dict[str, Estimate]:
    """The ratio of the mean times, wherever both ran and no run of `fast` was capped."""
    above, below = by_width(rows, slow), by_width(rows, fast)
    return {
        f"{slow} / {fast} at δ = {delta:g}": ratio(above[delta], below[delta])
        for delta in above
        if delta in below and not below[delta].censored.any()
    }


@claim(
    "D1",
    "XII",
    "With random deletion, higher selection intensity is a clear disadvantage.",
    rule="At every δ that both ran, TOUR2-R takes longer than RAND-R, and TOUR3-R than TOUR2-R: "
    "the ratio of the mean times is above 1.",
    figure=FIG6,
)
def d1(rows: pd.DataFrame) -> Finding:
    steps = _slowdowns(rows, "TOUR2-R", "RAND-R") | _slowdowns(rows, "TOUR3-R", "TOUR2-R")
    return within(steps, low=1)


@claim(
    "D2",
    "XII",
    "The time of TOUR2-R grows as 1/δ².",
    rule=f"The exponent of 1/δ is within {SLOPE} of 2.",
    figure=FIG6,
)
def d2(rows: pd.DataFrame) -> Finding:
    return of_order({"exponent": exponent(rows, "TOUR2-R")}, 2)


@claim(
    "D3",
    "XII",
    "The time of FUSS-R grows as 1/δ.",
    rule=f"The exponent of 1/δ is within {SLOPE} of 1.",
    figure=FIG6,
)
def d3(rows: pd.DataFrame) -> Finding:
    return of_order({"exponent": exponent(rows, "FUSS-R")}, 1)


@claim(
    "D4",
    "XII",
    "With FUDS, the scaling of RAND, TOUR2 and TOUR3 improves to that of FUSS, 1/δ.",
    rule=f"Each exponent of 1/δ is within {SLOPE} of 1.",
    figure=FIG6,
)
def d4(rows: pd.DataFrame) -> Finding:
    exponents = {f"{name}-F": exponent(rows, f"{name}-F") for name in STANDARD}
    return of_order(exponents, 1)


@claim(
    "D5",
    "XII",
    "FUSS-R and FUSS-F perform very much alike.",
    rule=f"Their mean times, in units of 1/δ, are within a factor of {TIME}. Only δ ≤ 1/P counts, "
    "as a shorter run can end before anything is deleted.",
    figure=FIG6,
)
def d5(rows: pd.DataFrame) -> Finding:
    long = rows[rows["delta"] <= 1 / rows["population"]]
    quotient = ratio(pooled(long, 1, "FUSS-F"), pooled(long, 1, "FUSS-R"))
    return about({"FUSS-F / FUSS-R": quotient}, TIME)


@claim(
    "D6",
    "XII",
    "With random deletion, FUSS clearly outperforms RAND and the tournaments.",
    rule="At every δ that both ran, the other's mean time over that of FUSS-R is above 1.",
    figure=FIG6,
)
def d6(rows: pd.DataFrame) -> Finding:
    slowdowns: dict[str, Estimate] = {}
    for name in STANDARD:
        slowdowns |= _slowdowns(rows, f"{name}-R", "FUSS-R")
    return within(slowdowns, low=1)


@claim(
    "D7",
    "XII",
    "A crossover probability of 0.25 does slightly better than 0.5.",
    rule="For each scheme tried, 0.25 saves a positive share of the time that 0.5 takes.",
)
def d7(rows: pd.DataFrame) -> Finding:
    return better(
        {
            scheme: saving(times(rows, scheme, crossover=0.25), times(rows, scheme, crossover=0.5))
            for scheme in rows["scheme"].unique()
        }
    )


CLAIMS = (d1, d2, d3, d4, d5, d6, d7)
