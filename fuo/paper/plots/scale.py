"""Equations (1) to (3) as pictures, and the slowdowns of sections IX and X."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from fuo._jit import Array
from fuo.experiments._statistics import rounded, select, times
from fuo.paper import style
from fuo.paper.claims.scale import STANDARD, slowdown
from fuo.paper.plots.selection import FORMULA, summarised
from fuo.paper.scale_laws import climb_time, equation_1, equation_3

CAPPED: dict[str, Any] = {"marker": r"$\uparrow$", "markersize": 9, "linestyle": "none"}


def law_plot(picks: pd.DataFrame, shares: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Equation (1) beside the levels that are selected, and the populations that result."""
    chosen = picks.rename(columns={"selection": "scheme", "fitness": "level"})
    last = select(shares, generation=shares["generation"].max())
    curve = equation_1(shares["level"].max())
    figure, axes = style.panels(2, sharey=True)
    titles, tables = ("Share of the selections", "Share of the settled population"), []
    for panel, rows, title in zip(axes, (chosen, last), titles, strict=True):
        table = summarised(rows, ["scheme", "level"]).astype({"level": int})
        panel.plot(range(1, len(curve) + 1), curve, label="equation (1)", **FORMULA)
        for scheme, points in table.groupby("scheme", sort=False):
            style.error_bars(panel, points["level"], points, scheme, linestyle="none")
        panel.set(title=title, xlabel="Fitness level", xticks=range(2, len(curve) + 1, 2))
        panel.legend()
        tables.append(table.assign(panel=title, equation_1=curve[table["level"] - 1]))
    axes[0].set(ylabel="Share", ylim=(0, None))
    return figure, rounded(pd.concat(tables, ignore_index=True))


