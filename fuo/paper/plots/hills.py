"""Populations on the three hills: the picture of the idea, and Figure 3."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fuo.experiments._statistics import rounded, select
from fuo.paper import style
from fuo.paper.hills import HILLS, Hills

GROUND = "#ECECEC"
TITLES = {
    "TOUR2-R": "Select the fitter",
    "FUSS-R": "FUSS: select evenly over fitness",
    "TOUR2-F": "FUDS: delete where it is crowded",
}


def hills_reached(endings: pd.DataFrame) -> pd.DataFrame:
    """How many runs of each scheme had their best point on each hill."""
    counts = pd.crosstab(endings["scheme"], endings["hill"])
    counts = counts.reindex(
        endings["scheme"].unique(), columns=range(1, len(HILLS) + 1), fill_value=0
    )
    return counts.rename_axis(index=None, columns="Runs whose best is on hill")


def idea_plot(
    hills: Hills, members: pd.DataFrame, endings: pd.DataFrame
) -> tuple[Figure, pd.DataFrame]:
    """Each scheme's population on the landscape, beside its histogram of fitness."""
    schemes, reached = members["scheme"].unique(), hills_reached(endings)
    x, height = hills.profile()
    edges = np.linspace(height.min(), height.max(), 11)
    figure, axes = style.panels(
        2 * len(schemes), 2 * len(schemes), 3.1, sharey=True, width_ratios=[4, 1] * len(schemes)
    )
    figure.set_figwidth(10.5)
    for scheme, land, side in zip(schemes, axes[::2], axes[1::2], strict=True):
        group, ink = select(members, scheme=scheme), style.colour(scheme)
        land.fill_between(x, height, color=GROUND)
        land.plot(x, height, color="#999999", linewidth=1)
        land.scatter(group["x"], group["fitness"], 26, ink, edgecolors="white", lw=0.4, zorder=3)
        tally = reached.loc[scheme]
        found = f"found the highest hill in {tally.iloc[-1]} of {tally.sum()} runs"
        land.text(0, 1.12, TITLES.get(scheme, scheme), weight="bold", transform=land.transAxes)
        land.text(0, 1.04, f"{scheme} {found}", size=8.5, transform=land.transAxes)
        for text in land.texts:
            text.set_in_layout(False)
        land.set(xlim=(0, 1), ylim=(0, 1.02), xticks=[], xlabel="Search space", title=" \n ")
        side.hist(group["fitness"], list(edges), orientation="horizontal", color=ink, rwidth=0.85)
        side.set(xticks=[], xlabel="Count")
        side.spines["bottom"].set_visible(False)
    widest = max(side.get_xlim()[1] for side in axes[1::2])
    for side in axes[1::2]:
        side.set_xlim(0, widest)
    for panel in axes:
        panel.grid(False)
        panel.set_yticks([])
    axes[0].set_ylabel("Fitness")
    totals = pd.DataFrame({"found_highest": reached.iloc[:, -1], "runs": reached.sum(axis=1)})
    return figure, rounded(members.join(totals, on="scheme"), 4)


def evolution_plot(hills: Hills, members: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 3: a row of panels per scheme, a column per moment."""
    schemes, times = members["scheme"].unique(), members["generation"].unique()
    x, height = hills.profile()
    figure, axes = style.panels(
        len(schemes) * len(times), len(times), 1.65, sharex=True, sharey=True
    )
    grid = np.reshape(np.array(axes), (len(schemes), len(times)))
    for scheme, row in zip(schemes, grid, strict=True):
        for time, panel in zip(times, row, strict=True):
            group, ink = select(members, scheme=scheme, generation=time), style.colour(scheme)
            panel.fill_between(x, height, color=GROUND)
            panel.plot(x, height, color="#999999", linewidth=0.8)
            panel.scatter(
                group["x"], group["fitness"], 14, ink, edgecolors="white", lw=0.3, zorder=3
            )
            panel.set(
                xlim=(0, 1), ylim=(0, 1.05), xticks=[0, 0.5, 1], xticklabels=["0", "0.5", "1"]
            )
            panel.grid(False)
        row[0].set_ylabel(f"{scheme}\nFitness")
    for time, top, bottom in zip(times, grid[0], grid[-1], strict=True):
        top.set_title(f"Generation {time}")
        bottom.set_xlabel("Position x")
    return figure, rounded(members, 4)
