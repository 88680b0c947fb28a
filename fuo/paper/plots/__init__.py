"""The notebooks' plots, in one module per notebook; those that several share are named here.

Each returns its figure and a table of what the figure shows.
"""

from fuo.experiments._plots import (
    best_so_far,
    curve_plot,
    summary,
    tournament_panel,
    tournament_plot,
)
from fuo.paper.plots._scaling import scaling_panel, scaling_plot
from fuo.paper.plots._tables import compact

__all__ = [
    "best_so_far",
    "compact",
    "curve_plot",
    "scaling_panel",
    "scaling_plot",
    "summary",
    "tournament_panel",
    "tournament_plot",
]
