"""The inner loops of simulation: normal draws, and the level of every member in every draw.

Draws are columns, so that one machine instruction sorts or scores several of them.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from scipy.special import ndtri

from diggof.arrays import Floats, Ints
from diggof.compiled import intrinsic

TILE = 32  # draws sorted side by side
LANES = 8  # statistics interpolated side by side
LOWEST = np.float32(-1e30)  # stands for a level of -inf
CELLS = 1 << 16
TAIL_CELLS = 256
TAIL_START = float(-ndtri(TAIL_CELLS / CELLS))


@cache
def _quantiles() -> Floats:
    return ndtri((np.arange(CELLS) + 0.5) / CELLS).astype(np.float32)


def normals(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    """Standard normal float32 draws: quantiles of 16 random bits, but exact beyond 2.66, where those thin out."""
    size = rows * columns
    bits = rng.bit_generator.random_raw(size // 4 + 2)
    out = np.empty(size, np.float32)
    _fill_normals(bits.view(np.uint16), bits[-1], _quantiles(), out)
    return out.reshape(rows, columns)


@njit(cache=True)
def _fill_normals(cells: Ints, state: Any, quantiles: Floats, out: Floats) -> None:
    for i in range(out.size):
        cell = cells[i]
        if TAIL_CELLS <= cell < CELLS - TAIL_CELLS:
            out[i] = quantiles[cell]
            continue
        while True:  # Marsaglia's tail method, on two uniforms from one step of SplitMix64
            state += np.uint64(0x9E3779B97F4A7C15)
            mixed = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            mixed ^= mixed >> np.uint64(31)
            draw = np.sqrt(TAIL_START**2 - 2 * np.log(((mixed >> np.uint64(20)) + 0.5) / 2.0**44))
            if (mixed & np.uint64(0xFFFFF)) * draw < TAIL_START * 2.0**20:
                break
        out[i] = -draw if cell < TAIL_CELLS else draw


@njit(cache=True)
def _fill_network(n: int, pairs: Ints) -> int:
    count, run = 0, 1
    while run < n:
        gap = run
        while gap >= 1:
            for start in range(gap % run, n - gap, 2 * gap):
                for i in range(start, min(start + gap, n - gap)):
                    if i // (2 * run) == (i + gap) // (2 * run):
                        pairs[count, 0], pairs[count, 1] = i * TILE, (i + gap) * TILE
                        count += 1
            gap //= 2
        run *= 2
    return count


def sorting_network(n: int) -> Ints:
    """Batcher's odd-even merge sort, as (comparisons, 2) offsets of rows in a tile."""
    depth = n.bit_length()
    pairs = np.empty((n * depth * (depth + 1) // 4 + 1, 2), np.uint32)
    return pairs[: _fill_network(n, pairs)].copy()


def _vector(context: Any, builder: Any, kind: Any, array: Any, offset: Any, width: int) -> Any:
    """A pointer to `width` float32 values of a contiguous array."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(ir.FloatType(), width).as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(ir.FloatType(), LANES)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


# Numba leaves loops as short as the next two scalar, which is several times slower.
@intrinsic
def _order_rows(_typing: Any, tile: Any, _first: Any, _second: Any) -> tuple[Any, Callable[..., None]]:
    """Of two rows of a tile, put the larger values in the first and the smaller in the second."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        first, second = (_vector(context, builder, tile, args[0], at, TILE) for at in args[1:])
        a, b = builder.load(first, align=4), builder.load(second, align=4)
        builder.store(builder.select(builder.fcmp_ordered(">", a, b), a, b), first, align=4)
        builder.store(builder.select(builder.fcmp_ordered("<", b, a), b, a), second, align=4)

    return types.void(tile, types.intp, types.intp), emit


@intrinsic
def _raise_lanes(
    _typing: Any, best: Any, _at: Any, table: Any, _knot: Any, _share: Any, limits: Any, _place: Any
) -> tuple[Any, Callable[..., None]]:
    """Interpolate all lanes from a knot toward the next, and keep in `best` those that are larger.

    Lanes whose `limits` (lowest places, then highest) exclude the place are left alone.
    """

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        def two_vectors(kind: Any, array: Any, offset: Any) -> tuple[Any, Any]:
            pointer = _vector(context, builder, kind, array, offset, LANES)
            return builder.load(pointer, align=4), builder.load(builder.gep(pointer, [offset.type(1)]), align=4)

        left, right = two_vectors(table, args[2], args[3])
        level = builder.fadd(left, builder.fmul(builder.fsub(right, left), _spread(builder, args[4])))
        target = _vector(context, builder, best, args[0], args[1], LANES)
        old = builder.load(target, align=4)
        if limits != types.none:
            low, high = two_vectors(limits, args[5], args[1].type(0))
            place = _spread(builder, args[6])
            inside = builder.and_(builder.fcmp_ordered("<=", low, place), builder.fcmp_ordered("<=", place, high))
            level = builder.select(inside, level, old)
        builder.store(builder.select(builder.fcmp_ordered(">", level, old), level, old), target, align=4)

    return types.void(best, types.intp, table, types.intp, types.float32, limits, types.float32), emit


@njit(cache=True, error_model="numpy", fastmath={"nnan", "nsz"})
def fill_levels(
    z: Floats,
    offset: float,
    scale: float,
    network: Ints,
    table: Floats,
    limits: Floats | None,
    parts: Ints,
    sources: Ints,
    out: Floats,
) -> None:
    """Write each member's level in each draw to a row of `out`. `z` is (n, draws), in whole tiles.

    A score lies at place scale * sqrt(z + offset) among the knots, or of |z| if the offset is 0. `table` is
    (ranks, knots, LANES). `parts` gives each rank the part that collects its largest level, -1 for none.
    `sources` lists (row of out, part, lane), a row's entries together.
    """
    n, knots = z.shape[0], table.shape[1]
    shift, stretch, end = np.float32(offset), np.float32(scale), np.float32(knots - 1.001)
    tile = np.empty(n * TILE, np.float32)
    best = np.empty(n * TILE * LANES, np.float32)
    used = 0
    for part in parts:
        used = max(used, (part + 1) * TILE * LANES)
    for start in range(0, z.shape[1], TILE):
        for i in range(n):
            for d in range(TILE):
                tile[np.uint64(i * TILE + d)] = z[i, np.uint64(start + d)]
        for j in range(tile.size):
            size = abs(tile[j]) if offset == 0 else max(tile[j] + shift, np.float32(0))
            tile[j] = min(np.sqrt(size) * stretch, end)
        for k in range(network.shape[0]):
            _order_rows(tile, network[k, 0], network[k, 1])
        for j in range(used):
            best[j] = LOWEST
        for i in range(parts.size):
            part = parts[i]
            if part >= 0:
                for d in range(TILE):
                    place = tile[np.uint64(i * TILE + d)]
                    knot = np.int32(place)
                    at, row = (part * TILE + d) * LANES, (i * knots + knot) * LANES
                    _raise_lanes(best, at, table, row, place - np.float32(knot), limits, place)
        for k in range(sources.shape[0]):
            row, at = sources[k, 0], sources[k, 1] * TILE * LANES + sources[k, 2]
            fresh = k == 0 or sources[k - 1, 0] != row
            for d in range(TILE):
                level, column = best[np.uint64(at + d * LANES)], np.uint64(start + d)
                out[np.uint64(row), column] = level if fresh else max(level, out[np.uint64(row), column])


@njit(cache=True, error_model="numpy")
def first_places(floor: Floats, table: Floats, parts: Ints, sources: Ints) -> Floats:
    """For each rank, the lowest place at which a member that uses it exceeds its floor."""
    places = np.full(len(parts), np.inf, np.float32)
    for i in range(len(parts)):
        for k in range(len(sources)):
            level, curve = floor[sources[k, 0]], table[i, :, sources[k, 2]]
            if sources[k, 1] != parts[i] or curve[-1] <= level:
                continue
            low, high = 0, len(curve) - 1
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if curve[middle] > level else (middle, high)
            share = (level - curve[low]) / (curve[high] - curve[low]) if curve[low] <= level else 0.0
            places[i] = min(places[i], low + share)
    return places
