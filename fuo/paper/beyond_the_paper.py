"""Notebook 13: how "auto" is compared with a rival on problems whose values share no scale."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from scipy.stats import mannwhitneyu

from fuo.analysis import style

MARKS = {"win": "+", "tie": "", "loss": "\N{MINUS SIGN}"}


def duels(rows: pd.DataFrame, ours: str = "auto") -> pd.DataFrame:
    """For each minimised instance, budget and rival: the share of pairs of runs that we win.

    A draw counts half. The outcome is a tie unless a two-sided Mann-Whitney test tells the two
    apart at 5 %. Values are rounded to eight decimals, so that needless precision wins nothing.
    """
    records = []
    for (problem, budget), cell in rows.groupby(["instance", "budget"]):
        runs = dict(iter(cell["objective"].round(8).groupby(cell["scheme"], sort=False)))
        a = runs.pop(ours).to_numpy()
        for rival, b in runs.items():
            share = float(np.sign(b.to_numpy() - a[:, None]).mean() + 1) / 2
            differ = share != 0.5 and mannwhitneyu(a, b).pvalue < 0.05
            outcome = "tie" if not differ else "win" if share > 0.5 else "loss"
            records.append((problem, budget, rival, share, outcome))
    return pd.DataFrame(records, columns=["problem", "budget", "rival", "share", "outcome"])


def tally(table: pd.DataFrame) -> pd.DataFrame:
    """The wins / ties / losses in a table of duels, by rival and budget."""
    outcomes = table.groupby(["rival", "budget"], sort=False)["outcome"]
    counts = outcomes.agg(lambda each: " / ".join(str((each == o).sum()) for o in MARKS))
    grid = _grid(counts.reset_index(), "rival", "budget", "outcome")
    return grid.rename_axis(index=None, columns="Wins / ties / losses at")


def duel_plot(table: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """A table of duels as a heat map per budget."""
    budgets = table.groupby("budget")
    figure, axes = style.panels(len(budgets), 3, 2 + 0.22 * table["problem"].nunique())
    order = table["problem"].unique()  # only the first panel names its rows
    for panel, (budget, cells) in zip(axes, budgets, strict=True):
        marked = cells.assign(mark=cells["outcome"].map(MARKS))
        shares, marks = (
            _grid(marked, "problem", "rival", name).loc[order] for name in ("share", "mark")
        )
        look = {"cmap": "RdBu", "vmin": 0, "vmax": 1, "cbar": False, "linewidths": 0.5}
        panel.grid(False)
        sns.heatmap(shares, annot=marks, fmt="", yticklabels=panel is axes[0], ax=panel, **look)
        panel.set(title=f"{budget:,} evaluations", xlabel="", ylabel="")
        panel.tick_params("x", labelrotation=90)
    label = "Share of pairs of runs in which auto ends better"
    figure.colorbar(axes[0].collections[0], ax=axes, label=label, shrink=0.7)
    return figure, table.round(3)


def _grid(table: pd.DataFrame, down: str, across: str, cells: str) -> pd.DataFrame:
    """A pivot in order of appearance. Before pandas 3, `unstack(sort=False)` misplaces cells."""
    grid = table.pivot(index=down, columns=across, values=cells)
    return grid.loc[table[down].unique(), table[across].unique()]
