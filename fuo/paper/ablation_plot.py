"""Notebook 14's main figure: every deletion on every problem, under each selection."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuo.analysis import style
from fuo.analysis.plots import LEVEL, rounded, summary
from fuo.analysis.statistics import Estimate, mean, proportion, sample, times
from fuo.paper.ablation import (
    COVERS,
    DECEPTIVE,
    DELETIONS,
    SAT,
    STRONG,
    TOURS,
    TUNED,
    WEAK,
    found_within,
)

AXES = {TOURS: "Length", COVERS: "Cost", SAT: "Clauses satisfied"}
SELECTIONS = {
    WEAK: f"weak: {WEAK}",
    TUNED: f"tuned: {TUNED}",
    STRONG: f"strong: {STRONG}",
    "FUSS": "FUSS",
}
OPTIMUM, CAPPED = "optimum", "capped: slower still"
STEP = 0.2  # between the selections of one deletion, in lines


def ablation_plot(
    sweeps: Iterable[pd.DataFrame], optima: Mapping[str, float | None], budget: int | None = None
) -> tuple[Figure, pd.DataFrame]:
    """A panel per problem and a line per deletion. Better is always to the right.

    The deceptive problem shows the time to the optimum or, with a `budget`, how often it is found.
    """
    table = pd.DataFrame(
        {"problem": problem, "selection": selection, "deletion": deletion}
        | _point(_outcome(runs, problem, f"{selection}-{deletion}", budget))
        for sweep in sweeps
        for (problem, selection, deletion), runs in sweep.groupby(
            ["experiment", "selection", "deletion"], sort=False
        )
    )
    lines = [each for each in DELETIONS if each in set(table["deletion"])]
    problems = table.groupby("problem", sort=False)
    figure, axes = style.panels(len(problems), 4, 1.4 + 0.42 * len(lines), sharey=True)
    for panel, (problem, points) in zip(axes, problems, strict=True):
        panel.set_title(str(problem))
        for point in points.to_dict("records"):
            _draw(panel, point, lines.index(point["deletion"]))
        if problem != DECEPTIVE:
            panel.set_xlabel(AXES[str(problem)])
        elif budget:
            panel.set(xlabel="Solved (% of runs)", xlim=(-6, 106))
        else:
            panel.set(xlabel="Evaluations needed", xscale="log")
        if (optimum := optima.get(str(problem))) is not None:
            panel.axvline(optimum, color=style.REFERENCE, linewidth=0.9, label=OPTIMUM)
        more_is_better = problem == SAT or (problem == DECEPTIVE and bool(budget))
        panel.xaxis.set_inverted(not more_is_better)
        panel.grid(False, axis="y")
        for line in range(1, len(lines)):
            panel.axhline(line - 0.5, color="#E8E8E8", linewidth=0.6)
        fuds = lines.index("F")
        panel.axhspan(fuds - 0.5, fuds + 0.5, color=style.REFERENCE, alpha=0.07, linewidth=0)
    axes[0].set_yticks(range(len(lines)), [DELETIONS[each] for each in lines])
    axes[0].set_ylim(len(lines) - 0.5, -0.5)
    _legend(figure)
    return figure, rounded(table)


def _legend(figure: Figure) -> None:
    """The selections first, by rising pressure, whichever panel shows them."""
    entries = {line.get_label(): line for panel in figure.axes for line in panel.lines}
    order = [*SELECTIONS.values(), OPTIMUM, CAPPED]
    labels = [each for each in order if each in entries]
    look = style.noted(f"{LEVEL}. In every panel, better is to the right.")
    look |= {"handlelength": 1.2, "columnspacing": 1.4, "loc": "outside upper center"}
    figure.legend([entries[each] for each in labels], labels, ncols=len(labels), **look)


def _outcome(runs: pd.DataFrame, problem: Any, scheme: str, budget: int | None) -> Estimate:
    if problem != DECEPTIVE:
        return mean(sample(runs, scheme))
    if not budget:
        return mean(times(runs, scheme))
    found = found_within(runs, scheme, budget).values > 0
    return proportion(int(found.sum()), len(found)).linear(100)


def _point(estimate: Estimate) -> dict[str, Any]:
    return summary(estimate) | {"capped": estimate.at_least}


def _draw(panel: Axes, point: Mapping[Any, Any], line: int) -> None:
    selection = point["selection"]
    ink, marker = style.SELECTIONS[selection]
    place = line + STEP * ([*SELECTIONS].index(selection) - 1.5)
    if point["capped"]:
        arrow: dict[str, Any] = {"marker": r"$\leftarrow$", "markersize": 8, "linestyle": "none"}
        panel.plot(point["mean"], place, color=ink, **arrow)
        panel.plot([], [], color=style.REFERENCE, label=CAPPED, **arrow)
    else:
        label = SELECTIONS[selection]
        panel.hlines(place, max(point["low"], point["mean"] / 10), point["high"], color=ink)
        panel.plot(point["mean"], place, marker, color=ink, markersize=4.5, label=label)
