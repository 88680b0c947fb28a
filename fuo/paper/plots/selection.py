"""Whom the schemes select and delete, and what that does to a population."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import MarkerStyle

from fuo.experiments._plots import summary
from fuo.experiments._statistics import rounded, select
from fuo.paper import style
from fuo.paper.chances import catchments, chances, expected_share

BEFORE = "#BBBBBB"
FORMULA: dict[str, Any] = {"color": style.REFERENCE, "linewidth": 0.9}


def summarised(rows: pd.DataFrame, by: list[str], value: str = "share") -> pd.DataFrame:
    """The mean over runs, with its interval, for each group."""
    groups = rows.groupby(by, sort=False)[value]
    return pd.DataFrame(dict(zip(by, key, strict=True)) | summary(runs) for key, runs in groups)


def schemes_plot(picks: pd.DataFrame, step: float = 1) -> tuple[Figure, pd.DataFrame]:
    """Figure 1: for each selection, the population, an individual's chance, and the parents."""
    selections = picks["selection"].unique()
    fitness = select(picks, selection=selections[0], run=0)["fitness"].to_numpy()
    levels, first, counts = np.unique(fitness, return_index=True, return_counts=True)
    totals = picks.groupby(["selection", "fitness", "run"], sort=False)["share"].sum()
    table = summarised((totals * len(fitness)).reset_index(), ["selection", "fitness"])
    figure, axes = style.panels(3 * len(selections), 3, 1.25, sharex=True)
    tables = []
    for index, selection in enumerate(selections):
        before, chance, after = axes[3 * index : 3 * index + 3]
        parents, ink = select(table, selection=selection), style.colour(selection)
        formula = chances(selection, fitness, step)[first] * len(fitness)
        measured = parents["mean"].to_numpy() / counts
        before.bar(levels, counts, color=BEFORE)
        chance.plot(levels, formula, **FORMULA)
        chance.plot(levels, measured, "o", color=ink, markersize=4, clip_on=False)
        after.bar(levels, parents["mean"], color=ink)
        before.set_ylabel(selection, weight="bold")
        chance.set_ylim(0, max(1.15 * formula.max(), 2.3))
        for panel in (before, after):
            panel.set_ylim(0, 1.05 * table["mean"].max())
        tables.append(parents.assign(before=counts, chance=measured, chance_formula=formula))
    titles = "Individuals before", "One individual's chance × P", "Individuals after"
    for title, top, bottom in zip(titles, axes, axes[-3:], strict=False):
        top.set_title(title)
        bottom.set(xlabel="Fitness", xticks=levels[::2])
    return figure, rounded(pd.concat(tables, ignore_index=True))


