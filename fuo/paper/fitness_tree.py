"""Section VIII: the fitness tree that hides in a landscape, and the paper's times for climbing it.

The paper takes |F| steps of evolution to reach the top. A tree with `levels` fitness values has
one step fewer than that, so F in every formula here is the number of steps, levels - 1.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from scipy import interpolate, ndimage

from fuo.analysis import style
from fuo.analysis.claims import Finding, claim
from fuo.analysis.margins import FORMULA
from fuo.analysis.plots import rounded
from fuo.analysis.rules import about, all_of, exact, within
from fuo.analysis.statistics import (
    Estimate,
    mean,
    median,
    pooled,
    proportion,
    ratio,
    select,
    span,
    times,
)
from fuo.compiled.jit import Array
from fuo.problems import FitnessTree
from fuo.reproduce.notebook import Notebook
from fuo.search.optimize import replay

WALK, FUSS, FUDS, STANDARD = "walk", "FUSS-N", "ELITE-F", "TOUR2-R"
READINGS = {True: "with copies", False: "without copies"}
COPYING = "whether a species can copy itself"
FALLING = "the chance q that a mutant falls to the bottom"
MUCH = 100  # our reading of "much faster"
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


def tree(
    F: int = 7, s: int = 4, b: int = 2, p: float = 0.02, q: float | None = None, copies: bool = True
) -> FitnessTree:
    """A tree in the paper's symbols. By default q = 1 - p."""
    return FitnessTree(F + 1, s, b, p, round(1 - p, 12) if q is None else q, copies=copies)


def paper_time(scheme: str, tree: FitnessTree, population: int = 1) -> float:
    """The formula of VIII-D, E, F or G."""
    F, s, step = tree.levels - 1, tree.species, tree.branching / tree.p
    if scheme == WALK:
        return step**F
    return {FUSS: F**2 * s / 2, FUDS: 2 * F * s, STANDARD: F * population}[scheme] * step


def walk_time(tree: FitnessTree) -> float:
    """A random walk's exact mean evaluations, the first individual included.

    The chain has a state for each step of the promising path, and one for having left it, from
    where only a fall helps. The equations are solved from the top down, with each state's time as
    `spent + (1 - reach) * (the time from the bottom)`: a general solver would lose `reach` in
    rounding, as it can be 1e-20.
    """
    if not tree.copies:
        raise ValueError("the walk is solved only for trees with copies")
    p, q, b = tree.p, tree.q, tree.branching
    spent, reach = 0.0, 1.0
    for level in range(tree.levels - 1, 0, -1):
        stray = p - p / b if level + 1 < tree.levels else 0  # the top has no other species
        if stray and not q:
            return np.inf
        leave = p / b + stray + q
        spent = (1 + p / b * spent + (stray / q if stray else 0)) / leave
        reach *= p / b / leave
    return 1 + spent / reach


def symbols(tree: FitnessTree) -> str:
    """A tree's shape as a short label."""
    return f"F = {tree.levels - 1}, s = {tree.species}, b = {tree.branching}, p = {tree.p:g}"


def race(
    nb: Notebook, tree: FitnessTree, scheme: str, population: int, patience: int, **settings: Any
) -> pd.DataFrame:
    """Runs that are capped at `patience` times the paper's time, which is the column `formula`."""
    formula = paper_time(scheme, tree, population)
    settings |= {"population": population, "evaluations": round(patience * formula)}
    rows = nb.sweep("extra_tree", tree, scheme, bounds="problem", **settings)
    return rows.assign(tree=symbols(tree), reading=READINGS[tree.copies], formula=formula)


def census(
    tree: FitnessTree, scheme: str, population: int, runs: int, seed: int = 1
) -> pd.DataFrame:
    """A row for each individual that is alive when a run ends, or the paper's time is up."""
    time = round(paper_time(scheme, tree, population))
    settings: dict[str, Any] = {"population": population, "bounds": "problem", "evaluations": time}
    alive = [replay(tree, scheme, seed=seed, run=run, **settings)._genomes for run in range(runs)]
    table = pd.DataFrame(np.concatenate(alive), columns=["level", "species"])
    run = np.repeat(range(runs), [len(each) for each in alive])
    return table.assign(run=run, scheme=scheme, reading=READINGS[tree.copies])


