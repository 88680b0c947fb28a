"""Notebook 6's own figures. Each comes with a table of what it shows."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from fuo.analysis import plots, style
from fuo.analysis.contrasts import deletion_gains, populations, saves, tuned
from fuo.analysis.margins import LENGTH
from fuo.analysis.readings import Reading
from fuo.analysis.statistics import saving
from fuo.paper.tsp import over_tuned, over_usual_levels, usual_levels, worst_over_best
from fuo.problems import TSP

Plot = tuple[Figure, pd.DataFrame]
BY_FUDS = "Tour length saved by FUDS (%)"


def tours_on_distances(instance: TSP, tours: Mapping[str, NDArray[np.integer]]) -> Plot:
    """A panel for each tour: the table of distances, with a dot on each road that it takes."""
    figure, axes = style.panels(len(tours), height=3.9)
    for panel, (name, tour) in zip(axes, tours.items(), strict=True):
        cells = panel.imshow(instance.distances, cmap="Blues", vmin=0, vmax=1)
        panel.scatter(np.roll(tour, -1), tour, color=style.colour("FUSS"), s=500 / len(tour))
        title = f"{name}: length {instance.objective(tour):.2f}"
        panel.set(title=title, xlabel="To city", ylabel="From city")
        panel.locator_params(integer=True, nbins=5)
        panel.grid(False)
    figure.colorbar(cells, label="Distance")
    return figure, pd.DataFrame(dict(tours))


def convergence(rows: pd.DataFrame, optimum: float | None) -> Plot:
    """Figure 7. Its axis leaves out the first plunge, so that the ends can be told apart."""
    ends = rows.groupby("scheme")["objective"].mean()
    limits = 0.9 * (optimum or ends.min()), 1.7 * ends.max()
    return plots.curve_plot(rows, "Length of the best tour so far", optimum=optimum, ylim=limits)


def against_tuned(rows: pd.DataFrame) -> Plot:
    """FUSS, and the worst tournament size under FUDS, against the best size."""
    panels = {
        "FUSS-R over\nthe best TOURx-R": over_tuned(rows, "FUSS-R"),
        "FUSS-F over\nthe best TOURx-R": over_tuned(rows, "FUSS-F"),
        "The worst TOURx-F over\nthe best TOURx-R": worst_over_best(rows, "F", "R"),
        "The worst TOURx-F over\nthe best TOURx-F": worst_over_best(rows, "F", "F"),
    }
    return plots.difference_plot(panels, "Saving in tour length (%)", LENGTH)


def fuds_savings(rows: pd.DataFrame) -> Plot:
    """FUDS's saving under each selection, with a panel for each population."""
    panels = {name: deletion_gains(own, saving) for name, own in populations(rows).items()}
    return plots.difference_plot(panels, BY_FUDS, LENGTH)


def fuds_savings_by_reading(by_reading: Mapping[Reading, pd.DataFrame]) -> Plot:
    """The same, with a panel for each reading."""
    panels = {}
    for reading, rows in by_reading.items():
        title = ", ".join(option.label for option in reading.options.values()).capitalize()
        panels[title if reading.counted else f"{title}\n(not counted)"] = deletion_gains(
            rows, saving
        )
    return plots.difference_plot(panels, BY_FUDS, LENGTH)


def by_population(rows: pd.DataFrame) -> Plot:
    """What FUDS adds to the best tournament size and to FUSS, against the population."""
    table = pd.DataFrame(
        {"selection": selection, "population": population, **plots.summary(gain)}
        for population, own in rows.groupby("population")
        for selection, gain in {
            "TOURx": saving(tuned(own, "F"), tuned(own, "R")),
            "FUSS": saves(own, "FUSS-F", "FUSS-R"),
        }.items()
    )
    figure, (panel,) = style.panels()
    labels = {"TOURx": "Best TOURx-F over best TOURx-R", "FUSS": "FUSS-F over FUSS-R"}
    for (selection, label), aside in zip(labels.items(), (0.98, 1.02), strict=True):
        own = table[table["selection"] == selection]
        style.error_bars(panel, own["population"] * aside, own, f"{selection}-F", label=label)
    panel.axhline(0, color=style.REFERENCE, linewidth=0.9)
    panel.set(xscale="log", xlabel="Population", ylabel=BY_FUDS)
    sizes = table["population"].unique()
    panel.set_xticks(sizes, map(str, sizes))
    panel.minorticks_off()
    style.legend(figure, note=plots.LEVEL)
    return figure, plots.rounded(table)


def over_usual_fuds(levels: pd.DataFrame, deletions: pd.DataFrame) -> Plot:
    """Other numbers of levels, and other deletions, against FUDS with its usual levels."""
    usual = usual_levels(levels["population"].max())
    counts = sorted(set(levels["fuds_levels"]) - {usual})
    panels = {
        "Random deletion": deletion_gains(deletions, saving, of="R", over="F"),
        **{f"FUDS with {count} levels": over_usual_levels(levels, count) for count in counts},
        "Closest-pair deletion": deletion_gains(deletions, saving, of="C", over="F"),
    }
    return plots.difference_plot(panels, f"Saving over FUDS with {usual} levels (%)", LENGTH)
