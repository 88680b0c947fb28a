"""Genomes that are bit strings, packed 64 to a word."""

from typing import Any

import numpy as np

from fuo.compiled.jit import Array, Index, inline
from fuo.engine.distances import PackedBits
from fuo.engine.problem import Problem
from fuo.errors import InputError

ONE = np.uint64(1)


class BitProblem(Problem):
    """A problem whose solution is `_bits` booleans. Unused bits of the last word stay zero."""

    _bits: int
    _bit_is = "bit"  # what a boolean stands for, in messages

    def genome(self) -> tuple[int, Any]:
        return -(-self._bits // 64), np.uint64

    def decode(self, genome: Array) -> Array:
        return _unpack(genome)[: self._bits].astype(bool)

    def encode(self, solution: Any) -> Array:
        return pack(self._booleans(solution))

    def _ruler(self) -> PackedBits:
        return PackedBits()

    def _booleans(self, solution: Any) -> Array:
        values, per = np.asarray(solution), self._bit_is
        if values.shape != (self._bits,) or not np.isin(values, (0, 1)).all():
            raise InputError(f"a solution of {self.name} is {self._bits} booleans, one per {per}")
        return values.astype(bool)


def pack(bits: Array) -> Array:
    """Booleans as a genome."""
    padded = np.pad(bits, (0, -len(bits) % 64))
    return np.packbits(padded, bitorder="little").view("<u8").astype(np.uint64)


def _unpack(words: Array) -> Array:
    return np.unpackbits(words.astype("<u8").view(np.uint8), axis=-1, bitorder="little")


@inline
def flip(genome: Array, bit: Index) -> None:
    genome[np.uint32(bit >> 6)] ^= ONE << np.uint64(bit & 63)


@inline
def turn_on(genome: Array, bit: Index) -> None:
    genome[np.uint32(bit >> 6)] |= ONE << np.uint64(bit & 63)


@inline
def is_set(genome: Array, bit: int) -> Any:
    return (genome[np.uint32(bit >> 6)] >> np.uint64(bit & 63)) & ONE != 0
