"""Judging claims under several options, and telling a flipped verdict from a borderline one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

import numpy as np
import pandas as pd

from fuo._errors import InputError
from fuo.paper.claims import Claim, Verdict

RESAMPLES = 20
AGREEMENTS = 1  # resamples in which the two verdicts of a flip may agree

Runs: TypeAlias = pd.DataFrame | tuple[pd.DataFrame, ...]  # what a claim is called with


@dataclass(frozen=True)
class Trial:
    """One claim under our own option of a choice, and under another."""

    choice: str
    option: str
    ours: Verdict
    other: Verdict
    flips: bool


def trials(choice: str, claims: Iterable[Claim], options: Mapping[str, Runs]) -> list[Trial]:
    """Every claim under every option, against the first option, which is ours.

    A verdict flips if it differs from ours, and still does in nearly every bootstrap resample of
    the runs. A verdict near a threshold wavers between resamples, and so does not flip.
    """
    if len(options) < 2:
        raise InputError(f"to vary {choice}, give our own option and at least one other")
    tables = {name: each if isinstance(each, tuple) else (each,) for name, each in options.items()}
    first, *others = tables

    @cache
    def resampled(option: str, number: int) -> list[pd.DataFrame]:
        return [_resample(rows, number) for rows in tables[option]]

    @cache
    def verdict(claim: Claim, option: str, number: int) -> str:
        return claim(*resampled(option, number)).verdict

    found = []
    for claim in claims:
        ours = claim(*tables[first])
        for option in others:
            other = claim(*tables[option])
            pair = partial(verdict, claim, first), partial(verdict, claim, option)
            flips = other.verdict != ours.verdict and _keep_differing(*pair)
            found.append(Trial(choice, option, ours, other, flips))
    return found


def dependence(judged: Iterable[Trial]) -> dict[str, str]:
    """By claim id, the choices that flip its verdict, as `Notebook.mark_dependence` takes them."""
    choices: dict[str, list[str]] = {}
    for claim, choice in dict.fromkeys((t.ours.claim.id, t.choice) for t in judged if t.flips):
        choices.setdefault(claim, []).append(choice)
    return {claim: ", ".join(names) for claim, names in choices.items()}


def equal_budget(rows: pd.DataFrame) -> dict[str, int | None]:
    """Settings that give every run as many generations as these runs took on average."""
    return {"stall": None, "generations": round((rows["evaluations"] / rows["population"]).mean())}


def _keep_differing(a: Callable[[int], str], b: Callable[[int], str]) -> bool:
    agreements = 0
    for number in range(RESAMPLES):
        agreements += a(number) == b(number)
        if agreements > AGREEMENTS:
            return False
    return True


def _resample(rows: pd.DataFrame, number: int) -> pd.DataFrame:
    """The runs drawn with replacement, or the instances if each has one run.

    A run is drawn with all its schemes, and tables of the same runs get the same draw, so pairs
    stay pairs.
    """
    unit = "run" if rows["run"].nunique() > 1 else "instance"
    members = list(rows.groupby(unit).indices.values())
    # The bit generator's raw stream is the part of NumPy's randomness that never changes.
    draws = np.random.SFC64(number).random_raw(len(members)) % np.uint64(len(members))
    drawn = [members[draw] for draw in draws]
    runs = np.repeat(np.arange(len(drawn)), [len(each) for each in drawn])
    return rows.iloc[np.concatenate(drawn)].assign(run=runs)
