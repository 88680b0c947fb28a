"""The plots that only the diversity notebook draws, and the numbers shown beneath them."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fuo.engine._run import FIT_WITHIN
from fuo.experiments._plots import summary
from fuo.experiments._statistics import rounded, select
from fuo.paper import style
from fuo.paper.diversity import MEASURES, curves, members, quantiles

START = "first generation"
LABELS = {"total": "Total diversity (bits)", "fit": "Diversity among the fit (bits)"}


def population_plot(rows: pd.DataFrame, start: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """For each scheme, the mean histogram of its final populations, beside the first one's."""
    groups = {str(scheme): members(rows, scheme) for scheme in rows["scheme"].unique()}
    figure, axes = style.panels(len(groups), height=2.6, sharex=True)
    first = _histogram(members(start), START)
    tables = [first]
    for index, (panel, (scheme, populations)) in enumerate(zip(axes, groups.items(), strict=True)):
        table = _histogram(populations, scheme)
        ink = style.colour(scheme)
        panel.stairs(first["mean"], _edges(first), fill=True, color="#D5D5D5", label=START)
        panel.stairs(table["mean"], _edges(table), fill=True, color=ink, alpha=0.55)
        panel.vlines(table["clauses"], table["low"], table["high"], color=ink, linewidth=0.6)
        panel.set(title=scheme, ylim=(0, None), ylabel="Individuals")
        if index >= len(groups) - 2:
            panel.set_xlabel("Clauses satisfied")
        tables.append(table)
    axes[0].legend(loc="upper left")
    return figure, rounded(pd.concat(tables, ignore_index=True))


def population_table(rows: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """Where each scheme's final populations lie, as means over the runs."""
    groups = {START: members(start)} | {s: members(rows, s) for s in rows["scheme"].unique()}
    shares = {"lowest": 0, "5 %": 0.05, "median": 0.5, "95 %": 0.95, "highest": 1}
    table = {
        name: [
            *quantiles(populations, list(shares.values())).mean(axis=1),
            np.mean([np.sum(each >= each.max() - FIT_WITHIN) for each in populations]),
        ]
        for name, populations in groups.items()
    }
    return pd.DataFrame(table, index=[*shares, "fit individuals"]).T.round().astype(int)


def diversity_plot(rows: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Diversity against best fitness: a row of panels per measure, a column per deletion."""
    deletions = rows["deletion"].unique()
    layout = [(measure, deletion) for measure in MEASURES for deletion in deletions]
    figure, axes = style.panels(len(layout), len(deletions), sharex=True, sharey=True)
    tables = []
    for panel, (measure, deletion) in zip(axes, layout, strict=True):
        for scheme in select(rows, deletion=deletion)["scheme"].unique():
            table = pd.DataFrame(
                {"measure": measure, "scheme": scheme, "best": best, **summary(values.dropna())}
                for best, values in curves(rows, scheme, measure).items()
            )
            look = style.line(scheme, markers=True)
            panel.plot(table["best"], table["mean"], markevery=[-1], **look)
            band = table["best"], table["low"], table["high"]
            panel.fill_between(*band, color=look["color"], alpha=0.15, linewidth=0)
            tables.append(table)
        if deletion == deletions[0]:
            panel.set_ylabel(LABELS[measure])
        if measure == "total":
            panel.set_title(style.DELETIONS[deletion][0])
            panel.legend(loc="lower left")
        else:
            label = "12 to 17 bits, where the paper's curves end"
            band_of_paper = panel.axhspan(12, 17, color="#D5D5D5", alpha=0.6, linewidth=0, zorder=0)
            panel.legend([band_of_paper], [label], loc="lower left")
            panel.set_xlabel("Clauses satisfied by the best individual")
    axes[0].set_ylim(0, 80)
    return figure, rounded(pd.concat(tables, ignore_index=True))


def ends_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Mean diversity where each scheme's curve ends, and later, when its runs stop."""
    table = {}
    for scheme in rows["scheme"].unique():
        ends = {measure: curves(rows, scheme, measure).iloc[:, -1] for measure in MEASURES}
        stops = np.mean([record[-1] for record in select(rows, scheme=scheme)["diversity"]], axis=0)
        table[scheme] = {
            ("end of the curve", "best"): ends["total"].name,
            **{("end of the curve", measure): end.mean() for measure, end in ends.items()},
            ("end of the run", "best"): stops[1],
            **{("end of the run", name): stops[column] for name, column in MEASURES.items()},
        }
    return pd.DataFrame(table).T.round(1)


def _histogram(populations: list[np.ndarray], scheme: str) -> pd.DataFrame:
    everyone = np.concatenate(populations)
    values = np.arange(int(everyone.min()), int(everyone.max()) + 1)
    counts = np.array([np.sum(each[:, None] == values, axis=0) for each in populations])
    return pd.DataFrame(
        {"scheme": scheme, "clauses": value, **summary(column)}
        for value, column in zip(values, counts.T, strict=True)
    )


def _edges(histogram: pd.DataFrame) -> np.ndarray:
    return np.append(histogram["clauses"], histogram["clauses"].iloc[-1] + 1) - 0.5
