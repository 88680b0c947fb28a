"""The claims of sections IX and X: worst-case slowdowns, and the scale-independent compromises.

A slowdown is a scheme's mean time over that of the standard selection which IX-A assumes, where
a better individual takes over at once. Truncation to the fittest 0.1 % does just that.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import pandas as pd

from fuo.experiments._statistics import Estimate, mean, ratio, slope, times
from fuo.paper.claims import Finding, about, all_of, better, claim, exact, of_order, within
from fuo.paper.claims.margins import FORMULA, SHARE, SLOPE
from fuo.paper.claims.selection import MAJORITY, final, fullest
from fuo.paper.scale_laws import equation_1

STANDARD = "TRUNC0.1"
SLOWDOWN, CONTINUOUS, BOUNDS = "extra_slowdown", "extra_continuous_slowdown", "extra_bounds"


def slowdown(rows: pd.DataFrame, scheme: str, levels: int) -> Estimate:
    """Against standard selection without deletion in the pure model, else with random deletion."""
    standard = f"{STANDARD}-{'N' if scheme.endswith('-N') else 'R'}"
    return ratio(times(rows, scheme, levels=levels), times(rows, standard, levels=levels))


def exponent(rows: pd.DataFrame, scheme: str) -> Estimate:
    """The power of |F| with which a slowdown of the pure model grows."""
    own, standard = (
        slope({n: times(rows, name, levels=n) for n in _levels(rows)})
        for name in (scheme, f"{STANDARD}-N")
    )
    value = own.value - standard.value

    def limits(confidence: float) -> tuple[float, float]:
        reach = math.hypot(*(fit.limits(confidence)[1] - fit.value for fit in (own, standard)))
        return value - reach, value + reach

    return Estimate(value, min(own.runs, standard.runs), limits)


def _levels(rows: pd.DataFrame) -> list[int]:
    return sorted(rows["levels"].unique())


def _over(rows: pd.DataFrame, scheme: str, bound: Callable[[int], float]) -> dict[str, Estimate]:
    return {f"F = {n}": slowdown(rows, scheme, n).linear(1 / bound(n)) for n in _levels(rows)}


def _power(rows: pd.DataFrame, scheme: str, power: int) -> dict[str, Finding]:
    name = scheme.removesuffix("-N")
    return {
        f"{name}, slowdown over F{'²' * (power - 1)}": within(
            _over(rows, scheme, lambda n: n**power), high=1
        ),
        f"{name}, exponent": of_order(exponent(rows, scheme), power),
    }


def _bounds(table: pd.DataFrame, *equations: int) -> Finding:
    chosen = table[table["equation"].isin(equations)]
    holds = chosen.groupby(["equation", "quantity"], sort=False)["holds"].all()
    sizes = chosen["levels"]
    return exact(
        {f"({equation}) {name}": held for (equation, name), held in holds.items()},
        f"at {sizes.nunique()} values of F from {sizes.min()} to {sizes.max()}",
    )


@claim(
    "I1",
    "IX-A",
    "FUSS is at most F times slower than standard selection, and a unimodal problem shows it.",
    rule=f"In the pure model the slowdown is at most F, and its exponent is 1 ± {SLOPE}.",
    figure=SLOWDOWN,
)
def i1(rows: pd.DataFrame) -> Finding:
    return all_of(_power(rows, "FUSS-N", 1))


@claim(
    "I2",
    "IX-B",
    "With crossover, independent pairs can cost a factor F², dependent pairs only F.",
    rule=f"The slowdowns are at most F² and F, and their exponents are 2 and 1 ± {SLOPE}.",
    figure=SLOWDOWN,
)
def i2(rows: pd.DataFrame) -> Finding:
    return all_of(_power(rows, "IPAIR-N", 2) | _power(rows, "DPAIR-N", 1))


@claim(
    "I3",
    "IX-C",
    "The bounds on equation (1) hold.",
    rule="The bounds on c and both floors on p(f) are computed, for every level, at each F.",
    figure=BOUNDS,
)
def i3(table: pd.DataFrame) -> Finding:
    return _bounds(table, 1)


@claim(
    "I4",
    "IX-D, IX-E",
    "The bounds on equations (2) and (3) hold, and the marginal of (3) is uniform.",
    rule="The sum, the marginals and the three floors are computed, for every pair, at each F.",
    figure=BOUNDS,
)
def i4(table: pd.DataFrame) -> Finding:
    return _bounds(table, 2, 3)


@claim(
    "I5",
    "X-B",
    "With continuous fitness and a constant population P, FUSS is at most about P times slower.",
    rule=f"The slowdown is at most {FORMULA:g} P, at every P and height of the unimodal problem, "
    "with random deletion and with FUDS.",
    figure=CONTINUOUS,
)
def i5(rows: pd.DataFrame) -> Finding:
    def bounded(scheme: str) -> Finding:
        ratios = {
            f"P = {size}, height {n}": slowdown(group, scheme, n).linear(1 / size)
            for size, group in rows.groupby("population")
            for n in _levels(group)
        }
        return within(ratios, high=FORMULA)

    return all_of({f"{s}, slowdown over P": bounded(s) for s in ("FUSS-R", "FUSS-F")})


@claim(
    "I6",
    "X-B",
    "With continuous fitness and no deletion, FUSS takes at most about half the square of "
    "standard selection's time.",
    rule=f"The time over that bound is at most {FORMULA:g}, at every height.",
    figure=CONTINUOUS,
)
def i6(rows: pd.DataFrame) -> Finding:
    ratios = {}
    for n in _levels(rows):
        squares = times(rows, f"{STANDARD}-N", levels=n).values ** 2
        ratios[f"height {n}"] = ratio(times(rows, "FUSS-N", levels=n), squares / 2)
    return within(ratios, high=FORMULA)


@claim(
    "I7",
    "IX-C, IX-E",
    "Scale-independent selection loses only a factor of order ln F to standard selection, and "
    "its pairs no more than that to dependent pairs.",
    rule=f"SI's slowdown is within a factor {FORMULA:g} of ln F. SIPAIR takes at most 2 ln F "
    "times as long as DPAIR, which is the paper's floor on the chances.",
    figure=SLOWDOWN,
)
def i7(single: pd.DataFrame, pairs: pd.DataFrame) -> Finding:
    losses = {
        f"F = {n}": ratio(
            times(pairs, "SIPAIR-N", levels=n), times(pairs, "DPAIR-N", levels=n)
        ).linear(1 / (2 * math.log(n)))
        for n in _levels(pairs)
    }
    return all_of(
        {
            "SI, slowdown over ln F": about(_over(single, "SI-N", math.log), FORMULA),
            "SIPAIR, loss over 2 ln F": within(losses, high=1),
        }
    )


@claim(
    "I8",
    "IX-B",
    "Crossing parents of different fitness pays on the deceptive function.",
    rule="Dependent pairs take longer than independent pairs, at every width.",
    figure="extra_deceptive_compromise",
)
def i8(rows: pd.DataFrame) -> Finding:
    gains = {
        f"Δ = {delta:g}": ratio(times(group, "DPAIR-N"), times(group, "IPAIR-N")).linear(
            100, -100, "%"
        )
        for delta, group in rows.groupby("delta")
    }
    return better(gains)


@claim(
    "I9",
    "IX-C, IX-F",
    "Scale-independent selection and deletion both bias the population toward the fittest level, "
    "and neither lets it take over.",
    rule=f"Every level's mean final share is within a factor {SHARE} of equation (1), and the "
    "fullest level has under half of the population.",
    figure="extra_scale_independent_selection",
)
def i9(shares: pd.DataFrame) -> Finding:
    schemes, parts = list(shares["scheme"].unique()), {}
    for scheme in schemes:
        levels = final(shares, scheme)
        curve = equation_1(levels.shape[1])
        ratios = {f"level {k}": mean(levels[k] / curve[k - 1]) for k in levels}
        parts[f"{scheme}, share over equation (1)"] = about(ratios, SHARE)
    parts["fullest level's share"] = within(fullest(shares, schemes), high=MAJORITY)
    return all_of(parts)


CLAIMS = (i1, i2, i3, i4, i5, i6, i7, i8, i9)
