"""The plots that only the travelling salesman notebook draws."""

from __future__ import annotations

import math

import pandas as pd
from matplotlib.figure import Figure

from fuo.experiments._plots import summary
from fuo.experiments._statistics import rounded, sample, saving
from fuo.paper import style


def saving_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """What FUDS saves over random deletion on the same instances, for each selection."""
    groups = list(rows.groupby("population"))
    figure, axes = style.panels(len(groups), columns=4, height=2.9, sharex=True, sharey=True)
    selections = list(rows["selection"].unique())
    records = []
    for panel, (size, group) in zip(axes, groups, strict=True):
        panel.axvline(0, color=style.REFERENCE, linewidth=0.9)
        for place, selection in enumerate(selections):
            gain = saving(sample(group, f"{selection}-F"), sample(group, f"{selection}-R"))
            low, high = gain.interval()
            panel.hlines(place, low, high, color=style.colour(selection))
            panel.plot(gain.value, place, **style.line(f"{selection}-F", markers=True))
            point = {"mean": gain.value, "low": low, "high": high, "runs": gain.runs}
            records.append({"population": size, "selection": selection, **point})
        panel.set_title(f"Population {size}")
    axes[0].set_yticks(range(len(selections)), selections)
    axes[0].invert_yaxis()
    figure.supxlabel("Tour length saved by FUDS (%)", fontsize="medium")
    return figure, rounded(pd.DataFrame(records))


def levels_plot(rows: pd.DataFrame, optimum: float) -> tuple[Figure, pd.DataFrame]:
    """Tour length against FUDS's number of levels, at one population."""
    figure, (panel,) = style.panels()
    levels = sorted(int(count) for count in rows["fuds_levels"].unique())
    table = pd.DataFrame(
        {"scheme": scheme, "levels": count, **summary(sample(rows, scheme, fuds_levels=count))}
        for scheme in rows["scheme"].unique()
        for count in levels
    )
    for scheme, points in table.groupby("scheme", sort=False):
        style.error_bars(panel, points["levels"], points, str(scheme))
    style.reference(panel, optimum)
    usual = math.sqrt(rows["population"].iloc[0])
    panel.axvline(usual, color=style.REFERENCE, linewidth=0.9, linestyle=":", label="√P")
    panel.set(xscale="log", xlabel="Number of FUDS levels", ylabel="Tour length")
    panel.set_xticks(levels, [str(count) for count in levels])
    panel.minorticks_off()
    style.legend(figure)
    return figure, rounded(table)
