"""Section XV's claims about the shape and the diversity of populations on MAX-SAT.

Diversity is the mean Hamming distance in bits, and schemes are compared at equal best fitness.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fuo.engine._run import FIT_WITHIN
from fuo.experiments._statistics import Estimate, difference, mean, sample
from fuo.paper.claims import Finding, about, all_of, better, claim, equal, no_worse, within
from fuo.paper.claims.margins import CLAUSES, DIVERSITY, SHARE
from fuo.paper.diversity import curves, gap, members, quantiles

FIG11, FIG12 = "fig11_final_populations", "fig12_diversity"
MARGIN = f"{DIVERSITY:g} bits"
TOURNAMENTS = ("TOUR3", "TOUR12")
NARROW = 15  # clauses: a tenth of FUDS's range
HARDLY_ANY = 2  # per cent of a population
LAST = 5  # clauses at the end of a curve, over which it should have settled


def _gaps(
    rows: pd.DataFrame, measure: str, pairs: Iterable[tuple[str, str]]
) -> dict[str, Estimate]:
    return {f"{a} minus {b}": mean(gap(rows, a, b, measure)) for a, b in pairs}


def _fuds_adds(rows: pd.DataFrame, measure: str, selections: Iterable[str]) -> dict[str, Estimate]:
    return _gaps(rows, measure, [(f"{name}-F", f"{name}-R") for name in selections])


def _at_end(rows: pd.DataFrame, scheme: str, measure: str) -> Estimate:
    return mean(curves(rows, scheme, measure).iloc[:, -1].dropna())


def _fall(curve: pd.DataFrame) -> Estimate:
    return mean((curve.iloc[:, 0] - curve.iloc[:, -1]).dropna())


def _flatness(populations: list[np.ndarray]) -> Estimate:
    """The width of the middle half over that of the middle 90 %: 1 if flat, 0.74 for a bell."""
    bottom, lower, upper, top = quantiles(populations, [0.05, 0.25, 0.75, 0.95])
    return mean((upper - lower) / np.maximum(top - bottom, 1) * 0.9 / 0.5)


def _fit_share(rows: pd.DataFrame, scheme: str) -> list[float]:
    return [100 * np.mean(each >= each.max() - FIT_WITHIN) for each in members(rows, scheme)]


@claim(
    "V1",
    "XV",
    "TOUR4-R ends in a narrow band. TOUR4-F ends flat, with hardly anyone under 550 clauses. FUSS "
    "spreads both ways, and FUSS-F is flat.",
    rule=f"Narrow: the middle 90 % of a population span at most {NARROW} clauses. Flat: the middle "
    f"half takes its due part of that span, within a factor of {SHARE:g}. Hardly anyone: at most "
    f"{HARDLY_ANY} %. Spreads: both ends of the span lie outside the first generation's.",
    figure=FIG11,
)
def v1(rows: pd.DataFrame, start: pd.DataFrame) -> Finding:
    ends = [0.05, 0.95]
    bottom, top = quantiles(members(rows, "TOUR4-R"), ends)
    under = [100 * np.mean(each < 550) for each in members(rows, "TOUR4-F")]
    first_low, first_high = quantiles(members(start), ends)
    spread = {}
    for scheme in ("FUSS-R", "FUSS-F"):
        low, high = quantiles(members(rows, scheme), ends)
        spread[f"{scheme} down"] = difference(first_low, low)
        spread[f"{scheme} up"] = difference(high, first_high)
    flatness = {scheme: _flatness(members(rows, scheme)) for scheme in ("TOUR4-F", "FUSS-F")}
    return all_of(
        {
            "Span of TOUR4-R": within(mean(top - bottom), high=NARROW),
            "Flatness": about(flatness, SHARE),
            "Per cent of TOUR4-F under 550": within(mean(under), high=HARDLY_ANY),
            "Spread": better(spread, CLAUSES),
        }
    )


@claim(
    "V2",
    "XV",
    "Total diversity falls under TOURx-R, faster for size 12 than 3, and settles near 50 under "
    "FUSS-R.",
    rule="Both tournaments' curves end below their start, and TOUR3-R's is above TOUR12-R's. "
    f"FUSS-R's ends within {MARGIN} of 50, and moves less than that over its last {LAST} clauses.",
    figure=FIG12,
)
def v2(rows: pd.DataFrame) -> Finding:
    falls = {f"{name}-R": _fall(curves(rows, f"{name}-R", "total")) for name in TOURNAMENTS}
    late = curves(rows, "FUSS-R", "total").iloc[:, -LAST - 1 :]
    return all_of(
        {
            "Falls": better(falls, DIVERSITY),
            "Faster": better(_gaps(rows, "total", [("TOUR3-R", "TOUR12-R")]), DIVERSITY),
            "FUSS-R's end": within(
                _at_end(rows, "FUSS-R", "total"), 50 - DIVERSITY, 50 + DIVERSITY
            ),
            "Its late fall": equal(_fall(late), DIVERSITY),
        }
    )


@claim(
    "V3",
    "XV",
    "FUDS lifts the tournaments' total diversity, to above that of FUSS-F.",
    rule="For TOUR3 and TOUR12, total diversity under FUDS exceeds that under random deletion, and "
    "that of FUSS-F.",
    figure=FIG12,
)
def v3(rows: pd.DataFrame) -> Finding:
    above = _gaps(rows, "total", [(f"{name}-F", "FUSS-F") for name in TOURNAMENTS])
    lifts = _fuds_adds(rows, "total", TOURNAMENTS)
    return all_of({"Lifts": better(lifts, DIVERSITY), "Above": better(above, DIVERSITY)})


@claim(
    "V4",
    "XV",
    "FUDS barely changes the diversity among the fit.",
    rule=f"For TOUR3, TOUR12 and FUSS, the change is within ±{MARGIN}.",
    figure=FIG12,
)
def v4(rows: pd.DataFrame) -> Finding:
    return equal(_fuds_adds(rows, "fit", (*TOURNAMENTS, "FUSS")), DIVERSITY)


@claim(
    "V5",
    "XV",
    "Diversity among the fit is lower under FUSS than under TOUR12.",
    rule="Under each deletion, TOUR12's diversity among the fit exceeds FUSS's.",
    figure=FIG12,
)
def v5(rows: pd.DataFrame) -> Finding:
    return better(_gaps(rows, "fit", [(f"TOUR12-{d}", f"FUSS-{d}") for d in "RF"]), DIVERSITY)


@claim(
    "V6",
    "XV",
    "Runs get stuck when diversity among the fit falls to between 12 and 17.",
    rule="Each scheme's curve of diversity among the fit ends between 12 and 17 bits.",
    figure=FIG12,
)
def v6(rows: pd.DataFrame) -> Finding:
    return within({name: _at_end(rows, name, "fit") for name in rows["scheme"].unique()}, 12, 17)


@claim(
    "V7",
    "XV",
    "TOUR3 keeps more diversity among the fit than TOUR12.",
    rule="Under each deletion, TOUR3's diversity among the fit exceeds TOUR12's.",
    figure=FIG12,
)
def v7(rows: pd.DataFrame) -> Finding:
    return better(_gaps(rows, "fit", [(f"TOUR3-{d}", f"TOUR12-{d}") for d in "RF"]), DIVERSITY)


@claim(
    "V8",
    "XV",
    "FUDS has little effect on FUSS's total diversity.",
    rule=f"The change is within ±{MARGIN}.",
    figure=FIG12,
)
def v8(rows: pd.DataFrame) -> Finding:
    return equal(_fuds_adds(rows, "total", ["FUSS"]), DIVERSITY)


@claim(
    "V9",
    "XV",
    "The total diversity that FUDS adds brings the tournaments no better solutions.",
    rule="For TOUR3 and TOUR12, random deletion's gain over FUDS in satisfied clauses is above "
    f"-{CLAUSES:g}.",
    figure=FIG12,
)
def v9(rows: pd.DataFrame) -> Finding:
    gains = {s: difference(sample(rows, f"{s}-R"), sample(rows, f"{s}-F")) for s in TOURNAMENTS}
    return no_worse(gains, CLAUSES)


@claim(
    "V10",
    "XV, XVI",
    "Under FUSS relatively few individuals are fit.",
    rule=f"Under each deletion, the per cent of the final population within {FIT_WITHIN} clauses "
    "of its fittest is higher for TOUR4 than for FUSS.",
    figure=FIG11,
)
def v10(rows: pd.DataFrame) -> Finding:
    pairs = [(f"TOUR4-{deletion}", f"FUSS-{deletion}") for deletion in "RF"]
    return better(
        {f"{a} minus {b}": difference(_fit_share(rows, a), _fit_share(rows, b)) for a, b in pairs}
    )


CLAIMS = (v1, v2, v3, v4, v5, v6, v7, v8, v9, v10)
