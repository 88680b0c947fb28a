"""Experiments on how the time to the deceptive optimum grows as its features narrow."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd

from fuo.experiments._statistics import Estimate, Sample, select, slope, times
from fuo.problems import Deceptive

if TYPE_CHECKING:
    from fuo.paper.notebook import Notebook

CROSSED = " + crossover"


def narrowing(widest: float, narrowest: float, **options: Any) -> list[Deceptive]:
    """Deceptive problems with the widths 0.5, 0.2, 0.1, 0.05, ... that lie in this range."""
    widths = (float(f"{digit}e-{power}") for power in range(1, 13) for digit in (5, 2, 1))
    return [Deceptive(width, **options) for width in widths if narrowest <= width <= widest]


def until_capped(
    nb: Notebook, experiment: str, problems: Iterable[Any], scheme: str, **settings: Any
) -> pd.DataFrame:
    """Sweep ever harder problems, up to the first one that caps a run."""
    frames = []
    for problem in problems:
        frames.append(nb.sweep(experiment, problem, scheme, **settings))
        if (frames[-1]["stop"] != "target").any():
            break
    return pd.concat(frames, ignore_index=True)


def by_width(rows: pd.DataFrame, scheme: str | None = None, **where: Any) -> dict[float, Sample]:
    """One setting's times at each width that was run, widest first."""
    chosen = select(rows, **({"scheme": scheme} if scheme else {}), **where)
    return {delta: times(chosen, delta=delta) for delta in sorted(set(chosen["delta"]))[::-1]}


def exponent(
    rows: pd.DataFrame, scheme: str | None = None, decades: float = math.inf, **where: Any
) -> Estimate:
    """The power of 1/Δ, fitted over the last so many decades of Δ without a capped run."""
    cells = by_width(rows, scheme, **where)
    known = {delta: cell for delta, cell in cells.items() if not cell.censored.any()}
    widest = min(known, default=1) * 10**decades * (1 + 1e-9)
    return slope({1 / delta: cell for delta, cell in known.items() if delta <= widest})


def pooled(rows: pd.DataFrame, power: int, scheme: str | None = None, **where: Any) -> Sample:
    """One setting's times in units of 1 / Δ^power, with the runs of all widths together."""
    scaled = rows.assign(evaluations=rows["evaluations"] * rows["delta"] ** power)
    return times(scaled, scheme, **where)


def with_methods(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a column `method`, such as "random search" or "FUSS-R + crossover"."""
    names = rows["scheme"].where(rows["redraw"] == "one", "random search")
    return rows.assign(method=names.where(rows["crossover"] == 0, names + CROSSED))
