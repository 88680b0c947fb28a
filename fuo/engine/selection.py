"""The selection schemes. Each returns the slot of a parent.

`mate` is true when the parent is to be crossed with the one selected last.
"""

import math
from typing import Any

import numpy as np

from fuo.compiled.buckets import neighbours
from fuo.compiled.groups import any_member
from fuo.compiled.jit import Record, either, inline
from fuo.compiled.lottery import draw_ticket
from fuo.compiled.order import extremes, nearest
from fuo.compiled.random import below, uniform
from fuo.engine.population import Population, anyone, fittest_of


@inline
def tournament(population: Population, mate: bool, rng: Record) -> Any:
    """The fittest of k random entrants."""
    return fittest_of(population.state, population.fitness, int(population.state.intensity), rng)


@inline
def fuss(population: Population, mate: bool, rng: Record) -> Any:
    """Section III-E: draw a value from [fmin - ε/2, fmax + ε/2], and take whoever is nearest."""
    fmin, fmax, epsilon = _span(population)
    return nearest(population.order, _between(fmin, fmax, epsilon, rng), rng)


@inline
def among_values(population: Population, mate: bool, rng: Record) -> Any:
    """A holder of the best of k values, each drawn uniformly from the distinct fitness values."""
    crowds, order = population.crowds, population.order
    winner, best = np.uint32(0), -np.inf
    for _ in range(int(population.state.intensity)):
        group = crowds[below(rng, crowds[0].larger)].group
        fitness = order.values[group].fitness
        winner, best = either(fitness >= best, group, winner), max(best, fitness)
    return any_member(order.groups, winner, rng)


@inline
def linear_ranking(population: Population, mate: bool, rng: Record) -> Any:
    """A chance that rises linearly with rank, from about 2 - x to x times the mean.

    A tournament of two is linear in rank, so this is its mixture with a tournament of one.
    """
    size = 1 + (uniform(rng) < population.state.intensity - 1)
    return fittest_of(population.state, population.fitness, size, rng)


@inline
def proportionate(population: Population, mate: bool, rng: Record) -> Any:
    """A chance in proportion to fitness; uniform when every fitness is zero."""
    if population.shares[1].weight == 0:
        return anyone(population, rng)
    return draw_ticket(population.shares, rng)


@inline
def truncation(population: Population, mate: bool, rng: Record) -> Any:
    """Uniform among the fittest x per cent. Those tied at the threshold share the last places."""
    state, values, sizes = population.state, population.order.values, population.order.groups.sizes
    places = math.ceil(state.intensity * state.count / 100)
    _, group = neighbours(population.order.buckets, values, state.cut)  # the cut moves little
    if values[group].fitness > state.cut:
        state.above_cut -= sizes[group]
    while state.above_cut >= places:
        group = values[group].above
        state.above_cut -= sizes[group]
    while state.above_cut + sizes[group] < places:
        state.above_cut += sizes[group]
        group = values[group].below
    state.cut = values[group].fitness
    if below(rng, places) >= state.above_cut:
        return any_member(population.order.groups, group, rng)
    while True:
        slot = anyone(population, rng)
        if population.fitness[slot] > state.cut:
            return slot


@inline
def half_elitist(population: Population, mate: bool, rng: Record) -> Any:
    """Section VIII-F: the highest level half of the time, else one of the lower levels."""
    values = population.order.values
    fmin, fmax, epsilon = _span(population)
    drawn = fmax
    if fmin < fmax and uniform(rng) >= 0.5:
        second = values[values[values[0].below].below].fitness
        drawn = min(_between(fmin, second, epsilon, rng), second)
    return nearest(population.order, drawn, rng)


@inline
def scale_independent(population: Population, mate: bool, rng: Record) -> Any:
    """Equation (1): the value fmax - mε with a chance in proportion to 1 / (m + 1)."""
    fmin, fmax, epsilon = _span(population)
    levels = _levels(fmin, fmax, epsilon)
    while True:
        rank = np.floor((levels + 1) ** uniform(rng))  # in proportion to ln(1 + 1 / rank)
        if uniform(rng) * rank * math.log1p(1 / rank) < math.log(2.0):
            return nearest(population.order, fmax - (rank - 1) * epsilon, rng)


@inline
def dependent_pair(population: Population, mate: bool, rng: Record) -> Any:
    """FUSS, but both parents are the nearest to one drawn value."""
    if not mate:
        fmin, fmax, epsilon = _span(population)
        population.state.drawn = _between(fmin, fmax, epsilon, rng)
    return nearest(population.order, population.state.drawn, rng)


@inline
def scale_independent_pair(population: Population, mate: bool, rng: Record) -> Any:
    """Equations (2) and (3): a uniform level f, then its mate's level f'.

    Given f, each other level has the chance 1 / (2 ln|F| (m + 1)), where m = |f - f'| / ε.
    What remains falls on f itself.
    """
    state = population.state
    fmin, fmax, epsilon = _span(population)
    levels = _levels(fmin, fmax, epsilon)
    if not mate:
        state.drawn = fmin + np.floor(uniform(rng) * levels) * epsilon
    else:
        m = np.floor(levels ** uniform(rng))  # with chance ln(1 + 1 / m) / ln|F|
        second = state.drawn + (m if uniform(rng) < 0.5 else -m) * epsilon
        exists = fmin - epsilon / 2 < second < fmax + epsilon / 2
        if exists and uniform(rng) * (m + 1) * math.log1p(1 / m) < 1:
            state.drawn = second
    return nearest(population.order, state.drawn, rng)


@inline
def _span(population: Population) -> tuple[float, float, float]:
    """The lowest and highest fitness, and ε: for continuous fitness, that of section X-A."""
    state = population.state
    fmin, fmax = extremes(population.order)
    return fmin, fmax, state.step or (fmax - fmin) / max(state.count - 1, 1)


@inline
def _between(fmin: float, fmax: float, epsilon: float, rng: Record) -> float:
    return fmin - epsilon / 2 + uniform(rng) * (fmax - fmin + epsilon)


@inline
def _levels(fmin: float, fmax: float, epsilon: float) -> float:
    """The paper's |F_t|, held to what a float can count."""
    return min(np.rint((fmax - fmin) / epsilon), 2.0**53) + 1 if epsilon > 0 else 1.0
