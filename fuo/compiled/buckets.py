"""Find the neighbour of a number among distinct values, mostly in constant time.

The values' range is cut into equal buckets, several for each value. A population that is spread
evenly over fitness then seldom has two values in one. Those that do share a bucket form a search
tree (a treap), so that the time stays logarithmic however the values cluster.
"""

from typing import Any, NamedTuple

import numpy as np

from fuo.compiled.jit import (
    Array,
    Index,
    Record,
    Records,
    either,
    inline,
    kernel,
    layout,
    record,
    zeros,
)
from fuo.compiled.vectors import lowest

_PER_VALUE = 8
_MOST = 2**17  # buckets; this also bounds the search for the next one that is filled
_PATIENCE = 16  # new values between two fittings, per value held; one out of range counts as many
_ONE = np.uint64(1)
_STATE = layout(
    low=np.float64,
    high=np.float64,
    scale=np.float64,  # buckets per unit of fitness
    last=np.float64,  # the highest bucket
    roots=np.uint32,  # where they start among the links
    count=np.int64,  # of the values held
    patience=np.int64,  # runs out when the buckets should be fitted to the values again
)


class Buckets(NamedTuple):
    """`links` has each value's two subtrees, then each bucket's root. Value 0 stands for none.

    `filled` has a bit for each bucket. The one after the last is always set, and leads to value 0.
    """

    state: Record
    links: Array
    filled: Array


def new_buckets(values: int) -> Buckets:
    """One empty bucket, and room for the values numbered under `values`."""
    most = min(_PER_VALUE * values, _MOST)
    filled = zeros(most // 64 + 1, np.uint64)
    filled[0] = 0b10
    links = zeros(2 * values + most + 1, np.uint32)
    return Buckets(record(_STATE, roots=2 * values), links, filled)


@kernel
def refit(buckets: Buckets, values: Records, low: float, high: float) -> None:
    """Cut a little more than this range into new buckets, and sort the values into them."""
    state, count = buckets.state, buckets.state.count
    number, margin = min(_PER_VALUE * max(count, 1), _MOST), (high - low) / 16
    state.low, state.high, state.last = low - margin, high + margin, number - 1
    state.scale = number / (state.high - state.low)
    for bucket in range(number + 1):
        buckets.links[state.roots + np.uint32(bucket)] = 0
    for word in range(number // 64):
        buckets.filled[word] = 0
    buckets.filled[number // 64] = _ONE << np.uint64(number % 64)
    value = values[0].above
    while value:
        insert(buckets, values, value)
        value = values[value].above
    state.count, state.patience = count, _PATIENCE * count


@inline
def neighbours(buckets: Buckets, values: Records, key: float) -> tuple[Any, Any]:
    """The last value under `key`, and the first from `key` upwards."""
    bucket = _bucket_of(buckets, key)
    word = bucket >> np.uint64(6)
    bits = buckets.filled[word] & -(_ONE << (bucket & np.uint64(63)))
    while not bits:
        word += _ONE
        bits = buckets.filled[word]
    node = buckets.links[buckets.state.roots + (word << np.uint64(6)) + lowest(bits)]
    while buckets.links[_toward(values, node, key)]:
        node = buckets.links[_toward(values, node, key)]
    under = values[node].fitness < key
    return either(under, node, values[node].below), either(under, values[node].above, node)


@inline
def insert(buckets: Buckets, values: Records, new: Index) -> None:
    """Go down to the new value's rank, and split the subtree there into its two."""
    state, links, key = buckets.state, buckets.links, values[new].fitness
    bucket = _bucket_of(buckets, key)
    buckets.filled[bucket >> np.uint64(6)] |= _ONE << (bucket & np.uint64(63))
    link = state.roots + bucket
    while _rank(links[link]) > _rank(new):
        link = _toward(values, links[link], key)
    node, links[link] = links[link], new
    left, right = _side(new, False), _side(new, True)
    while node:
        onward = _toward(values, node, key)
        if onward & _ONE:
            links[left], left = node, onward
        else:
            links[right], right = node, onward
        node = links[onward]
    links[left] = links[right] = 0
    state.count += 1
    state.patience -= 1 if state.low <= key <= state.high else _PATIENCE


@inline
def delete(buckets: Buckets, values: Records, old: Index) -> None:
    """Go down to the value, and merge its two subtrees in its place."""
    links, key = buckets.links, values[old].fitness
    bucket = _bucket_of(buckets, key)
    root = link = buckets.state.roots + bucket
    while links[link] != old:
        link = _toward(values, links[link], key)
    left, right = links[_side(old, False)], links[_side(old, True)]
    while min(left, right):
        if _rank(left) > _rank(right):
            links[link], link, left = left, _side(left, True), links[_side(left, True)]
        else:
            links[link], link, right = right, _side(right, False), links[_side(right, False)]
    links[link] = left | right
    buckets.state.count -= 1
    buckets.filled[bucket >> np.uint64(6)] ^= np.uint64(not links[root]) << (bucket & np.uint64(63))


@inline
def _bucket_of(buckets: Buckets, key: float) -> Any:
    """A key out of range joins the end bucket."""
    place = (key - buckets.state.low) * buckets.state.scale
    return np.uint64(np.uint32(min(place, buckets.state.last) if place > 0 else 0.0))


@inline
def _toward(values: Records, node: Index, key: float) -> Any:
    return _side(node, values[node].fitness < key)


@inline
def _side(node: Index, right: bool) -> Any:
    return (np.uint64(node) << _ONE) + np.uint64(right)


@inline
def _rank(node: Index) -> Any:
    """A parent outranks its children. Ranks that look random keep a tree shallow."""
    return np.uint32(node * 0x9E3779B9)