def shares(census: pd.DataFrame, tree: FitnessTree) -> pd.DataFrame:
    """For each run, the per cent of a level that its promising and its commonest species hold.

    These are means over the levels that have room for all s species, and 2s individuals or more.
    """
    wide = census[tree.branching ** (census["level"] - 1) >= tree.species]
    keys = ["scheme", "reading", "run"]
    counts = wide.pivot_table(index=[*keys, "level"], columns="species", aggfunc="size").fillna(0)
    counts = counts[counts.sum(axis=1) >= 2 * tree.species]
    counted = pd.DataFrame({"promising": counts.get(0, 0), "commonest": counts.max(axis=1)})
    return (100 * counted.div(counts.sum(axis=1), axis=0)).groupby(keys).mean().reset_index()


def over_formula(rows: pd.DataFrame, by: str, **where: Any) -> dict[Any, Estimate]:
    """The mean time over the paper's, for each value of a column of the rows of `race`."""
    return {
        key: mean(times(runs)).linear(1 / runs["formula"].iloc[0])
        for key, runs in select(rows, **where).groupby(by, sort=False)
    }


@claim("F1", "VIII-D")
def walk_formula(trees: Iterable[FitnessTree]) -> Finding:
    """Claim: A random walk on the tree takes about (b/p)^F.
    Rule: On every tree, with q = 1 − p, the exact mean is within a factor of {FORMULA:g}.
    """
    factors = {symbols(each): walk_time(each) / paper_time(WALK, each) for each in trees}
    speedup = paper_time(WALK, tree()) / walk_time(tree(q=0.5))
    return exact({name: 1 / FORMULA <= x <= FORMULA for name, x in factors.items()}).saying(
        f"The walk's exact time is {min(factors.values()):.2f} to {max(factors.values()):.2f} "
        f"times the formula if nearly all mutants fall to the bottom. If only half do, it climbs "
        f"seven steps {speedup:.0f} times as fast.",
        depends_on=FALLING * (speedup > FORMULA),
    )


def _rule_of_thumb(rows: pd.DataFrame, scheme: str, name: str) -> Finding:
    found = {r: over_formula(rows, "tree", scheme=scheme, reading=r) for r in READINGS.values()}
    parts = {reading: about(factors, FORMULA) for reading, factors in found.items()}
    copied, uncopied = (span(pooled(factors)) for factors in found.values())
    return all_of(parts).saying(
        f"On average over the trees, {name} takes {uncopied} times the paper's rule of thumb if no "
        f"child stays in its parent's species, and {copied} times if a few do.",
        depends_on=COPYING * (len({part.held for part in parts.values()}) > 1),
    )


_ABOUT = f"On every tree, with and without copies, the mean is within a factor of {FORMULA:g}."


@claim("F2", "VIII-E", figure="extra_tree_formulas")
def fuss_formula(rows: pd.DataFrame) -> Finding:
    """Claim: FUSS takes about ½F²sb/p.
    Rule: {_ABOUT}
    """
    return _rule_of_thumb(rows, FUSS, "FUSS")


@claim("F3", "VIII-F", figure="extra_tree_formulas")
def fuds_formula(rows: pd.DataFrame) -> Finding:
    """Claim: FUDS with the half-elitist selection takes about 2Fsb/p.
    Rule: {_ABOUT}
    """
    return _rule_of_thumb(rows, FUDS, "FUDS")


@claim("F4", "VIII-G", figure="extra_tree_falling")
def standard_formula(rows: pd.DataFrame) -> Finding:
    """Claim: Standard selection takes at least about FPb/p, and may never finish.
    Rule: At every q, the runs of {STANDARD} that are not trapped take at least 1/{FORMULA:g} of
    that on average. At q = 0, more than one run in a hundred is trapped.
    """
    free = over_formula(rows[rows["stop"] != "stall"], "q", scheme=STANDARD)
    stops = select(rows, scheme=STANDARD, q=0)["stop"]
    trapped = proportion((stops == "stall").sum(), len(stops)).linear(100, unit="%")
    slow = within({f"q = {q:g}": factor for q, factor in free.items()}, low=1 / FORMULA)
    return all_of({"at least": slow, "trapped": within(trapped, low=1)}).saying(
        f"A dead end traps {span(trapped)} of a tournament's runs if no mutant falls; runs that "
        f"are not trapped take {span(free)} times the paper's lower bound.",
        depends_on=FALLING,
    )


