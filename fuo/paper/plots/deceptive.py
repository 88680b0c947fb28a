"""The plots that only the notebook on the deceptive experiment draws."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fuo.experiments._plots import summary
from fuo.experiments._statistics import rounded, times
from fuo.paper import style
from fuo.paper.plots._scaling import mean_times

LEVELS = {1: "x feature", 2: "y feature", 3: "neither"}


def levels_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The share of the final population on each level below the optimum, a panel per deletion."""
    records = []
    for scheme, runs in rows.groupby("scheme", sort=False):
        for level in LEVELS:
            shares = [100 * f[f[:, 0] == level, 1].sum() / f[:, 1].sum() for f in runs["final"]]
            records.append({"scheme": scheme, "fitness": level, **summary(shares)})
    table = pd.DataFrame(records)
    deletions = list(rows["deletion"].unique())
    figure, axes = style.panels(len(deletions), height=3.2, sharey=True)
    for panel, deletion in zip(axes, deletions, strict=True):
        schemes = rows.loc[rows["deletion"] == deletion, "scheme"].unique()
        width = 0.8 / len(schemes)
        for place, scheme in enumerate(schemes):
            bars = table[table["scheme"] == scheme]
            x = bars["fitness"] - 0.4 + (place + 0.5) * width
            name = scheme.partition("-")[0]
            panel.bar(x, bars["mean"], 0.9 * width, color=style.colour(scheme), label=name)
            panel.vlines(x, np.maximum(bars["low"], 0), bars["high"], color=style.REFERENCE)
        panel.set_xticks(list(LEVELS), [f"{level}: {name}" for level, name in LEVELS.items()])
        panel.set(title=style.DELETIONS[deletion][0], xlabel="Fitness")
        panel.grid(False, axis="x")
    axes[0].set_ylabel("Share of the population (%)")
    style.legend(figure)
    return figure, rounded(table)


def time_table(rows: pd.DataFrame, by: str) -> pd.DataFrame:
    """Evaluations to the optimum for each scheme and value of `by`, ready for `compact`."""
    return pd.concat(
        mean_times({key: times(cell) for key, cell in runs.groupby(by)}, by).assign(scheme=scheme)
        for scheme, runs in rows.groupby("scheme", sort=False)
    )
