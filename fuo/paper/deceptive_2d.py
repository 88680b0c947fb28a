"""Section XII's claims about the deceptive problem in two dimensions.

The rows are `labelled`, and exponents are fitted, as in `theory_scaling`.
"""

import pandas as pd

from fuo.analysis.claims import Finding, claim
from fuo.analysis.margins import SLOPE, TIME
from fuo.analysis.rules import about, all_of, better, exact, of_order, within
from fuo.analysis.statistics import Estimate, pooled, ratio, saving, select, span, times
from fuo.paper import theory_scaling as theory
from fuo.paper.theory_scaling import by_narrowness, exponents, in_words, scaled_times

FIGURE = "fig06_deceptive_scaling"
STANDARD = ("RAND", "TOUR2", "TOUR3")


def _slowdowns(rows: pd.DataFrame, pairs: list[tuple[str, str]]) -> dict[str, Estimate]:
    """Each pair's ratio of mean times, wherever both ran and no run of the second was capped."""
    cells = {name: by_narrowness(rows, name, "scheme") for pair in pairs for name in pair}
    return {
        f"{slow} / {fast} at δ = {1 / x:g}": ratio(cells[slow][x], cells[fast][x])
        for slow, fast in pairs
        for x in cells[slow]
        if x in cells[fast] and not cells[fast][x].censored.any()
    }


@claim("D1", "XII", figure=FIGURE)
def intensity_hurts(rows: pd.DataFrame) -> Finding:
    """Claim: With random deletion, higher selection intensity is a clear disadvantage.
    Rule: At every δ that both ran, TOUR2-R takes longer than RAND-R, and TOUR3-R than TOUR2-R.
    """
    steps = _slowdowns(rows, [("TOUR2-R", "RAND-R"), ("TOUR3-R", "TOUR2-R")])
    return within(steps, low=1).saying(
        f"Each further entrant in a tournament makes the search {span(steps)} times as long."
    )


@claim("D2", "XII", figure=FIGURE)
def tournament_is_quadratic(rows: pd.DataFrame) -> Finding:
    """Claim: The time of TOUR2-R grows as 1/δ².
    Rule: The exponent of the runs {theory.ORDER}, and so is the exact one from δ = 0.1 to 0.001.
    """
    runs = select(rows, scheme="TOUR2-R")
    found = exponents(runs, ["TOUR2-R"], "scheme")
    solved = theory.exact_exponent(0.1, 0.001, **theory.chain_setting(runs))
    parts = {"runs": of_order(found, 2), "exact": exact(abs(solved - 2) <= SLOPE, f"{solved:.2f}")}
    return all_of(parts).saying(
        f"The time of a tournament of two has the exponent {in_words(found)} in runs, and "
        f"{solved:.1f} when solved exactly for widths from 0.1 to 0.001; the paper's 2 is right in "
        f"the limit, but only {theory.far_limit(runs)}.",
        depends_on="the range of widths",
    )


@claim("D3", "XII", figure=FIGURE)
def fuss_is_linear(rows: pd.DataFrame) -> Finding:
    """Claim: The time of FUSS-R grows as 1/δ.
    Rule: The exponent {theory.ORDER}.
    """
    found = exponents(rows, ["FUSS-R"], "scheme")
    return of_order(found, 1, or_less=True).saying(
        f"FUSS's time has the exponent {in_words(found)}."
    )


@claim("D4", "XII", figure=FIGURE, main=True)
def fuds_rescues_every_selection(rows: pd.DataFrame) -> Finding:
    """Claim: On the deceptive problem, FUDS brings the time of random and tournament selection down
    to the order of FUSS's: 1/δ for an optimum of width δ.
    Rule: The exponent of RAND-F, TOUR2-F and TOUR3-F each {theory.ORDER}. {theory.FLATTER}
    """
    before, after = (exponents(rows, [f"{s}-{d}" for s in STANDARD], "scheme") for d in "RF")
    flatter = any(each.value < 1 - SLOPE for each in after.values())
    return of_order(after, 1, or_less=True).saying(
        f"Their time grows as 1/δ to the power {in_words(after)} with FUDS, and "
        f"{in_words(before)} without it.",
        depends_on="reading the paper's 1/δ as an upper bound" * flatter,
    )


@claim("D5", "XII", figure=FIGURE)
def fuss_ignores_its_deletion(rows: pd.DataFrame) -> Finding:
    """Claim: FUSS-R and FUSS-F perform very much alike.
    Rule: Their mean times, in units of 1/δ, are within a factor of {TIME}. Only δ ≤ 1/P counts, as
    a shorter run can end before anything is deleted.
    """
    long = rows[rows["delta"] <= 1 / rows["population"]]
    quotient = ratio(*(scaled_times(long, 1, scheme=name) for name in ("FUSS-F", "FUSS-R")))
    return about({"FUSS-F / FUSS-R": quotient}, TIME).saying(
        f"With FUDS, FUSS takes {span(quotient)} times as long as with random deletion."
    )


@claim("D6", "XII", figure=FIGURE, main=True)
def fuss_wins(rows: pd.DataFrame) -> Finding:
    """Claim: On the deceptive problem, with random deletion, FUSS clearly outperforms random and
    tournament selection.
    Rule: At every δ that both ran, RAND-R, TOUR2-R and TOUR3-R each take longer than FUSS-R.
    """
    slowdowns = _slowdowns(rows, [(f"{name}-R", "FUSS-R") for name in STANDARD])
    least, most = (float(f"{end(e.value for e in slowdowns.values()):.2g}") for end in (min, max))
    return within(slowdowns, low=1).saying(
        f"The others take {least:,g} to {most:,g} times as long as FUSS to find the optimum."
    )


@claim("D7", "XII")
def less_crossover_helps(rows: pd.DataFrame) -> Finding:
    """Claim: A crossover probability of 0.25 does slightly better than 0.5.
    Rule: The paper names no scheme, so: on average over the schemes tried, 0.25 saves time.
    """
    savings = {
        scheme: saving(times(rows, scheme, crossover=0.25), times(rows, scheme, crossover=0.5))
        for scheme in rows["scheme"].unique()
    }
    average = pooled(savings)
    return better({"average": average}).saying(
        f"With the lower probability the search is {span(average, 'longer', 'shorter')} on "
        f"average, and {span(savings, 'longer', 'shorter')} by scheme."
    )
