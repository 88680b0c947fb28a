"""Section XIV's claims about set covering.

A saving is the per cent by which one mean cost is below another. A column `optimum` in the rows
reveals ceilings: settings that nearly always reach it cannot be told apart, and stay open.
"""

from __future__ import annotations

import pandas as pd

from fuo.experiments._statistics import (
    Estimate,
    best_size_shift,
    difference,
    excess,
    sample,
    saving,
    select,
    tournaments,
)
from fuo.paper.claims import Finding, all_of, better, claim, equal, no_worse, within
from fuo.paper.claims._contrasts import (
    average,
    deletion_gains,
    gap_narrowing,
    populations,
    tuned,
    worst,
)
from fuo.paper.claims.margins import COST

FIG9 = "fig09_set_covering"
MARGIN = f"{COST:g} %"
SMALL, LARGE = (250, 500), (1000, 5000)


def _lead_over(fuss: str, rows: pd.DataFrame) -> dict[str, Estimate]:
    """What tuned TOURx-R saves over a FUSS scheme at the small populations."""
    groups = populations(rows, SMALL).items()
    return {name: saving(tuned(group, "R"), sample(group, fuss)) for name, group in groups}


def _effects(rows: pd.DataFrame) -> dict[str, Estimate]:
    """The savings that make up the picture of one instance at one population."""
    fuds, random = (average(tournaments(rows, deletion).values()) for deletion in "FR")
    return {
        "TOURx-F over TOURx-R": saving(fuds, random),
        "FUSS-F over FUSS-R": saving(sample(rows, "FUSS-F"), sample(rows, "FUSS-R")),
        "tuned TOURx-R over FUSS-R": saving(tuned(rows, "R"), sample(rows, "FUSS-R")),
    }


@claim(
    "C1",
    "XIV",
    "FUDS beats random deletion for every selection and population.",
    rule="In each setting FUDS's saving over random deletion is positive.",
    figure=FIG9,
)
def c1(rows: pd.DataFrame) -> Finding:
    return better(deletion_gains(rows, saving), COST)


@claim(
    "C2",
    "XIV",
    "FUSS-R trails the tuned tournament at populations 250 and 500, and matches it at 1000 and "
    "5000.",
    rule="Tuned TOURx-R's saving over FUSS-R is positive at the small populations. At the large "
    f"ones FUSS-R's saving over it is above -{MARGIN}. The size is tuned on other runs than those "
    "that judge it.",
    figure=FIG9,
)
def c2(rows: pd.DataFrame) -> Finding:
    large = populations(rows, LARGE).items()
    level = {name: saving(sample(g, "FUSS-R"), tuned(g, "R")) for name, g in large}
    return all_of(
        {"Trails": better(_lead_over("FUSS-R", rows), COST), "Matches": no_worse(level, COST)}
    )


@claim(
    "C3",
    "XIV",
    "Under random deletion the best tournament size grows with the population.",
    rule="At populations 1000 and 5000 the best size exceeds that at 250 by at least a half (sizes "
    "that tie are averaged). Intervals are by bootstrap.",
    figure=FIG9,
)
def c3(rows: pd.DataFrame) -> Finding:
    before = tournaments(rows, "R", population=SMALL[0])
    shifts = {
        name: best_size_shift(before, tournaments(group, "R"), minimize=True)
        for name, group in populations(rows, LARGE).items()
    }
    return within(shifts, low=0.5)  # not `better`: sizes that tie at a ceiling can fake a shift


@claim(
    "C4",
    "XIV",
    "At populations 1000 and 5000 the worst tournament size under FUDS equals the best under "
    "random deletion.",
    rule=f"The worst TOURx-F's saving over tuned TOURx-R is within ±{MARGIN}. Both sizes are "
    "picked on other runs than those that judge them.",
    figure=FIG9,
)
def c4(rows: pd.DataFrame) -> Finding:
    groups = populations(rows, LARGE).items()
    return equal({name: saving(worst(g, "F"), tuned(g, "R")) for name, g in groups}, COST)


@claim(
    "C5",
    "XIV",
    "Other instances of the collection behave as scp42 does.",
    rule="We take three savings: FUDS's for the average tournament, FUDS's for FUSS, and tuned "
    "TOURx-R's over FUSS-R. Each that is clear on scp42 at some population has the same sign there "
    "on the other instances. The evidence counts that sign as positive.",
    figure="extra_set_covering_other_instances",
)
def c5(rows: pd.DataFrame, others: pd.DataFrame) -> Finding:
    agreement = {}
    for (instance, size), group in others.groupby(["instance", "population"], sort=False):
        effects = _effects(group)
        for name, expected in _effects(select(rows, population=size)).items():
            low, high = expected.interval()
            if low > 0 or high < 0:
                signed = effects[name].linear(1 if low > 0 else -1, unit="%")
                agreement[f"{name}, {instance}, P = {size}"] = signed
    return better(agreement, COST)


@claim(
    "C6",
    "XIV",
    "Tournament size must be tuned under random deletion, and matters less under FUDS.",
    rule="At each population the best TOURx-R's saving over the worst is positive, and the gap in "
    "cost between the worst and the best size is smaller under FUDS.",
    figure=FIG9,
)
def c6(rows: pd.DataFrame) -> Finding:
    tuning, narrowing = {}, {}
    for name, group in populations(rows).items():
        tuning[name] = saving(tuned(group, "R"), worst(group, "R"))
        narrowing[name] = gap_narrowing(group)
    return all_of({"Tuning saves": better(tuning, COST), "Gap narrows by": better(narrowing)})


@claim(
    "C7",
    "XIV",
    "At populations 250 and 500 FUSS-R beats only very small and very large tournaments, and even "
    "FUSS-F trails the tuned one.",
    rule="FUSS-R's saving over TOUR2-R and over TOUR16-R is positive, and so is tuned TOURx-R's "
    "over FUSS-F. C2 tests that FUSS-R loses in between.",
    figure=FIG9,
)
def c7(rows: pd.DataFrame) -> Finding:
    extremes = {
        f"{scheme}, {name}": saving(sample(group, "FUSS-R"), sample(group, scheme))
        for name, group in populations(rows, SMALL).items()
        for scheme in ("TOUR2-R", "TOUR16-R")
    }
    return all_of(
        {
            "FUSS-R beats": better(extremes, COST),
            "FUSS-F trails": better(_lead_over("FUSS-F", rows), COST),
        }
    )


@claim(
    "C8",
    "XIV",
    "More crossover and less mutation than the default helps, above all at low selection "
    "intensity.",
    rule="Under each deletion, probabilities of 0.8 and 0.2 save cost over 0.5 and 0.5 for the "
    "average tournament, and take more off the smallest tournament than off the largest.",
    figure="extra_set_covering_crossover",
)
def c8(rows: pd.DataFrame) -> Finding:
    helps, most = {}, {}
    for deletion in "RF":
        more, default = (tournaments(rows, deletion, crossover=share) for share in (0.8, 0.5))
        helps[f"TOURx-{deletion}"] = saving(average(more.values()), average(default.values()))
        ends = (excess(default[size], more[size]) for size in (min(more), max(more)))
        most[f"TOURx-{deletion}"] = difference(*ends)
    return all_of({"Saving": better(helps, COST), "More at low intensity": better(most)})


CLAIMS = (c1, c2, c3, c4, c5, c6, c7, c8)
