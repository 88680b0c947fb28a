"""The pictures of notebook 11, and finding a claim among the verdicts."""

import textwrap
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuo.analysis import style
from fuo.analysis.verdict_tables import COLOURS, EFFECT_HEADINGS
from fuo.errors import InputError
from fuo.reproduce.record import Row

ALLOWED = "#E3F1EA"  # the range that a claim allows


def find(claims: Sequence[Row], id: str, kind: str = "claim") -> Row:
    """The claim with this id, in capitals or not. `kind` says what all of `claims` are."""
    for row in claims:
        if row["id"] == str(id).strip().upper():
            return row
    known = " ".join(row["id"] for row in claims)
    raise InputError(f"There is no {kind} {id!r}. Choose from {known}.")


def stacked_bars(
    panel: Axes, table: pd.DataFrame, column: str, names: Sequence[str], shares: bool = False
) -> None:
    """A bar for each of these values of a column, split by `verdict` and labelled with counts."""
    counts = pd.crosstab(table[column], table["verdict"])
    counts = counts.reindex(index=names, columns=list(COLOURS), fill_value=0)
    widths = counts.div(counts.sum(axis=1), axis=0) if shares else counts
    lefts = widths.cumsum(axis=1) - widths
    for verdict, (fill, ink) in COLOURS.items():
        width, left = widths[verdict], lefts[verdict]
        bars = panel.barh(names, width, left=left, color=fill, ec="white", label=verdict)
        panel.bar_label(bars, [n or "" for n in counts[verdict]], label_type="center", color=ink)
    panel.set(xticks=[], ylim=(len(names) - 0.4, -0.6))
    panel.tick_params(length=0, labelsize=10)
    panel.spines[:].set_visible(False)
    panel.grid(False)


def overview_plot(claims: Sequence[Row]) -> tuple[Figure, pd.DataFrame]:
    """A bar for each topic, split by verdict: the main claims on the left, the rest beside them."""
    table = pd.DataFrame(claims, columns=["id", "main", "verdict", "topic"])
    topics = list(table["topic"].unique())
    figure, axes = style.panels(2, height=1 + 0.3 * len(topics), sharex=True, sharey=True)
    for panel, main, title in zip(axes, ["yes", ""], ["Main claims", "Lesser claims"], strict=True):
        own = table[table["main"] == main]
        stacked_bars(panel, own, "topic", topics)
        panel.set_title(f"{title} ({len(own)})", loc="left")
    style.legend(figure)
    return figure, table


def in_panels(effects: Sequence[Row], columns: Sequence[str]) -> pd.DataFrame:
    """The effects that are estimates. Those of one unit and allowed range share a `panel`."""
    numbers = ["effect", "low", "high", "least", "most"]
    table = pd.DataFrame(effects, columns=[*columns, "setting", "outcome", "unit", *numbers])
    table = table.astype(dict.fromkeys(numbers, float)).dropna(subset="effect", ignore_index=True)
    kinds = table.groupby(["unit", "least", "most"], sort=False, dropna=False)
    return table.assign(panel=kinds.ngroup())


def effects_plot(claim: Row) -> tuple[Figure, pd.DataFrame]:
    """A line for each setting, beside the range that the claim allows."""
    table = in_panels(claim["effects"], [])
    groups = [own for _, own in table.groupby(table.pop("panel"))]
    heights = [0.6 + 0.2 * len(own) for own in groups] or [0.5]
    figure, axes = style.panels(len(heights), columns=1, height_ratios=heights)
    figure.set_size_inches(style.WIDTH, sum(heights) + 0.7)
    figure.suptitle(lines(f"{claim['id']}, {claim['verdict']}: {claim['claim']}", 110, 3), size=10)
    if not groups:
        axes[0].set_axis_off()
        axes[0].set_title("This verdict rests on no estimates.")
    for panel, own in zip(axes, groups, strict=False):
        places = np.arange(len(own))
        panel.plot(own[["low", "high"]], places, "|", color=style.REFERENCE, markersize=5)
        panel.plot(own["effect"], places, "o", color=style.REFERENCE, markersize=4)
        least, most, unit = own[["least", "most", "unit"]].iloc[0]
        for end in filter(np.isfinite, (least, most)):
            panel.axvline(end, color=style.REFERENCE, lw=0.9)
        left, right = panel.get_xlim()
        ends = own["low"].fillna(left), own["high"].fillna(right)  # capped runs leave one open
        panel.hlines(places, *ends, color=style.REFERENCE, lw=1)
        panel.axvspan(np.fmax(least, left), np.fmin(most, right), color=ALLOWED, zorder=0)
        labels = [style.plain(f"{row.setting} ({row.outcome})".strip()) for row in own.itertuples()]
        panel.set_yticks(places, labels, fontsize=8)
        panel.set(xlim=(left, right), ylim=(len(own) - 0.4, -0.6))
        panel.set_xlabel(", ".join(filter(None, [EFFECT_HEADINGS[1], unit.strip()])))
    return figure, table


def lines(text: str, width: int, most: int) -> str:
    """Text for a plot, wrapped and cut to `most` lines."""
    return style.plain(textwrap.fill(text, width, max_lines=most, placeholder=" …"))
