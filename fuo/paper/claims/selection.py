"""The claims of sections III to VI about what FUSS and FUDS do to a population.

The tables come from `fuo.paper.populations` and `fuo.paper.hills`.
"""

from __future__ import annotations

import pandas as pd

from fuo.experiments._statistics import Estimate, mean, ratio, select
from fuo.paper.claims import Finding, about, all_of, better, claim, exact, within
from fuo.paper.claims.margins import SHARE
from fuo.paper.hills import BANDS

FIG1 = "fig01_selection_schemes"
LINEAR, MIRROR, CUBE = "3f + 10", "−f", "f³"
MAJORITY = 0.5
TRACE = 0.1  # of an even share: a band with less has all but died out


def final(shares: pd.DataFrame, scheme: str) -> pd.DataFrame:
    """A scheme's last generation: a row per run and a column per level."""
    last = select(shares, scheme=scheme, generation=shares["generation"].max())
    return last.pivot(index="run", columns="level", values="share")


def fullest(shares: pd.DataFrame, schemes: list[str]) -> dict[str, Estimate]:
    """The share of each run's fullest level at the end."""
    return {scheme: mean(final(shares, scheme).max(axis=1)) for scheme in schemes}


@claim(
    "S1",
    "III-D",
    "Repeated FUSS makes the levels equally full, without deletion and with random deletion.",
    rule=f"From a skewed start, every level's mean final share is within a factor {SHARE} of even.",
    figure="extra_convergence_to_uniform",
)
def s1(shares: pd.DataFrame) -> Finding:
    def even(scheme: str) -> Finding:
        levels = final(shares, scheme)
        count = levels.shape[1]
        return about({f"level {k}": mean(levels[k] * count) for k in levels}, SHARE)

    return all_of({f"{scheme}, share over even": even(scheme) for scheme in ("FUSS-N", "FUSS-R")})


@claim(
    "S2",
    "IV-A",
    "An individual's chance under FUSS is inversely proportional to the size of its level.",
    rule="For one individual of each level, chance × level's size × number of levels is within "
    f"a factor {SHARE} of 1.",
    figure=FIG1,
)
def s2(picks: pd.DataFrame) -> Finding:
    levels = select(picks, selection="FUSS").groupby("fitness")
    products = {}
    for fitness, level in levels:
        one = select(level, individual=level["individual"].min())["share"]
        products[f"level {fitness:g}"] = mean(one * level["individual"].nunique() * len(levels))
    return about(products, SHARE)


@claim(
    "S3",
    "IV-B, VI-A",
    "No level takes over under FUSS or FUDS, as one does under standard selection.",
    rule="At the end the fullest level has under half of the population with FUSS or FUDS, and "
    "over half with standard selection and random deletion.",
    figure="extra_takeover",
)
def s3(shares: pd.DataFrame) -> Finding:
    schemes = list(shares["scheme"].unique())
    uniform = [s for s in schemes if s.startswith("FUSS") or s.endswith("-F")]
    standard = [s for s in schemes if s not in uniform]
    return all_of(
        {
            "fullest level's share": within(fullest(shares, uniform), high=MAJORITY),
            "standard": within(fullest(shares, standard), low=MAJORITY),
        }
    )


@claim(
    "S4",
    "IV-F, VI-D",
    "Scaling and shifting fitness changes neither FUSS nor FUDS; for FUSS the scale may be "
    "negative.",
    rule=f"Under the same seed, {LINEAR} changes no decision. Under {MIRROR}, every individual's "
    f"chance is within a factor {SHARE} of what it was.",
    figure="extra_transformations",
)
def s4(changes: pd.DataFrame, picks: dict[str, pd.DataFrame]) -> Finding:
    before, after = (
        picks[name].pivot(index="run", columns="individual", values="share")
        for name in ("f", MIRROR)
    )
    mirrored = {f"individual {i + 1}": ratio(after[i], before[i]) for i in before}
    return all_of(
        {
            LINEAR: _changes(changes, LINEAR, same=["FUSS", "FUDS"], other=[]),
            f"{MIRROR}, ratio of chances": about(mirrored, SHARE),
        }
    )


@claim(
    "S7",
    "IV-A, IV-C",
    "FUSS favours the fit where they are rare, and the unfit where those are.",
    rule="Parents are fitter than the population on average if its levels thin out upwards, and "
    "less fit if they thin out downwards.",
)
def s7(fit_rare: pd.DataFrame, unfit_rare: pd.DataFrame) -> Finding:
    gains = {
        "rise, fit rare": pressure(fit_rare),
        "fall, unfit rare": pressure(unfit_rare).linear(-1),
    }
    return better(gains)


def pressure(picks: pd.DataFrame) -> Estimate:
    """By how much FUSS's parents are fitter than the population, on average."""
    fuss = select(picks, selection="FUSS")
    parents = (fuss["share"] * fuss["fitness"]).groupby(fuss["run"]).sum()
    return mean(parents - fuss["fitness"].mean())


@claim(
    "S8",
    "III-F, VI-B",
    "With mutation, all fitness levels stay occupied under FUSS and FUDS, but not under standard "
    "selection.",
    rule=f"On the three hills, the emptiest of {BANDS} bands of fitness ends with at least "
    f"{TRACE:g} of an even share under FUSS-R and TOUR2-F, and with less under TOUR2-R.",
    figure="fig03_evolution",
)
def s8(endings: pd.DataFrame) -> Finding:
    def emptiest(*schemes: str) -> dict[str, Estimate]:
        return {s: mean(select(endings, scheme=s)["emptiest"] * BANDS) for s in schemes}

    return all_of(
        {
            "share over even": within(emptiest("FUSS-R", "TOUR2-F"), low=TRACE),
            "standard": within(emptiest("TOUR2-R"), high=TRACE),
        }
    )


@claim(
    "S9",
    "IV-F, VI-D",
    "A non-linear rising transformation changes FUSS, FUDS and proportionate selection, but not "
    "tournament, ranking or truncation.",
    rule=f"Under the same seed, {CUBE} changes decisions of the first three and none of the rest.",
    figure="extra_transformations",
)
def s9(changes: pd.DataFrame) -> Finding:
    ranked = [name for name in changes if name.startswith(("TOUR", "RANK", "TRUNC"))]
    return _changes(changes, CUBE, same=ranked, other=["FUSS", "FUDS", "PROP"])


def _changes(changes: pd.DataFrame, label: str, same: list[str], other: list[str]) -> Finding:
    row = changes.loc[label]
    checks = {name: (row[name] == 0) == (name in same) for name in other + same}
    return exact(checks, "changed " + ", ".join(f"{name} {row[name]:.0f} %" for name in checks))


CLAIMS = (s1, s2, s3, s4, s7, s8, s9)