def catchment_plot(picks: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 2: the stretch of fitness in which each individual is the nearest, and its share."""
    table = summarised(picks.assign(share=100 * picks["share"]), ["fitness"]).sort_values("fitness")
    fitness, ink = table["fitness"].to_numpy(), style.colour("FUSS")
    edges, formula = catchments(fitness), 100 * chances("FUSS", fitness)
    figure, (line, bars) = style.panels(2, 1, 1.7, sharex=True, height_ratios=[1, 2.4])
    for i in range(len(fitness)):
        for panel in (line, bars):
            panel.axvspan(edges[i], edges[i + 1], color=ink, alpha=0.06 + 0.12 * (i % 2), lw=0)
    line.hlines(0, edges[0], edges[-1], **FORMULA)
    line.plot(fitness, 0 * fitness, "o", color=ink, markeredgecolor="white", markersize=8)
    for value, name in ((fitness[0], "$f_{min}$"), (fitness[-1], "$f_{max}$")):
        line.text(value, 0.3, name, ha="center")
    line.set(yticks=[], ylim=(-0.7, 1), title="The population, and where each member is nearest")
    line.spines["left"].set_visible(False)
    bars.vlines(fitness, 0, table["mean"], color=ink, linewidth=4, label="measured")
    bars.hlines(formula, edges[:-1], edges[1:], label="length of its stretch", **FORMULA)
    bars.set(xlabel="Fitness", ylabel="Selections (%)", xlim=edges[[0, -1]], ylim=(0, None))
    bars.legend(loc="upper left")
    for panel in (line, bars):
        panel.grid(False)
    return figure, rounded(table.assign(formula=formula))


def convergence_plot(shares: pd.DataFrame, size: int) -> tuple[Figure, pd.DataFrame]:
    """Each level's share under repeated FUSS, beside the formula: a panel for each deletion."""
    table = summarised(shares, ["scheme", "level", "generation"])
    levels, schemes = table["level"].nunique(), table["scheme"].unique()
    figure, axes = style.panels(len(schemes), sharey=True)
    inks = mpl.colormaps["viridis"](np.linspace(0, 0.9, levels))
    for scheme, panel in zip(schemes, axes, strict=True):
        for level, ink in enumerate(inks, 1):
            curve = select(table, scheme=scheme, level=level)
            start, pure = curve["mean"].iloc[0], scheme.endswith("-N")
            formula = expected_share(start, curve["generation"] * size, levels, size, pure)
            table.loc[curve.index, "formula"] = formula
            curve = curve[curve["generation"] > 0]
            time = np.geomspace(curve["generation"].min(), curve["generation"].max(), 100)
            smooth = expected_share(start, time * size, levels, size, pure)
            panel.plot(time, smooth, label="formula", **FORMULA)
            panel.vlines(curve["generation"], curve["low"], curve["high"], color=ink, linewidth=1)
            panel.plot(
                curve["generation"], curve["mean"], "o", color=ink, ms=4, label=f"level {level}"
            )
        title = f"{scheme}: {style.DELETIONS[scheme[-1]][0].lower()}"
        panel.set(xscale="log", xlabel="Generations", title=title, ylim=(0, None))
        panel.xaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("Share of the population")
    style.legend(figure, columns=5)
    return figure, rounded(table)


def takeover_plot(shares: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The share of the fittest level over time, a panel for each deletion."""
    levels = shares["level"].max()
    table = summarised(select(shares, level=levels), ["scheme", "generation"])
    deletions = table["scheme"].str[-1].unique()
    figure, axes = style.panels(len(deletions), sharey=True)
    for deletion, panel in zip(deletions, axes, strict=True):
        for scheme, curve in table[table["scheme"].str[-1] == deletion].groupby(
            "scheme", sort=False
        ):
            look = style.line(scheme)
            panel.plot(curve["generation"], curve["mean"], **look)
            band = curve["generation"], curve["low"], curve["high"]
            panel.fill_between(*band, color=look["color"], alpha=0.15, linewidth=0)
        panel.axhline(1 / levels, label="even share", zorder=1, **FORMULA)
        panel.set(xlabel="Generations", title=style.DELETIONS[deletion][0], ylim=(0, 1.03))
        panel.legend(loc="center right", bbox_to_anchor=(1, 0.36))
    axes[0].set_ylabel("Share of the fittest level")
    return figure, rounded(table)


def deletion_plot(steps: pd.DataFrame, edges: Sequence[float]) -> tuple[Figure, pd.DataFrame]:
    """FUDS, a panel per step: the levels as stacks, with the child and the deleted individual."""
    level = np.digitize(steps["fitness"], edges[1:-1])
    table = steps.assign(level=level + 1)
    height = table.groupby(["step", "level"]).cumcount() + 1
    figure, axes = style.panels(table["step"].nunique(), 3, 2.1, sharex=True, sharey=True)
    for panel, (step, group) in zip(axes, table.groupby("step"), strict=True):
        lost = group.loc[group["deleted"], "level"].item()
        panel.axvspan(edges[lost - 1], edges[lost], color="#F0F0F0", label="fullest level")
        for who, label, ink, size, marker in (
            (~group["child"], "member", "#888888", 45, "o"),
            (group["child"], "child", "#0072B2", 70, "o"),
            (group["deleted"], "deleted", "#000000", 130, "x"),
        ):
            places = group.loc[who, "fitness"], height[group.index][who]
            panel.scatter(*places, s=size, c=ink, marker=MarkerStyle(marker), label=label)
        panel.set(title=f"Step {step}", xticks=edges, xlim=(edges[0], edges[-1]))
        panel.set(ylim=(0.3, height.max() + 0.7), yticks=range(1, height.max() + 1))
        panel.grid(False, axis="y")
        panel.grid(axis="x", color="#AAAAAA")
    _label_edges(axes, 3, "Fitness", "Count in the level")
    style.legend(figure)
    return figure, table


def transformation_plot(picks: Mapping[str, pd.DataFrame]) -> tuple[Figure, pd.DataFrame]:
    """FUSS's chances under each transformation of fitness, against those under "f" itself."""
    rows = pd.concat(picks, names=["transformation"]).reset_index(level=0)
    rows = rows.assign(share=100 * rows["share"], individual=rows["individual"] + 1)
    table = summarised(rows, ["transformation", "individual"])
    plain, others = select(table, transformation="f"), [name for name in picks if name != "f"]
    figure, axes = style.panels(len(others), 3, 2.8, sharey=True)
    for name, panel in zip(others, axes, strict=True):
        bars = select(table, transformation=name)
        panel.bar(bars["individual"], bars["mean"], color=style.colour("FUSS"), label="transformed")
        before = plain["individual"], plain["mean"]
        panel.bar(*before, fill=False, edgecolor=style.REFERENCE, label="original fitness f")
        panel.set(title=f"Fitness {name}", xticks=plain["individual"])
        panel.grid(False, axis="x")
    _label_edges(axes, 3, "Individual, by rising f", "Selections (%)")
    style.legend(figure)
    return figure, rounded(table)


def _label_edges(axes: list[Axes], columns: int, xlabel: str, ylabel: str) -> None:
    for panel in axes[-columns:]:
        panel.set_xlabel(xlabel)
    for panel in axes[::columns]:
        panel.set_ylabel(ylabel)