def pairs_plot(measured: Mapping[str, Array]) -> tuple[Figure, pd.DataFrame]:
    """How often each pair of levels is selected, beside equation (3)."""
    n = len(next(iter(measured.values())))
    laws = {**measured, "Equation (3)": equation_3(n)}
    figure, axes = style.panels(len(laws), len(laws), 2.6, sharey=True)
    norm = LogNorm(laws["Equation (3)"].min(), 1 / n)
    for panel, (name, law) in zip(axes, laws.items(), strict=True):
        cells = np.arange(1, n + 1)
        mesh = panel.pcolormesh(cells, cells, np.ma.masked_equal(law.T, 0), norm=norm)
        panel.set(title=name, xlabel="First parent's level", aspect="equal")
        panel.set(xticks=[1, n // 2, n], yticks=[1, n // 2, n])
        panel.grid(False)
    axes[0].set_ylabel("Second parent's level")
    figure.colorbar(mesh, ax=axes, label="Chance of the pair", shrink=0.72, pad=0.02)
    index = pd.MultiIndex.from_product([range(1, n + 1)] * 2, names=["first", "second"])
    table = pd.DataFrame({name: law.ravel() for name, law in laws.items()}, index)
    return figure, rounded(table.reset_index())


def bounds_plot(table: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The three two-sided bounds, as bands, and the exact values inside them."""
    shown = {
        "Equation (1): the constant c": (1, ["c"]),
        "Equation (2): the sum": (2, ["sum"]),
        "Equation (2): marginal × |F|": (2, ["greatest marginal × |F|", "least marginal × |F|"]),
    }
    figure, axes = style.panels(3, 3, 3.0, sharey=True)
    for panel, (title, (equation, names)) in zip(axes, shown.items(), strict=True):
        ink = style.colour("SI" if equation == 1 else "SIPAIR")
        for name in names:
            rows = select(table, equation=equation, quantity=name)
            panel.plot(rows["levels"], rows["value"], color=ink)
            if len(names) > 1:
                end = rows["levels"].iloc[-1], rows["value"].iloc[-1]
                word, offset = name.split()[0], (-2, 6 if name == names[1] else -11)
                panel.annotate(
                    word, end, offset, textcoords="offset points", ha="right", color=ink, size=9
                )
        band = rows["levels"], rows["low"], rows["high"]
        panel.fill_between(*band, color="#DDDDDD", alpha=0.6, lw=0, label="the paper's bounds")
        panel.set(title=title, xscale="log", xlabel="Number of levels |F|", ylim=(0, 1.05))
        panel.xaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("Exact value")
    axes[0].legend(loc="lower right")
    return figure, rounded(table)


def slowdown_plot(single: pd.DataFrame, pairs: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Slowdowns on the unimodal problem against its number of levels, with their closed forms."""
    figure, axes = style.panels(2, height=4.0, sharey=True)
    titles, tables = ("Mutation alone", "Every child crossed, then mutated"), []
    for panel, rows, title in zip(axes, (single, pairs), titles, strict=True):
        table, up = _slowdowns(panel, rows, linestyle="none"), rows["up"].iloc[0]
        table["exact"] = [
            climb_time(scheme.removesuffix("-N"), n, up, rows is pairs) / (1 + (n - 1) / up)
            for scheme, n in zip(table["scheme"], table["levels"], strict=True)
        ]
        for i, (_, curve) in enumerate(table.groupby("scheme")):
            panel.plot(
                curve["levels"], curve["exact"], label="_" * i + "exact", zorder=1, **FORMULA
            )
        panel.set(title=title, xlabel="Number of levels |F|")
        panel.legend()
        tables.append(table)
    axes[0].set(ylabel="Slowdown against standard selection", ylim=(1, None))
    return figure, rounded(pd.concat(tables, ignore_index=True))


def continuous_plot(constant: pd.DataFrame, pure: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Slowdowns with continuous fitness beside the bounds of X-B, a panel for each population."""
    groups = {f"P = {size}": rows for size, rows in constant.groupby("population")}
    groups["No deletion"] = pure
    figure, axes = style.panels(len(groups), 4, 3.6, sharey=True)
    tables = []
    for panel, (title, rows) in zip(axes, groups.items(), strict=True):
        table = _slowdowns(panel, rows)
        if rows is pure:
            standard = (times(rows, f"{STANDARD}-N", levels=n) for n in table["levels"])
            table["bound"] = [runs.values.mean() / 2 for runs in standard]
        else:
            table["bound"] = rows["population"].iloc[0]
        bound = table.drop_duplicates("levels")
        panel.plot(bound["levels"], bound["bound"], label="the paper's bound", **FORMULA)
        panel.set(title=title, xlabel="Height of the problem")
        tables.append(table.assign(population=title))
    axes[-1].plot([], [], color=style.REFERENCE, label="capped: at least this", **CAPPED)
    axes[0].set_ylabel("Slowdown against standard selection")
    style.legend(figure)
    return figure, rounded(pd.concat(tables, ignore_index=True))


def _slowdowns(panel: Axes, rows: pd.DataFrame, **look: Any) -> pd.DataFrame:
    """Draw every scheme's slowdown against the levels. A capped mean is an arrow."""
    levels, tables = sorted(rows["levels"].unique()), []
    for scheme in rows.loc[rows["selection"] != STANDARD, "scheme"].unique():
        points = []
        for n in levels:
            estimate = slowdown(rows, scheme, n)
            censored = times(rows, scheme, levels=n).censored.sum()
            points.append(
                (scheme, n, estimate.value, *estimate.limits(0.95), estimate.runs, censored)
            )
        columns = ["scheme", "levels", "mean", "low", "high", "runs", "censored"]
        table = pd.DataFrame(points, columns=columns)
        known, capped = table[table["censored"] == 0], table[table["censored"] > 0]
        style.error_bars(panel, known["levels"], known, scheme, **look)
        aside = 1.06 if scheme.endswith("-F") else 0.94  # capped means often coincide
        panel.plot(capped["levels"] * aside, capped["mean"], color=style.colour(scheme), **CAPPED)
        tables.append(table)
    panel.set(xscale="log", yscale="log")
    panel.set_xticks(levels, [str(n) for n in levels])
    panel.set_xticks([], minor=True)
    panel.yaxis.set_major_formatter("{x:g}")
    return pd.concat(tables, ignore_index=True)
