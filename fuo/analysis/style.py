"""One look for all figures: a selection has a colour and a marker, a deletion a line style.

Only `apply`, which the notebooks call, changes matplotlib's global settings.
"""

import math
import re
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

WIDTH = 9.0  # inches: a notebook's column at 100 dots per inch
NARROW = 6.0  # a figure of one panel

# From the colour-blind-safe palettes of Okabe and Ito, and of Paul Tol.
SELECTIONS = {
    "RAND": ("#777777", "s"),
    "TOUR2": ("#56B4E9", "v"),
    "TOUR3": ("#0072B2", "^"),
    "TOUR4": ("#117733", "D"),
    "TOUR6": ("#44AA99", "p"),
    "TOUR8": ("#999933", "h"),
    "TOUR12": ("#882255", "<"),
    "TOUR16": ("#332288", ">"),
    "TOURx": ("#004488", "o"),
    "FUSS": ("#D55E00", "o"),
    "PROP": ("#CC79A7", "P"),
    "TRUNC": ("#997700", "X"),
    "RANK": ("#6699CC", "d"),
    "ELITE": ("#AA4499", "*"),
    "SI": ("#E69F00", "s"),
    "IPAIR": ("#CC6677", "v"),
    "DPAIR": ("#009E73", "^"),
    "SIPAIR": ("#222255", "D"),
    "VALUE": ("#555555", "*"),
    "auto": ("#000000", "*"),
}
SPARE = ("#EE3377", "#33BBEE", "#EE7733", "#009988", "#CC3311", "#661100", "#8877DD")  # users' own
DELETIONS: dict[str, tuple[str, Any]] = {
    "R": ("Random deletion", (0, (4, 1.6))),
    "F": ("FUDS", "-"),
    "C": ("Closest-pair deletion", (0, (1, 1.2))),
    "S": ("Scale-independent deletion", (0, (5, 1.4, 1, 1.4))),
    "N": ("No deletion", (0, (9, 1.6))),
    "WORST": ("Deletion of the worst", (0, (2, 2))),
    "PARENT": ("Child against parent", (0, (7, 1.4, 1, 1.4, 1, 1.4))),
    "THIN": ("Thinning", (0, (3, 1, 1, 1))),
    "FFA": ("Frequency fitness assignment", (0, (1, 2.6))),
}
REFERENCE = "#222222"  # optima and formulas
_others: dict[str, int] = {}  # names that fuo does not know, numbered as they are first drawn


def parts(label: str) -> tuple[str, str]:
    """The selection and deletion of a label, which may also be "FUSS", "TOURx-F" or any text."""
    selection, _, deletion = label.partition("-")
    return (selection, deletion) if deletion in DELETIONS else (label, "")


def _look(scheme: str) -> tuple[str, str]:
    """A colour and a marker. A user's own schemes take the spare colours in turn."""
    name = parts(scheme)[0]
    family = name.rstrip("0123456789.x")
    for key in (name, family, family + "x"):
        if key in SELECTIONS:
            return SELECTIONS[key]
    return SPARE[_others.setdefault(scheme, len(_others)) % len(SPARE)], "P"


def colour(selection: str) -> str:
    """The colour of a selection, or of a scheme's selection. Other tournaments take TOURx's."""
    return _look(selection)[0]


def line(scheme: str, markers: bool = False) -> dict[str, Any]:
    """Keywords for `Axes.plot` and `Axes.errorbar` that draw and label a scheme."""
    selection, deletion = parts(scheme)
    ink, marker = _look(scheme)
    dashes = DELETIONS.get(deletion, DELETIONS["F"])[1]
    look = {"color": ink, "linestyle": dashes, "label": plain(scheme)}
    if markers:
        face: Any = "white" if deletion == "R" else ink
        if deletion in ("C", "S"):  # these run close to FUDS's line, where dashes alone do not tell
            face = tuple(0.6 + 0.4 * part for part in to_rgb(ink))
            marker = "s" if selection == "TOURx" else marker
        look |= {"marker": marker, "markersize": 5, "markerfacecolor": face}
    return look


def plain(text: object) -> str:
    """Text that matplotlib will neither read as mathematics nor hide for its leading "_"."""
    return re.sub("^_", " _", str(text).replace("$", r"\$"))


def panels(
    count: int = 1, columns: int = 2, height: float | None = None, **options: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of standard width and a flat list of its panels. `height` is per row, in inches."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    size = (NARROW if count == 1 else WIDTH, rows * (height or (3.6 if rows == 1 else 3.0)))
    figure, grid = plt.subplots(
        rows, columns, figsize=size, layout="constrained", squeeze=False, **options
    )
    for spare in grid.flat[count:]:
        spare.remove()
    axes = list(grid.flat[:count])
    for panel in axes:
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#E8E8E8", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def legend(figure: Figure, columns: int = 5) -> None:
    """One legend above all panels, with each label once."""
    entries: dict[str, Any] = {}
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside upper center",
        ncols=columns if figure.get_figwidth() > NARROW else min(columns, 4),
        frameon=False,
        handlelength=2.8,
    )


def reference(panel: Axes, value: float | None, label: str = "optimum") -> None:
    """A known optimum, or another fixed level, as a thin line."""
    if value is not None:
        panel.axhline(value, color=REFERENCE, linewidth=0.9, label=plain(label))


def error_bars(panel: Axes, x: ArrayLike, table: pd.DataFrame, scheme: str, **look: Any) -> None:
    """A scheme's means, joined, with their intervals: `table` has mean, low and high."""
    look = line(scheme, markers=True) | look
    panel.vlines(x, table["low"], table["high"], color=look["color"], linewidth=1)
    panel.plot(x, table["mean"], **look)


def curve(panel: Axes, x: ArrayLike, table: pd.DataFrame, scheme: str, **look: Any) -> None:
    """As `error_bars`, with the intervals as a band."""
    panel.plot(x, table["mean"], **line(scheme) | look)
    panel.fill_between(x, table["low"], table["high"], color=colour(scheme), alpha=0.15, lw=0)


def apply() -> None:
    """Set matplotlib's defaults for a notebook. The font ships with matplotlib."""
    plt.rcParams.update(
        {
            "figure.figsize": (NARROW, 3.6),
            "figure.dpi": 100,
            "figure.facecolor": "white",
            "font.family": "DejaVu Sans",
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.formatter.useoffset": False,
            "xtick.labelsize": 9,
            "ytick.labelsize": 9,
            "legend.fontsize": 9,
            "legend.frameon": False,
            "legend.handlelength": 2.8,
            "lines.linewidth": 1.6,
            "pdf.fonttype": 42,
        }
    )
