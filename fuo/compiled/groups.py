"""Slots sorted into groups: joining, leaving and drawing a member take constant time on average.

A group's members lie side by side in a block of one shared array. A full block moves to the end
and doubles, and when the array runs out, all blocks close up. So memory follows the population,
however unequal the groups are.
"""

from typing import Any, NamedTuple

import numpy as np

from fuo.compiled.jit import Array, Index, Record, Records, inline, layout, zeros
from fuo.compiled.random import below

_SLOT = layout(group=np.uint32, number=np.uint32)
_BLOCK = layout(start=np.uint32, room=np.uint32)


class Groups(NamedTuple):
    """The last of `blocks` is the unused room. The last fifth of `members` is for closing up."""

    sizes: Array
    slots: Records
    blocks: Records
    members: Array


def new_groups(groups: int, slots: int) -> Groups:
    """Empty groups."""
    sizes, members = zeros(groups, np.uint32), zeros(5 * slots, np.uint32)
    return Groups(sizes, zeros(slots, _SLOT), zeros(groups + 1, _BLOCK), members)


@inline
def join(groups: Groups, group: Index, slot: Index) -> None:
    """Put `slot` into `group`."""
    size, block = groups.sizes[group], groups.blocks[group]
    if size == block.room:
        unused, room = groups.blocks[len(groups.sizes)], 2 * size + 1
        if unused.start + room > 4 * len(groups.slots):
            _close_up(groups)
        _copy(groups.members, block.start, unused.start, size)
        block.start, block.room = unused.start, room
        unused.start += room
    groups.members[block.start + size] = slot
    groups.slots[slot].group, groups.slots[slot].number = group, size
    groups.sizes[group] += 1


@inline
def leave(groups: Groups, slot: int) -> Any:
    """Take `slot` out of its group, and return that group. The last member takes its place."""
    group, number = groups.slots[slot].group, groups.slots[slot].number
    groups.sizes[group] -= 1
    start = groups.blocks[group].start
    last = groups.members[start + groups.sizes[group]]
    groups.members[start + number], groups.slots[last].number = last, number
    return group


@inline
def any_member(groups: Groups, group: Index, rng: Record) -> Any:
    """A uniformly random member."""
    return groups.members[groups.blocks[group].start + below(rng, groups.sizes[group])]


@inline
def _close_up(groups: Groups) -> None:
    spare, used = 4 * len(groups.slots), 0
    for group in range(len(groups.sizes)):
        size, block = groups.sizes[group], groups.blocks[group]
        _copy(groups.members, block.start, np.uint32(spare + used), size)
        block.start, block.room = used, size
        used += size
    _copy(groups.members, np.uint32(spare), np.uint32(0), np.uint32(used))
    groups.blocks[len(groups.sizes)].start = used


@inline
def _copy(members: Array, source: Index, target: Index, size: Index) -> None:
    for i in range(size):
        members[target + i] = members[source + i]
