"""Figures 4 and 5: the fitness tree that hides in a landscape."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy import interpolate, ndimage

from fuo.analysis import style
from fuo.analysis.plots import rounded
from fuo.compiled.jit import Array

PATH = "#CC3311"  # the colour of the promising species

# Both landscapes are laid out to have the paper's b = 2 and s = 4.
PEAKS = (  # x, y, height
    (1.2, 10.0, 4.7),
    (1.6, 6.7, 5.6),
    (2.5, 1.1, 3.7),
    (3.7, 5.5, 5.8),
    (11.8, 11.8, 3.7),
    (14.0, 6.0, 7.5),
    (14.6, 1.95, 5.6),
    (16.7, 7.5, 6.6),
    (20.5, 5.5, 4.7),
)
TURNS = (  # the heights of the curve's troughs and peaks, from left to right
    *(1.1, 3.7, 2.4, 5.6, 4.4, 5.8, 3.4, 4.7, 1.5),
    *(4.6, 3.4, 6.6, 5.4, 7.6, 4.4, 5.7, 2.4, 3.6, 1.1),
)
MAP = np.linspace(-3, 24.5, 551), np.linspace(-2, 14.5, 331)  # the grid's x and y


def mountains() -> Array:
    """The height of nine cones on a plain, at each point of `MAP`."""
    x, y = np.meshgrid(*MAP, indexing="ij")
    cones = [height - np.hypot(x - a, y - b) for a, b, height in PEAKS]
    return np.maximum(np.max(cones, axis=0), 1)


def ridge() -> Array:
    """The height of a smooth curve with nine peaks, at even steps from 0 to 1."""
    x = np.linspace(0, 1, 2001)
    return interpolate.pchip_interpolate(np.linspace(0, 1, len(TURNS)), TURNS, x)


def species_of(height: Array) -> tuple[pd.DataFrame, Array]:
    """The tree, as a row per species, and the species of each cell of the grid.

    A species is the cells of one fitness that lie in one connected slice of the landscape at that
    height. Its parent is the slice below it; that of the lowest is -1. Fitness is the height,
    rounded down, and that of neighbouring cells should differ by at most one.
    """
    fitness = np.floor(height).astype(int)
    cells = np.full(fitness.shape, -1)
    records: list[dict[str, int]] = []
    for level in range(fitness.min(), fitness.max() + 1):
        slices, count = ndimage.label(fitness >= level)
        for label in range(1, count + 1):
            inside = slices == label
            records.append({"fitness": level, "parent": int(cells[inside][0])})
            cells[inside] = len(records) - 1
    species = pd.DataFrame(records).rename_axis("species")
    species["offspring"] = [int((species["parent"] == each).sum()) for each in species.index]
    promising = set(cells[fitness == fitness.max()])
    for each in species.index[::-1]:
        if each in promising:
            promising.add(species["parent"][each])
    return species.assign(promising=species.index.isin(promising)), cells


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


def map_plot(height: Array) -> tuple[Figure, pd.DataFrame]:
    """A two-dimensional landscape from above, beside its tree. Letters name the species."""
    species, cells = species_of(height)
    x, y = MAP
    figure, (top, side) = style.panels(2, height=3.9, width_ratios=[1.55, 1])
    edges = np.arange(species["fitness"].min(), species["fitness"].max() + 2)
    top.contourf(x, y, height.T + 1e-9, edges, cmap="YlGnBu", alpha=0.6)
    top.contour(x, y, height.T, edges[1:-1], colors="white", linewidths=0.7)
    spots = []
    for each in species.index:
        room = ndimage.distance_transform_edt(np.pad(cells == each, 1))[1:-1, 1:-1]
        i, j = np.unravel_index(room.argmax(), room.shape)
        spots.append((x[i], y[j]))
    table = species.assign(x=[spot[0] for spot in spots], y=[spot[1] for spot in spots])
    places = _spread(species, table["x"].to_numpy())
    _draw_tree(side, species, places, size=14)
    table["name"] = [chr(ord("A") + each) for each in species.index]
    halo = [withStroke(linewidth=2.5, foreground="white")]
    marked: dict[str, Any] = {"color": PATH, "weight": "bold", "path_effects": halo}
    for row, place in zip(table.itertuples(), places, strict=True):
        text: dict[str, Any] = {"ha": "center", "va": "center_baseline", "fontsize": 8}
        top.text(row.x, row.y, row.name, **text, **(marked if row.promising else {}))
        side.text(place, row.fitness, row.name, zorder=4, **text)
    top.set(aspect="equal", xlabel="x", ylabel="y", title="The landscape: darker is fitter")
    top.grid(False)
    side.set(xticks=[], ylabel="Fitness", title="Its tree")
    side.spines["bottom"].set_visible(False)
    return figure, rounded(table)


def profile_plot(height: Array) -> tuple[Figure, pd.DataFrame]:
    """A one-dimensional landscape from the side, with its slices and its tree."""
    species, cells = species_of(height)
    x = np.linspace(0, 1, len(height))
    figure, (panel,) = style.panels()
    figure.set_figwidth(style.WIDTH)
    panel.fill_between(x, np.floor(height), color="#DCE9F2", linewidth=0, label="fitness")
    panel.plot(x, height, color="#6699CC", linewidth=1, label="height")
    spans = np.array([x[cells == each][[0, -1]] for each in species.index])
    dashed: dict[str, Any] = {"color": "#777777", "linestyle": "--", "linewidth": 0.9}
    panel.hlines(species["fitness"], *spans.T, label="a species' slice", **dashed)
    _draw_tree(panel, species, spans.mean(axis=1))
    panel.set(xlabel="x", ylabel="Fitness", xlim=(x[0], x[-1]), ylim=(0.6, None))
    panel.grid(False)
    style.legend(figure)
    return figure, rounded(species.assign(left=spans[:, 0], right=spans[:, 1]))