@claim("F5", "VIII-E, F")
def species_are_even(shares: pd.DataFrame, s: int) -> Finding:
    """Claim: Under FUSS and FUDS the species fill a level about evenly, as both formulas assume.
    Rule: With and without copies, the promising species' mean share of a level is within a factor
    of {FORMULA:g} of 1/s, and the commonest species' is at most {FORMULA:g}/s.
    """
    parts, commonest = {}, []
    for reading in READINGS.values():
        runs = {name: select(shares, scheme=name, reading=reading) for name in (FUSS, FUDS)}
        promising, most = (
            {name: mean(each[column]).linear(1, unit="%") for name, each in runs.items()}
            for column in ("promising", "commonest")
        )
        parts[f"promising, {reading}"] = within(promising, 100 / s / FORMULA, 100 / s * FORMULA)
        parts[f"commonest, {reading}"] = within(most, high=100 / s * FORMULA)
        commonest.append(span(most))
    return all_of(parts).saying(
        f"The commonest of a level's {s} species holds {commonest[1]} of it if no child stays in "
        f"its parent's species, and {commonest[0]} if a few do.",
        depends_on=COPYING,
    )


@claim("F6", "VIII-H")
def faster_than_a_walk(rows: pd.DataFrame, tree: FitnessTree) -> Finding:
    """Claim: On the tree, FUSS and FUDS can be much faster than a random walk.
    Rule: On one tree, the median time of each is under 1/{MUCH} of the walk's exact mean.
    """
    medians = {name: median(times(rows, name, instance=tree.name)) for name in (FUSS, FUDS)}
    zeros = np.log10(walk_time(tree) / max(each.value for each in medians.values()))
    return within(medians, high=walk_time(tree) / MUCH).saying(
        f"On a tree of {tree.levels - 1} steps they are faster by {zeros:.0f} orders of magnitude."
    )


def _quotient(rows: pd.DataFrame, scheme: str, name: str) -> Finding:
    """At q = 0 the tournament's mean time is infinite, and any bound on the quotient would pass."""
    mine, standard = (select(rows, scheme=each)["formula"].iloc[0] for each in (scheme, STANDARD))
    found = {
        f"q = {q:g}": ratio(times(runs, scheme), times(runs, STANDARD))
        for q, runs in rows[rows["q"] > 0].groupby("q")
    }
    return within(found, high=FORMULA * mine / standard).saying(
        f"{name} takes {span(found)} times as long as a tournament, least when nearly all "
        f"mutants fall to the bottom; the paper's formulas give at most {mine / standard:.2g}.",
        depends_on=FALLING,
    )


_QUOTIENT = f"At every q above 0, the quotient of the means is at most {FORMULA:g} times"


@claim("F7", "VIII-H", figure="extra_tree_falling")
def fuss_quotient(rows: pd.DataFrame) -> Finding:
    """Claim: FUSS takes at most about Fs/(2P) times as long as standard selection.
    Rule: {_QUOTIENT} that.
    """
    return _quotient(rows, FUSS, "FUSS")


@claim("F8", "VIII-H", figure="extra_tree_falling")
def fuds_quotient(rows: pd.DataFrame) -> Finding:
    """Claim: FUDS takes about s/P times as long as standard selection.
    Rule: {_QUOTIENT} 2s/P, which is what the paper's two times give. A smaller quotient counts, as
    its time for standard selection is only a lower bound.
    """
    return _quotient(rows, FUDS, "FUDS")


def formula_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The mean times of `race` over the paper's: a line for each tree, a panel for each scheme."""
    figure, axes = style.panels(2, height=4.4, sharex=True, sharey=True)
    looks = {READINGS[True]: ("#AA4499", -0.15), READINGS[False]: ("#117733", 0.15)}
    band, records = f"within a factor of {FORMULA:g}", []
    for panel, scheme, formula in zip(axes, (FUSS, FUDS), ("½F²sb/p", "2Fsb/p"), strict=True):
        panel.axvspan(1 / FORMULA, FORMULA, color="#EEEEEE", label=band)
        for reading, (ink, shift) in looks.items():
            factors = over_formula(rows, "tree", scheme=scheme, reading=reading)
            for place, (name, factor) in enumerate(factors.items()):
                (low, high), capped = factor.limits(0.95), factor.at_least
                label = reading + ", at least" * capped
                panel.plot([low, high], [place + shift] * 2, color=ink, linewidth=1)
                panel.plot(factor.value, place + shift, "o>"[capped], color=ink, label=label)
                point = {"mean": factor.value, "low": low, "high": high, "censored": capped}
                records.append({"scheme": scheme, "reading": reading, "tree": name, **point})
        panel.set(title=scheme, xscale="log", xlabel=f"Mean time ÷ ({formula})")
        panel.set_xticks([0.5, 1, 2, 5, 10], ["0.5", "1", "2", "5", "10"])
        panel.set_yticks(range(len(factors)), list(factors))
        panel.minorticks_off()
    axes[0].invert_yaxis()
    style.legend(figure)
    return figure, rounded(pd.DataFrame(records))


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
