"""What the records `final` and `diversity` of a sweep say about its populations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fuo.experiments._statistics import NoRuns, select

MEASURES = {"total": 2, "fit": 3}  # their columns in a run's `diversity`; column 1 is its best


def members(rows: pd.DataFrame, scheme: str | None = None) -> list[np.ndarray]:
    """For each run, the objective of every member of its final population."""
    chosen = select(rows, scheme=scheme) if scheme else rows
    return [np.repeat(final[:, 0], final[:, 1].astype(int)) for final in chosen["final"]]


def quantiles(populations: Sequence[np.ndarray], shares: Sequence[float]) -> np.ndarray:
    """For each share, its quantile in every population."""
    return np.array([np.quantile(population, shares) for population in populations]).T


def curves(rows: pd.DataFrame, scheme: str, measure: str) -> pd.DataFrame:
    """Each run's diversity (a row) when its best first reached each whole value (a column).

    A value that the run never reached is NaN. The columns start where half of the runs have
    started, and end at the last value that half of them reached.
    """
    chosen = select(rows, scheme=scheme)
    records = list(chosen["diversity"])
    first = np.sort([record[0, 1] for record in records])[(len(records) - 1) // 2]
    last = np.sort([record[-1, 1] for record in records])[len(records) // 2]
    values = np.arange(int(first), int(last) + 1)
    table = [
        np.append(record[:, MEASURES[measure]], np.nan)[np.searchsorted(record[:, 1], values)]
        for record in records
    ]
    index = pd.MultiIndex.from_frame(chosen[["instance", "run"]])
    return pd.DataFrame(table, index=index, columns=values)


def gap(rows: pd.DataFrame, a: str, b: str, measure: str) -> pd.Series:
    """For each pair of runs, how much more diverse scheme a is than b at equal best fitness.

    All runs start from the same population, so only the upper half of the stretch that both curves
    cover is averaged. Pairs that do not get that far are left out.
    """
    ours, theirs = curves(rows, a, measure), curves(rows, b, measure)
    shared = ours.columns.intersection(theirs.columns)
    upper = shared[len(shared) // 2 :]
    gaps = (ours[upper] - theirs[upper]).mean(axis=1).dropna()
    if gaps.empty:
        raise NoRuns(f"no runs of {a} and {b} reached the same fitness")
    return gaps
