"""The plots that only the set covering notebook draws."""

from __future__ import annotations

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from fuo.experiments._plots import tournament_panel
from fuo.experiments._statistics import proportion, ratio, rounded, sample
from fuo.paper import style

FEWEST_HITS = 5  # fewer say next to nothing about the time to a hit


def instances_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Cost against tournament size: a row of panels per instance, a column per population."""
    columns = rows["population"].nunique()
    groups = list(rows.groupby(["instance", "population"]))
    figure, axes = style.panels(len(groups), columns, sharey="row")
    tables = []
    for panel, ((instance, size), group) in zip(axes, groups, strict=True):
        tables.append(tournament_panel(panel, group).assign(instance=instance, population=size))
        style.reference(panel, group["optimum"].max() if group["optimum"].notna().any() else None)
        panel.set_title(style.plain(f"{instance}, population {size}"))
    for panel in axes[::columns]:
        panel.set_ylabel("Cost")
    style.legend(figure)
    table = pd.concat(tables).set_index(["instance", "population"]).reset_index()
    return figure, rounded(table)


def efforts(rows: pd.DataFrame) -> pd.DataFrame:
    """Per setting, the per cent of runs that hit the best cost of all, and the time to a hit.

    That time, in thousands, is all evaluations up to a hit or a stall, divided by the hits: what
    it takes on average if stalled runs are restarted.
    """
    goal = rows["optimum"].fillna(rows["objective"].min())
    hit = rows["objective"] <= goal
    rows = rows.assign(hit=hit, evaluations=rows["found_at"].where(hit, rows["evaluations"]))
    records = []
    for (size, scheme), group in rows.groupby(["population", "scheme"], sort=False):
        hits = int(group["hit"].sum())
        estimates = {"hits": proportion(hits, len(group)).linear(100)}
        if hits >= FEWEST_HITS:
            spent = sample(group, value="evaluations")
            estimates["time"] = ratio(spent, sample(group, value="hit")).linear(1e-3)
        for measure, estimate in estimates.items():
            low, high = estimate.interval()
            point = {"mean": estimate.value, "low": low, "high": high, "runs": len(group)}
            records.append({"measure": measure, "population": size, "scheme": scheme, **point})
    return pd.DataFrame(records).sort_values("measure", kind="stable", ignore_index=True)


def effort_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """`efforts` against tournament size, a column of panels per population."""
    table, sizes = efforts(rows), sorted(rows["population"].unique())
    figure, axes = style.panels(2 * len(sizes), len(sizes), height=2.7, sharex=True, sharey="row")
    top, bottom = axes[: len(sizes)], axes[len(sizes) :]
    for size, share, time in zip(sizes, top, bottom, strict=True):
        own = table[table["population"] == size]
        _effort_panel(share, own[own["measure"] == "hits"])
        _effort_panel(time, own[own["measure"] == "time"])
        share.set_title(f"Population {size}")
        time.set_xlabel("Tournament size")
    goal = "optimum" if rows["optimum"].notna().all() else "best cost seen"
    top[0].set(ylabel=f"Runs that reach\nthe {goal} (%)", ylim=(-3, 103), xticks=[2, 4, 8, 12, 16])
    bottom[0].set_ylabel(f"Evaluations to the\n{goal} (thousands)")
    if (table["measure"] == "time").any():
        bottom[0].set_yscale("log")
        bottom[0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        bottom[0].yaxis.set_minor_locator(NullLocator())
        bottom[0].yaxis.set_major_formatter("{x:g}")
    else:
        bottom[0].set_yticks([])
    style.legend(figure)
    return figure, rounded(table)


def _effort_panel(panel: Axes, table: pd.DataFrame) -> None:
    if table.empty:
        note = f"under {FEWEST_HITS} hits\nin every setting"
        panel.text(0.5, 0.5, note, ha="center", va="center", transform=panel.transAxes)
    sized = table["scheme"].str.startswith("TOUR")
    for deletion, points in table[sized].groupby(table["scheme"].str[-1], sort=False):
        sizes = [int(scheme[4:-2]) for scheme in points["scheme"]]
        style.error_bars(panel, sizes, points, f"TOURx-{deletion}", markersize=4)
    for band in table[~sized].to_dict("records"):
        panel.axhline(band["mean"], **style.line(band["scheme"]))
        ink = style.colour(band["scheme"])
        panel.axhspan(band["low"], band["high"], color=ink, alpha=0.13, linewidth=0)
