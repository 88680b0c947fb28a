"""The plots that only the MAX-SAT notebook draws."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from fuo.experiments._plots import summary, tournament_panel
from fuo.experiments._statistics import rounded, sample, tournaments
from fuo.paper import style
from fuo.paper.claims._contrasts import average


def reciprocal_plot(
    rows: pd.DataFrame, reciprocal: pd.DataFrame, optimum: float | None
) -> tuple[Figure, pd.DataFrame]:
    """FUSS against population under each fitness, beside the average TOURx-R."""
    figure, axes = style.panels(2, sharey=True)
    sizes = sorted(int(size) for size in reciprocal["population"].unique())
    tournament = [average(tournaments(rows, "R", population=size).values()) for size in sizes]
    fitnesses = {"satisfied clauses": rows, "1 / (1 + unsatisfied)": reciprocal}
    tables = []
    for panel, (fitness, runs) in zip(axes, fitnesses.items(), strict=True):
        lines = {"TOURx-R": tournament}
        for scheme in reciprocal["scheme"].unique():
            lines[scheme] = [sample(runs, scheme, population=size) for size in sizes]
        for scheme, cells in lines.items():
            points = pd.DataFrame(
                {"fitness": fitness, "scheme": scheme, "population": size, **summary(cell)}
                for size, cell in zip(sizes, cells, strict=True)
            )
            style.error_bars(panel, sizes, points, scheme)
            tables.append(points)
        style.reference(panel, optimum)
        panel.set(title=f"Fitness: {fitness}", xscale="log", xlabel="Population")
        panel.set_xticks(sizes, [str(size) for size in sizes])
        panel.minorticks_off()
    axes[0].set_ylabel("Clauses satisfied")
    style.legend(figure)
    return figure, rounded(pd.concat(tables, ignore_index=True))


def problems_plot(problems: Mapping[tuple[str, str], pd.DataFrame]) -> tuple[Figure, pd.DataFrame]:
    """A panel against tournament size for each (problem's title, name of its objective)."""
    figure, axes = style.panels(len(problems), columns=3, height=3.9)
    tables = []
    for panel, ((title, objective), rows) in zip(axes, problems.items(), strict=True):
        tables.append(tournament_panel(panel, rows).assign(problem=title))
        if "optimum" in rows and rows["optimum"].notna().all():
            style.reference(panel, rows["optimum"].mean())
        panel.set(title=title, ylabel=objective)
    style.legend(figure, columns=4)
    return figure, rounded(pd.concat(tables).set_index("problem").reset_index())
