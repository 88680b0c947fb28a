"""Notebook 10: how the effects and the claims move when one choice is made otherwise."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd

from fuo.analysis.claims import Claim
from fuo.analysis.contrasts import Gain, deletion_gains, tuned
from fuo.analysis.rules import turns
from fuo.analysis.statistics import Estimate, Sample, sample

Option = tuple[str, str]  # a choice, and the way in which it is made
OURS: Option = ("", "As in the other notebooks")


def equal_budget(rows: pd.DataFrame) -> dict[str, Any]:
    """Settings that give every run as many generations as these runs took on average."""
    return {"stall": None, "generations": round((rows["evaluations"] / rows["population"]).mean())}


def effects(
    runs: Mapping[Option, pd.DataFrame],
    gain: Gain,
    best: Callable[[pd.DataFrame, str], Sample] = tuned,
) -> dict[str, dict[str, Estimate]]:
    """The four effects that the main claims rest on, each under every option."""
    panels: dict[str, dict[str, Estimate]] = {}
    for (_, option), rows in runs.items():
        by_fuds = deletion_gains(rows, gain, ["TOUR2", "TOUR12"])
        found = {f"FUDS under {selection}": each for selection, each in by_fuds.items()}
        for fuss in ("FUSS-R", "FUSS-F"):
            found[f"{fuss} over tuned"] = gain(sample(rows, fuss), best(rows, "R"))
        for title, estimate in found.items():
            panels.setdefault(title, {})[option] = estimate
    return panels


def turning(
    claims: Iterable[Claim], runs: Mapping[Option, pd.DataFrame]
) -> dict[Claim, list[Option]]:
    """For each claim, the options under which it surely comes out otherwise than under ours."""
    found = {}
    for claim in claims:
        ours = claim(runs[OURS])
        found[claim] = [option for option, rows in runs.items() if turns(ours, claim(rows))]
    return found


def dependence(turned: Mapping[Claim, list[Option]]) -> dict[str, str]:
    """By claim id, the choices that it turns on, as `Notebook.mark_dependence` takes them."""
    choices = {claim.id: dict(options) for claim, options in turned.items()}
    return {name: " and ".join(each) for name, each in choices.items() if each}
