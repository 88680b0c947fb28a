"""The plots that only the fitness tree notebook draws."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy import ndimage

from fuo._jit import Array
from fuo.experiments._plots import summary
from fuo.experiments._statistics import median, proportion, rounded, times
from fuo.paper import style
from fuo.paper.landscapes import Landscape, species_of
from fuo.paper.tree import PATIENCE, WALK

PATH = "#CC3311"  # the promising species
MARKED: dict[str, Any] = {
    "color": PATH,
    "weight": "bold",
    "path_effects": [withStroke(linewidth=2.5, foreground="white")],
}
SYMBOLS = {
    "F": ("levels", "Steps to the top, F"),
    "s": ("species", "Species per level, s"),
    "b": ("branching", "Branching, b"),
    "p": ("p", "Chance to evolve, p"),
    "q": ("q", "Chance to fall, q"),
    "P": ("population", "Population, P"),
}


def _draw_tree(panel: Axes, species: pd.DataFrame, x: Array, size: float = 6) -> None:
    for each, row in enumerate(species.itertuples()):
        ink = PATH if row.promising else style.REFERENCE
        if row.parent >= 0:
            panel.plot(x[[row.parent, each]], [row.fitness - 1, row.fitness], color=ink)
        label = "promising species" if row.promising else "other species"
        look: dict[str, Any] = {"markersize": size, "markerfacecolor": "white", "zorder": 3}
        panel.plot(x[each], row.fitness, "o", color=ink, label=label, **look)


def _spread(species: pd.DataFrame, centres: Array) -> Array:
    """Places for a drawing without crossings: leaves in a row, parents amid their offspring."""
    places, leaves = np.zeros(len(species)), iter(range(len(species)))

    def place(each: int) -> float:
        offspring = sorted(species.index[species["parent"] == each], key=lambda o: centres[o])
        places[each] = np.mean([place(o) for o in offspring]) if offspring else next(leaves)
        return places[each]

    place(0)
    return places


def map_plot(landscape: Landscape) -> tuple[Figure, pd.DataFrame]:
    """A two-dimensional landscape from above, beside its tree. Letters name the species."""
    species, cells = species_of(landscape.fitness)
    x, y = landscape.axes
    figure, (top, side) = style.panels(2, height=3.9, width_ratios=[1.55, 1])
    edges = np.arange(landscape.fitness.min(), landscape.fitness.max() + 2)
    top.contourf(x, y, landscape.height.T + 1e-9, edges, cmap="YlGnBu", alpha=0.6)
    top.contour(x, y, landscape.height.T, edges[1:-1], colors="white", linewidths=0.7)
    spots = []
    for each in species.index:
        room = ndimage.distance_transform_edt(np.pad(cells == each, 1))[1:-1, 1:-1]
        i, j = np.unravel_index(room.argmax(), room.shape)
        spots.append((x[i], y[j]))
    table = species.assign(x=[spot[0] for spot in spots], y=[spot[1] for spot in spots])
    places = _spread(species, table["x"].to_numpy())
    _draw_tree(side, species, places, size=14)
    table["name"] = [chr(ord("A") + each) for each in species.index]
    for row, place in zip(table.itertuples(), places, strict=True):
        text: dict[str, Any] = {"ha": "center", "va": "center_baseline", "fontsize": 8}
        top.text(row.x, row.y, row.name, **text, **(MARKED if row.promising else {}))
        side.text(place, row.fitness, row.name, zorder=4, **text)
    top.set(aspect="equal", xlabel="x", ylabel="y", title="The landscape: darker is fitter")
    top.grid(False)
    side.set(xticks=[], ylabel="Fitness", title="Its tree")
    side.spines["bottom"].set_visible(False)
    return figure, rounded(table)


def profile_plot(landscape: Landscape) -> tuple[Figure, pd.DataFrame]:
    """A one-dimensional landscape from the side, with its slices and its tree."""
    species, cells = species_of(landscape.fitness)
    (x,) = landscape.axes
    figure, (panel,) = style.panels()
    figure.set_figwidth(style.WIDTH)
    panel.fill_between(x, landscape.fitness, color="#DCE9F2", linewidth=0, label="fitness")
    panel.plot(x, landscape.height, color="#6699CC", linewidth=1, label="height")
    spans = np.array([x[cells == each][[0, -1]] for each in species.index])
    dashed: dict[str, Any] = {"color": "#777777", "linestyle": "--", "linewidth": 0.9}
    panel.hlines(species["fitness"], *spans.T, label="a species' slice", **dashed)
    _draw_tree(panel, species, spans.mean(axis=1))
    panel.set(xlabel="x", ylabel="Fitness", xlim=(x[0], x[-1]), ylim=(0.6, None))
    panel.grid(False)
    style.legend(figure)
    return figure, rounded(species.assign(left=spans[:, 0], right=spans[:, 1]))


def _values(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the value of the parameter that varies in them."""
    return pd.concat(
        group.assign(value=group[SYMBOLS[str(symbol)][0]] - (symbol == "F"))
        for symbol, group in rows.groupby("varied", sort=False)
    )


def _time_table(rows: pd.DataFrame) -> pd.DataFrame:
    records = []
    for (symbol, value), runs in _values(rows).groupby(["varied", "value"], sort=False):
        cell = times(runs)
        records.append(
            {"varied": symbol, "value": value, **summary(cell), "censored": cell.censored.sum()}
            | {"median": median(cell).value, "median_censored": median(cell).at_least}
            | runs.filter(["formula", "exact"]).iloc[0].to_dict()
        )
    return pd.DataFrame(records)


