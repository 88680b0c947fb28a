"""The plots that only the notebook on section VII draws."""

from __future__ import annotations

from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from fuo.experiments._statistics import rounded
from fuo.paper import style
from fuo.paper.claims.theory import DECADES
from fuo.paper.deceptive import fuss_time, level_volumes, tournament_time
from fuo.paper.plots._scaling import THIN, Formulas, draw_formulas, draw_times, mean_times
from fuo.paper.scaling import CROSSED, by_width, exponent, with_methods
from fuo.problems import Deceptive

TIME = "Evaluations to the optimum"


def landscape_plot(problem: Deceptive) -> tuple[Figure, pd.DataFrame]:
    """The unit square, coloured and numbered by fitness."""
    figure, (panel,) = style.panels(height=3.8)
    figure.set_figwidth(4.2)
    edges = [0, 0.5, 0.5 + problem.delta, 1]
    for (left, right), (bottom, top) in product(pairwise(edges), repeat=2):
        centre = (left + right) / 2, (bottom + top) / 2
        fitness = problem.objective(centre)
        ink = colormaps["YlGnBu"](0.85 * (fitness / 4) ** 2)
        panel.add_patch(Rectangle((left, bottom), right - left, top - bottom, facecolor=ink))
        text = "white" if fitness == 4 else "black"
        panel.text(*centre, f"{fitness:g}", ha="center", va="center", color=text, size=12)
    ticks = ["0", "0.5", "+Δ", "1"]
    panel.set(xlabel="x", ylabel="y", aspect="equal")
    panel.set_xticks(edges, ticks)
    panel.set_yticks(edges, ticks)
    volumes = level_volumes(problem.delta, 2)
    return figure, rounded(pd.DataFrame({"fitness": volumes.keys(), "share": volumes.values()}))


def _draw(panel: Axes, points: pd.DataFrame, scheme: str, **look: Any) -> None:
    draw_times(panel, 1 / points["delta"], points, scheme, **look)
    panel.set_xlabel("1/Δ")


def _points(rows: pd.DataFrame) -> pd.DataFrame:
    return mean_times(by_width(rows), "delta")


def time_plot(rows: pd.DataFrame, formulas: Formulas) -> tuple[Figure, pd.DataFrame]:
    """Mean times against 1/Δ, a line for each method. `formulas` are functions of Δ."""
    figure, (panel,) = style.panels(height=3.8)
    figure.set_figwidth(style.WIDTH)
    tables = []
    for method, runs in with_methods(rows).groupby("method", sort=False):
        scheme, name, points = runs["scheme"].iloc[0], str(method), _points(runs)
        fit = exponent(runs, decades=DECADES)
        look: dict[str, Any] = {} if name.endswith(CROSSED) else {"marker": "x"}
        if name.startswith("random search"):
            look["color"] = style.REFERENCE
        _draw(panel, points, scheme, label=name, **look)
        low, high = fit.limits(0.95)
        fitted = {"exponent": fit.value, "exponent_low": low, "exponent_high": high}
        tables.append(points.assign(method=name, **fitted))
    table = pd.concat(tables, ignore_index=True)
    span = np.geomspace(rows["delta"].min(), rows["delta"].max(), 50)
    limits = panel.get_ylim()
    draw_formulas(panel, 1 / span, {name: formula(span) for name, formula in formulas.items()})
    panel.set(ylabel=TIME, ylim=(limits[0] / 2, limits[1] * 2))
    panel.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
    return figure, rounded(table[["method", *table.columns.drop("method")]])


def exponents(table: pd.DataFrame) -> pd.DataFrame:
    """A table of `time_plot` in short: each method's exponent, and its time at its narrowest Δ."""
    last = table.groupby("method", sort=False).last()
    reach = (last["exponent_high"] - last["exponent_low"]) / 2
    return pd.DataFrame(
        {
            "exponent": last["exponent"].map("{:.2f}".format) + reach.map(" ± {:.2f}".format),
            "narrowest Δ": last["delta"].map("{:g}".format),
            "evaluations there": np.where(last["censored"] > 0, "≥ ", "")
            + last["mean"].map("{:.1e}".format),
        }
    )


def tournament_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """TOURk-R beside `tournament_time`, a panel for each population."""
    groups = list(rows.groupby("population", sort=False))
    figure, axes = style.panels(len(groups), sharey=True, sharex=True)
    tables = []
    for panel, (size, group) in zip(axes, groups, strict=True):
        for scheme, runs in group.groupby("scheme", sort=False):
            first, points = runs.iloc[0], _points(runs)
            setting = int(first.selection[4:]), int(first.population), first.crossover
            _draw(panel, points, str(scheme), linestyle="none")
            span = np.geomspace(points["delta"].min() / 2, points["delta"].max(), 50)
            look: dict[str, Any] = THIN | {"color": style.colour(str(scheme))}
            label = f"our formula, k = {setting[0]}"
            panel.plot(1 / span, tournament_time(span, *setting), label=label, **look)
            formula = tournament_time(points["delta"], *setting)
            tables.append(points.assign(population=size, scheme=scheme, formula=formula))
        span = np.array([rows["delta"].min() / 2, rows["delta"].max()])
        panel.plot(1 / span, 1 / span**2, label="1/Δ²", linestyle=":", **THIN)
        panel.set_title(f"Population {size}")
    axes[0].set_ylabel(TIME)
    style.legend(figure)
    return figure, rounded(pd.concat(tables, ignore_index=True))


def scaled(table: pd.DataFrame, factor: Any) -> pd.DataFrame:
    """The table with its means and their intervals multiplied, and Δ as text, for `compact`."""
    columns = {name: table[name] * factor for name in ("mean", "low", "high")}
    return table.assign(**columns, Δ=table["delta"].map("{:g}".format))


def fuss_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Time × Δ for FUSS with mutation alone, beside the paper's range and the exact chain."""
    points = _points(rows)
    table = scaled(points, points["delta"]).assign(scheme=rows["scheme"].iloc[0])
    table["exact"] = [d * fuss_time(d, int(rows["initial"].iloc[0])) for d in table["delta"]]
    figure, (panel,) = style.panels(height=3.2)
    panel.axhspan(4, 5, color="#EEEEEE", zorder=0, label="the paper: 4 to 5")
    panel.plot(1 / table["delta"], table["exact"], label="exact chain", **THIN)
    _draw(panel, table, table["scheme"].iloc[0], linestyle="none", marker="x")
    panel.set(yscale="linear", ylabel="Evaluations × Δ")
    style.legend(figure)
    return figure, rounded(table)
