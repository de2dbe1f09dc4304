"""Hard calls packed four to a byte, and the processor instructions that work on them."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types

from diggof.arrays import Bools, Ints
from diggof.compiled import intrinsic
from diggof.progress import progress
from diggof.store.genotypes import Genotypes
from diggof.store.threads import Result, in_order

TWO_COPIES, MISSING, HETEROZYGOUS = 0b00, 0b01, 0b10  # and 0b11 is no copy of the effect allele
LOW_BITS = np.uint64(0x5555555555555555)
ONE = np.uint64(1)
PEOPLE_PER_WORD = 32
LANES = 16
_BLOCK_BYTES = 2**21


def word_blocks(genotypes: Genotypes, rows: Ints, label: str) -> Iterator[tuple[slice, Ints]]:
    """Yield slices of `rows` with their calls, as uint64 (variants, words). Slices start at multiples of 64."""
    return map_words(lambda block, words: (block, words), genotypes, rows, label)


def map_words(work: Callable[[slice, Ints], Result], genotypes: Genotypes, rows: Ints, label: str) -> Iterator[Result]:
    """Yield what `work` makes of each item of `word_blocks`, in order. It runs in the threads of `genotypes`."""
    size = 64 * max(1, _BLOCK_BYTES // (16 * genotypes.n_people))
    blocks = (slice(start, start + size) for start in progress(range(0, len(rows), size), label, unit="block"))

    def read_and_work(block: slice) -> Result:
        return work(block, genotypes.read_packed(rows[block], multiple=8).view(np.uint64))

    return in_order(read_and_work, blocks, genotypes.threads)


def as_words(packed: Ints) -> Ints:
    """Bytes (variants, b) as uint64 (variants, ceil(b / 8)), padded with zeros."""
    words = np.zeros((len(packed), -(-packed.shape[1] // 8)), dtype=np.uint64)
    words.view(np.uint8)[:, : packed.shape[1]] = packed
    return words


def people_mask(people: Bools) -> Ints:
    """Words in which the low bit of each chosen person's call is set."""
    bits = np.zeros((1, 2 * len(people)), dtype=bool)
    bits[0, ::2] = people
    return as_words(np.packbits(bits, axis=1, bitorder="little"))[0]


@njit(cache=True)
def transpose_bits(square: Ints) -> None:
    """In 64 words, exchange bit j of word i with bit i of word j, by swapping ever smaller corners."""
    width, kept = 32, np.uint64(0xFFFFFFFF)
    while width:
        shift = np.uint64(width)
        for corner in range(0, 64, 2 * width):
            for row in range(corner, corner + width):
                swapped = ((square[row] >> shift) ^ square[row + width]) & kept
                square[row] ^= swapped << shift
                square[row + width] ^= swapped
        width //= 2
        kept ^= kept << np.uint64(width)


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    """In compiled code, the number of set bits of a uint64."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@intrinsic
def add_lanes(_: Any, target: Any, target_row: Any, source: Any, source_row: Any) -> Any:
    """In compiled code, `target[target_row] += source[source_row]` for C-ordered float32 (rows, LANES).

    numba would unroll so short a loop into scalar additions, which take four times as long.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def address(position: int) -> Any:
            array = context.make_array(signature.args[position])(context, builder, arguments[position])
            rows = builder.bitcast(array.data, ir.VectorType(ir.FloatType(), LANES).as_pointer())
            return builder.gep(rows, [arguments[position + 1]])

        into, other = address(0), address(2)
        builder.store(builder.fadd(builder.load(into, align=4), builder.load(other, align=4)), into, align=4)
        return context.get_dummy_value()

    matrix = types.Array(types.float32, 2, "C")
    return types.void(matrix, types.intp, matrix, types.intp), generate
