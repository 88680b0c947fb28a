"""The population in order of fitness: a group per distinct value, linked to its neighbours.

Group 0 is empty and has the value infinity. It closes the ring, so the lowest group is above it
and the highest below it.
"""

from typing import Any, NamedTuple

import numpy as np

from fuo.compiled.buckets import Buckets, delete, insert, neighbours, new_buckets, refit
from fuo.compiled.groups import Groups, any_member, join, leave, new_groups
from fuo.compiled.jit import Index, Record, Records, either, inline, layout, zeros
from fuo.compiled.random import below

NOT_ALLOWED = -1e300  # stands for a fitness of -inf, so that differences stay finite
_VALUE = layout(fitness=np.float64, below=np.uint32, above=np.uint32, spare=np.uint32)


class Order(NamedTuple):
    """`values[0].spare` starts the list of groups that are not in use."""

    values: Records
    groups: Groups
    buckets: Buckets


def new_order(slots: int) -> Order:
    """An empty order."""
    values = zeros(slots + 1, _VALUE)
    values["fitness"][0], values["spare"] = np.inf, np.arange(1, slots + 2)
    return Order(values, new_groups(slots + 1, slots), new_buckets(slots + 1))


@inline
def enter_order(order: Order, slot: Index, fitness: float) -> Any:
    """Add `slot`, and return its group."""
    values = order.values
    lower, group = neighbours(order.buckets, values, fitness)
    if values[group].fitness != fitness:
        upper, group = group, values[0].spare
        values[0].spare = values[group].spare
        values[group].fitness, values[group].below, values[group].above = fitness, lower, upper
        values[lower].above = values[upper].below = group
        insert(order.buckets, values, group)
        if order.buckets.state.patience < 0:
            fmin, fmax = extremes(order)
            refit(order.buckets, values, fmin, fmax)
    join(order.groups, group, slot)
    return group


@inline
def leave_order(order: Order, slot: Index) -> Any:
    """Remove `slot`, and return its group. An emptied group still knows its old neighbours."""
    values, group = order.values, leave(order.groups, slot)
    if order.groups.sizes[group] == 0:
        gone = values[group]
        values[gone.below].above, values[gone.above].below = gone.above, gone.below
        gone.spare, values[0].spare = values[0].spare, group
        delete(order.buckets, values, group)
    return group


@inline
def extremes(order: Order) -> tuple[float, float]:
    """The population's fmin and fmax, among the solutions that are allowed if there are any."""
    values = order.values
    lowest, fmax = values[values[0].above], values[values[0].below].fitness
    if lowest.fitness == NOT_ALLOWED:
        return min(values[lowest.above].fitness, fmax), fmax
    return lowest.fitness, fmax


@inline
def nearest(order: Order, fitness: float, rng: Record) -> Any:
    """A uniformly random one of the individuals whose fitness is nearest."""
    values, sizes = order.values, order.groups.sizes
    lower, upper = neighbours(order.buckets, values, fitness)
    up, down = values[upper].fitness - fitness, abs(fitness - values[lower].fitness)
    group = either(up < down, upper, lower)
    if up == down and below(rng, sizes[upper] + sizes[lower]) < sizes[upper]:
        group = upper
    return any_member(order.groups, group, rng)
