"""Section VII's claims about the time to the deceptive optimum.

They are about the limit of small Δ, so an exponent here is fitted over the two narrowest decades
of Δ that a method ran without a capped run.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable

import pandas as pd

from fuo.experiments._statistics import Estimate, mean, ratio, select
from fuo.paper.claims import Finding, about, all_of, claim, exact, of_order, within
from fuo.paper.claims.margins import FORMULA, SLOPE, TIME
from fuo.paper.deceptive import example_fitness, general_fitness, level_volumes
from fuo.paper.scaling import CROSSED, by_width, exponent, pooled, with_methods

DECADES = 2
SMALL = 0.01  # our reading of Δ ≪ 1
FITTED = f"Exponents are fitted over the last {DECADES} decades of Δ."
STANDARD = [name + CROSSED for name in ("PROP-R", "RANK1.5-R", "TOUR2-R", "TOUR3-R")]
FUDS = [name + CROSSED for name in ("RAND-F", "TOUR2-F")]
FUSSX = "FUSS-R" + CROSSED


def _exponents(rows: pd.DataFrame, methods: Iterable[str]) -> dict[str, Estimate]:
    rows = with_methods(rows)
    return {name: exponent(rows, decades=DECADES, method=name) for name in methods}


def _order(rows: pd.DataFrame, methods: Iterable[str], power: int) -> Finding:
    return of_order(_exponents(rows, methods), power)


def _small(rows: pd.DataFrame) -> pd.DataFrame:
    return with_methods(rows[rows["delta"] <= SMALL])


@claim(
    "T1",
    "VII-B to D",
    "Random search takes 1/Δ², and crossover or mutation leaves that order unchanged.",
    rule=f"Over all Δ, random search's mean is within a factor of {TIME} of 1/Δ². Its exponent is "
    f"within {SLOPE} of 2, also with crossover, and also for mutation under RAND-R. {FITTED}",
    figure="extra_theory_random",
)
def t1(rows: pd.DataFrame) -> Finding:
    search = pooled(with_methods(rows), 2, method="random search")
    return all_of(
        {
            "time × Δ²": about(mean(search), TIME),
            "exponent": _order(rows, ["random search", "random search" + CROSSED, "RAND-R"], 2),
        }
    )


@claim(
    "T2",
    "VII-E",
    "Standard selection takes of the order of 1/Δ², even with crossover.",
    rule=f"For each standard scheme, the exponent is within {SLOPE} of 2. {FITTED}",
    figure="extra_theory_standard",
)
def t2(rows: pd.DataFrame) -> Finding:
    return _order(rows, STANDARD, 2)


@claim(
    "T3",
    "VII-F",
    "FUSS with mutation alone takes 4/Δ to 5/Δ.",
    rule=f"Over all Δ ≤ {SMALL}, the mean of time × Δ lies between 4 and 5.",
    figure="extra_theory_fuss",
)
def t3(rows: pd.DataFrame) -> Finding:
    return within({"time × Δ": mean(pooled(_small(rows), 1, method="FUSS-R"))}, 4, 5)


@claim(
    "T4",
    "VII-G",
    "In 2-D, FUSS with crossover still takes of the order of 1/Δ, and gains little from it.",
    rule=f"The exponent is within {SLOPE} of 1. Over all Δ ≤ {SMALL}, the times with and without "
    f"crossover are within a factor of {FORMULA:g}. {FITTED}",
    figure="extra_theory_crossover",
)
def t4(rows: pd.DataFrame) -> Finding:
    crossed, plain = (pooled(_small(rows), 1, method=name) for name in (FUSSX, "FUSS-R"))
    return all_of(
        {
            "exponent": _order(rows, [FUSSX], 1),
            "with / without": about(ratio(crossed, plain), FORMULA),
        }
    )


@claim(
    "T5",
    "VII-H",
    "FUDS with crossover takes of the order of 1/Δ, and with random selection at most P/(2Δ).",
    rule=f"The paper argues an upper bound, so each exponent is at most {1 + SLOPE}; and at every "
    f"Δ the mean of RAND-F is under P/(2Δ). {FITTED}",
    figure="extra_theory_crossover",
)
def t5(rows: pd.DataFrame) -> Finding:
    random = select(rows, scheme="RAND-F")
    shares = {
        f"Δ = {delta:g}": mean(cell).linear(2 * delta / random["population"].iloc[0])
        for delta, cell in by_width(random).items()
    }
    return all_of(
        {
            "exponent": within(_exponents(rows, FUDS), high=1 + SLOPE),
            "time / bound": within(shares, high=1),
        }
    )


@claim(
    "T6",
    "VII-I",
    "In 3-D, random search and standard selection take of the order of 1/Δ³, FUSS 1/Δ², and FUSS "
    "or FUDS with crossover 1/Δ.",
    rule=f"Each exponent is within {SLOPE} of the paper's; that of FUDS, an upper bound, is at "
    f"most {1 + SLOPE}. {FITTED}",
    figure="extra_theory_3d",
)
def t6(rows: pd.DataFrame) -> Finding:
    return all_of(
        {
            "random, 3": _order(rows, ["random search"], 3),
            "standard, 3": _order(rows, ["PROP-R" + CROSSED, "TOUR2-R" + CROSSED], 3),
            "FUSS, 2": _order(rows, ["FUSS-R"], 2),
            "FUSS with crossover, 1": _order(rows, [FUSSX], 1),
            "FUDS, 1": within(_exponents(rows, FUDS), high=1 + SLOPE),
        }
    )


@claim(
    "T7",
    "VII-I",
    "The general formula equals the 2-D example, and in 3-D its levels fill about Δ², Δ², Δ², 1 "
    "and Δ³ of the cube.",
    rule="The two definitions agree on all four kinds of point, and each level's exact volume has "
    "the stated power of Δ.",
    figure="extra_theory_landscape",
)
def t7() -> Finding:
    kinds = dict(
        zip(
            ["neither", "y alone", "x alone", "both"],
            itertools.product([False, True], repeat=2),
            strict=True,
        )
    )
    agree = {name: general_fitness(kind) == example_fitness(kind) for name, kind in kinds.items()}
    delta = 1e-6
    powers = {f: round(math.log(volume, delta)) for f, volume in level_volumes(delta, 3).items()}
    stated = dict(zip(powers, (2, 2, 2, 0, 3), strict=True))
    return all_of(
        {
            "2-D": exact(agree),
            "3-D": exact(
                {f"level {f}": powers[f] == stated[f] for f in powers},
                "the powers are " + ", ".join(map(str, powers.values())),
            ),
        }
    )


@claim(
    "T8",
    "VII-E",
    "Standard selection does not improve on random search, even with crossover.",
    rule="At the narrowest Δ that it ran, each standard scheme's mean time is at least 1/Δ².",
    figure="extra_theory_standard",
)
def t8(rows: pd.DataFrame) -> Finding:
    slowdowns = {}
    for name in STANDARD:
        cells = by_width(with_methods(rows), method=name)
        slowdowns[name] = mean(cells[min(cells)]).linear(min(cells) ** 2, unit="× 1/Δ²")
    return within(slowdowns, low=1)


CLAIMS = (t1, t2, t3, t4, t5, t6, t7, t8)
