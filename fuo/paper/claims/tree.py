"""Section VIII's claims about the fitness tree. F is the number of steps to the top.

The rows come from `walks`, `race` and `census` in fuo.paper.tree, on any trees. The paper's times
are expected values, which it calls rules of thumb, so the rules compare means within a factor.
"""

from __future__ import annotations

import pandas as pd

from fuo.experiments._statistics import Estimate, mean, median, proportion, select, times
from fuo.paper.claims import Finding, about, all_of, claim, within
from fuo.paper.claims.margins import FORMULA
from fuo.paper.tree import FUDS, FUSS, PARAMETERS, PATIENCE, STANDARD, WALK, walk_time

ABOUT = f"On every tree, the mean time is within a factor of {FORMULA:g} of the formula."
MUCH = 100  # our reading of "much faster"


def _settings(rows: pd.DataFrame, scheme: str) -> dict[str, pd.DataFrame]:
    """A scheme's runs on each tree, each once, named by the parameters that vary."""
    columns = [*PARAMETERS, "population"]
    runs = select(rows, scheme=scheme).drop_duplicates([*columns, "run"])
    settings = {}
    for _, group in runs.groupby(columns):
        first = group.iloc[0]
        values = dict(zip("FsbpqP", first[columns] - [1, 0, 0, 0, 0, 0], strict=True))
        varying = [n for n, c in zip(values, columns, strict=True) if runs[c].nunique() > 1]
        settings[" ".join(f"{name}={values[name]:g}" for name in varying)] = group
    return settings


def _to_formula(rows: pd.DataFrame, scheme: str) -> dict[str, Estimate]:
    return {
        name: mean(times(group)).linear(1 / group["formula"].iloc[0], unit="× formula")
        for name, group in _settings(rows, scheme).items()
    }


@claim(
    "F1",
    "VIII-D",
    "A random walk on the tree takes about (b/p)^F.",
    rule=ABOUT,
    figure="extra_tree_walk",
)
def f1(rows: pd.DataFrame) -> Finding:
    return about(_to_formula(rows, WALK), FORMULA)


@claim("F2", "VIII-E", "FUSS takes about ½F²sb/p.", rule=ABOUT, figure="extra_tree_fuss")
def f2(rows: pd.DataFrame) -> Finding:
    return about(_to_formula(rows, FUSS), FORMULA)


@claim(
    "F3",
    "VIII-F",
    "FUDS with the half-elitist selection takes about 2Fsb/p.",
    rule=ABOUT,
    figure="extra_tree_fuds",
)
def f3(rows: pd.DataFrame) -> Finding:
    return about(_to_formula(rows, FUDS), FORMULA)


@claim(
    "F4",
    "VIII-G",
    "Standard selection takes at least about FPb/p, and may never finish.",
    rule=f"On every tree, the mean time of {STANDARD} is at least 1/{FORMULA:g} of the formula. "
    f"Over all trees, more than one run in a hundred is unfinished at {PATIENCE} times it.",
    figure="extra_tree_standard",
)
def f4(rows: pd.DataFrame) -> Finding:
    stops = pd.concat(_settings(rows, STANDARD).values())["stop"]
    unfinished = proportion((stops != "target").sum(), len(stops))
    return all_of(
        {
            "at least": within(_to_formula(rows, STANDARD), low=1 / FORMULA),
            "unfinished": within(unfinished.linear(100, unit="%"), low=1),
        }
    )


@claim(
    "F5",
    "VIII-E, F",
    "Under FUSS and FUDS the species fill a level about evenly, as both formulas assume.",
    rule=f"On every level, the promising species' mean share is within a factor of {FORMULA:g} "
    f"of 1/s, and the commonest species' is at most {FORMULA:g}/s.",
    figure="extra_tree_evenness",
)
def f5(census: pd.DataFrame) -> Finding:
    def shares(column: str) -> dict[str, Estimate]:
        return {
            f"{scheme} q={q:g} level {level}": mean(group[column] * group["species"]).linear(
                1, unit="× 1/s"
            )
            for (scheme, q, level), group in census.groupby(["scheme", "q", "level"])
        }

    return all_of(
        {
            "promising": about(shares("promising"), FORMULA),
            "commonest": within(shares("commonest"), high=FORMULA),
        }
    )


@claim(
    "F6",
    "VIII-H",
    "On the tree, FUSS and FUDS can be much faster than a random walk.",
    rule=f"The median time of each is under 1/{MUCH} of the walk's exact mean.",
    figure="extra_tree_falling",
)
def f6(rows: pd.DataFrame) -> Finding:
    parts = {}
    for scheme in (FUSS, FUDS):
        for name, group in _settings(rows, scheme).items():
            walk = walk_time(group.iloc[0])
            label = f"{scheme} {name}".strip() + f", against {walk:.1e} evaluations"
            parts[label] = within(median(times(group)), high=walk / MUCH)
    return all_of(parts)


CLAIMS = (f1, f2, f3, f4, f5, f6)
