"""Noticing bounds that miss the fitness values. FUDS is then random deletion, without a sign."""

import numpy as np

from fuo.engine.population import Population, occupied
from fuo.errors import warn

_TOO_WIDE = 100  # times the range of values met, for one level


def check_levels(population: Population, met: list[float]) -> None:
    """Warn if fixed bounds kept a whole run on one level. `met` is its first and best fitness.

    FUDS never empties a level while another is fuller, so the last population speaks for the run.
    """
    state, sizes = population.state, population.levels.sizes
    if state["widening"] or len(sizes) < 2 or np.count_nonzero(sizes) > 1:
        return
    values = np.append(population.fitness[occupied(population)], met)
    least, most = values.min(where=values > -np.inf, initial=np.inf), values.max()
    if least >= most:  # no bounds can tell equal values apart
        return
    low, high = state["low"], state["high"]
    if most <= low or least >= high:
        cause = "lie " + ("above" if most <= low else "below")
    elif _TOO_WIDE * (most - least) < (high - low) / len(sizes):
        cause = "are far wider than"
    else:
        return
    warn(
        f"The bounds {cause} the fitness values of this run, so all were on one level and "
        "deletion was random. Bounds are in fitness, where higher is fitter: 1 / length for "
        "a tour, 1 / cost for a cover, and minus the objective in the bounds() of a Problem "
        "that minimises. Give other bounds, or none."
    )
