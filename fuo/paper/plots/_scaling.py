"""Time to the optimum against a parameter, on log-log axes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuo.experiments._plots import summary
from fuo.experiments._statistics import rounded, slope, times
from fuo.paper import style

Formulas = Mapping[str, Callable[[Any], Any]]


def scaling_plot(
    rows: pd.DataFrame,
    x: str,
    xlabel: str,
    ylabel: str = "Evaluations to the optimum",
    *,
    by: str | None = "deletion",
    per: float = 1,
    formulas: Formulas | None = None,
) -> tuple[Figure, pd.DataFrame]:
    """Mean evaluations, divided by `per`, against the column `x`: a panel for each `by`."""
    groups = list(rows.groupby(by, sort=False)) if by else [("", rows)]
    figure, axes = style.panels(len(groups), height=5.0, sharey=True)
    tables = []
    for panel, (key, group) in zip(axes, groups, strict=True):
        table = scaling_panel(panel, group, x, per=per, formulas=formulas)
        tables.append(table.assign(**{by: key}) if by else table)
        title = style.DELETIONS[str(key)][0] if by == "deletion" else style.plain(key)
        panel.set(title=title, xlabel=xlabel)
    for panel in axes[::2]:
        panel.set_ylabel(ylabel)
    return figure, pd.concat(tables, ignore_index=True)


def scaling_panel(
    panel: Axes, rows: pd.DataFrame, x: str, *, per: float = 1, formulas: Formulas | None = None
) -> pd.DataFrame:
    """One panel of `scaling_plot`, and its table. The legend gives each scheme's fitted slope.

    A mean that includes censored runs is a lower bound: it is drawn as an arrow, and not fitted.
    """
    tables = []
    for scheme in rows["scheme"].unique():
        runs = rows[rows["scheme"] == scheme]
        cells = {value: times(runs, **{x: value}) for value in sorted(runs[x].unique())}
        table = pd.DataFrame(
            {"scheme": scheme, x: value, **summary(c.values / per), "censored": c.censored.sum()}
            for value, c in cells.items()
        )
        fit = slope(cells)
        known, capped = table[table["censored"] == 0], table[table["censored"] > 0]
        label = scheme if np.isnan(fit.value) else f"{scheme}, slope {fit}"
        drawn = known.assign(low=known["low"].clip(lower=known["mean"] / 10))
        style.error_bars(panel, drawn[x], drawn, scheme, label=label)
        arrow: dict[str, Any] = {"marker": r"$\uparrow$", "markersize": 9, "linestyle": "none"}
        panel.plot(capped[x], capped["mean"], color=style.colour(scheme), **arrow)
        low, high = fit.limits(0.95)
        tables.append(table.assign(slope=fit.value, slope_low=low, slope_high=high))
    result = pd.concat(tables, ignore_index=True)
    if result["censored"].any():
        panel.plot([], [], color=style.REFERENCE, label="capped: at least this", **arrow)
    span = np.geomspace(rows[x].min(), rows[x].max(), 50)
    for (label, formula), dashes in zip((formulas or {}).items(), cycle(("-", ":", "-."))):
        look: dict[str, Any] = {"color": style.REFERENCE, "linewidth": 0.8, "linestyle": dashes}
        panel.plot(span, formula(span) / per, label=label, **look)
    panel.set(xscale="log", yscale="log")
    panel.legend(loc="upper center", bbox_to_anchor=(0.5, -0.17), frameon=False)
    return rounded(result)