def formula_plot(rows: pd.DataFrame, formula: str) -> tuple[Figure, pd.DataFrame]:
    """One scheme's times beside the paper's formula, a panel for each parameter that varies."""
    groups, whole = list(_values(rows).groupby("varied", sort=False)), _time_table(rows)
    figure, axes = style.panels(len(groups), columns=len(groups), height=3.4, sharey=True)
    scheme = rows["scheme"].iloc[0]
    ink = style.colour("RAND" if scheme == WALK else scheme)
    for panel, (symbol, runs) in zip(axes, groups, strict=True):
        table = whole[whole["varied"] == symbol]
        dots: dict[str, Any] = {"color": ink, "alpha": 0.35, "markersize": 3.5, "mew": 0}
        panel.plot(runs["value"], runs["evaluations"], "o", label="one run", **dots)
        known, capped = table[table["censored"] == 0], table[table["censored"] > 0]
        for part, marker, name in ((known, "D", "mean"), (capped, "^", "mean: at least this")):
            if len(part):
                look: dict[str, Any] = {"color": ink, "markeredgecolor": style.REFERENCE}
                panel.plot(part["value"], part["mean"], marker, label=name, zorder=3, **look)
        panel.vlines(known["value"], known["low"], known["high"], color=style.REFERENCE, zorder=2)
        thin: dict[str, Any] = {"color": style.REFERENCE, "linewidth": 1}
        panel.plot(table["value"], table["formula"], label=f"the paper: {formula}", **thin)
        if whole["censored"].any():
            cap = PATIENCE * table["formula"]
            panel.plot(table["value"], cap, label="cap", linestyle=":", alpha=0.5, **thin)
        if "exact" in table:
            panel.plot(table["value"], table["exact"], ":", color=PATH, label="exact")
        linear = symbol == "q" or (symbol == "F" and scheme == WALK)
        panel.set(xscale="linear" if linear else "log", yscale="log")
        panel.set_xlabel(SYMBOLS[str(symbol)][1])
        panel.set_xticks(table["value"], [f"{value:g}" for value in table["value"]])
        panel.minorticks_off()
        panel.margins(x=0.1)
    axes[0].set_ylabel("Evaluations to the top")
    style.legend(figure)
    return figure, rounded(whole)


def over_formula(rows: pd.DataFrame) -> pd.DataFrame:
    """The times on each tree, divided by the paper's. "≥" marks what capped runs hide."""
    columns = {}
    for row in _time_table(rows).to_dict("records"):
        mean, middle = row["mean"] / row["formula"], row["median"] / row["formula"]
        reach = (row["high"] - row["mean"]) / row["formula"]
        cells = {"mean": f"≥ {mean:.1f}" if row["censored"] else f"{mean:.2f} ± {reach:.2f}"}
        if "exact" in row:
            cells["exact"] = f"{row['exact'] / row['formula']:.2f}"
        else:
            cells["median"] = f"≥ {middle:.1f}" if row["median_censored"] else f"{middle:.2f}"
        if (rows["stop"] != "target").any():
            cells["runs capped"] = f"{100 * row['censored'] / row['runs']:.0f} %"
        columns[row["varied"], f"{row['value']:g}"] = cells
    return pd.DataFrame(columns).rename_axis(columns=["time ÷ formula", ""])


def evenness_plot(census: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The shares of the promising and the commonest species on each level, for each q."""
    qs = census["q"].unique()
    figure, axes = style.panels(2 * len(qs), columns=2 * len(qs), height=3.2, sharey=True)
    panels = iter(axes)
    tables = []
    for q in qs:
        for which in ("promising", "commonest"):
            panel = next(panels)
            for scheme, runs in census[census["q"] == q].groupby("scheme", sort=False):
                table = pd.DataFrame(
                    {"q": q, "species": which, "scheme": scheme, "level": level}
                    | summary(100 * group[which])
                    for level, group in runs.groupby("level")
                )
                style.error_bars(panel, table["level"], table, str(scheme))
                tables.append(table)
            style.reference(panel, 100 / census["species"].iloc[0], "even: 1/s")
            panel.set(title=f"{which.capitalize()}, q = {q:g}", xlabel="Level", ylim=(0, 102))
            panel.set_xticks(sorted(census["level"].unique()))
    axes[0].set_ylabel("The species' share of its level (%)")
    style.legend(figure)
    return figure, rounded(pd.concat(tables, ignore_index=True))


def finish_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The share of runs that reach the top within their budget, against q."""
    records = []
    for (scheme, q), runs in rows.groupby(["scheme", "q"], sort=False):
        share = proportion((runs["stop"] == "target").sum(), len(runs)).linear(100)
        low, high = share.interval()
        point = {"mean": share.value, "low": low, "high": high, "runs": share.runs}
        records.append({"scheme": scheme, "q": q, **point})
    table = pd.DataFrame(records)
    figure, (panel,) = style.panels()
    for place, (scheme, points) in enumerate(table.groupby("scheme", sort=False)):
        style.error_bars(panel, points["q"] + 0.008 * (place - 1), points, str(scheme))
    panel.set(xlabel=SYMBOLS["q"][1], ylabel="Runs that reach the top (%)", ylim=(-3, 103))
    style.legend(figure)
    return figure, rounded(table)
