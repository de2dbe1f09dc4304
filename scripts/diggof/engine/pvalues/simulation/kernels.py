"""The inner loops of simulation: normal draws, and the level of every member in every draw."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from scipy.special import ndtri

from diggof.arrays import Floats, Ints
from diggof.compiled import intrinsic

TILE = 32  # draws scored together, so that they share their reads of a table
LANES = 8  # statistics interpolated side by side
LOWEST = np.float32(-1e30)  # stands for a level of -inf
CELLS = 1 << 16
TAIL_CELLS = 256
TAIL_START = float(-ndtri(TAIL_CELLS / CELLS))


@cache
def _quantiles() -> Floats:
    return ndtri((np.arange(CELLS) + 0.5) / CELLS).astype(np.float32)


def normals(rng: np.random.Generator, rows: int, columns: int) -> Floats:
    """Standard normal float32 draws: quantiles of 16 random bits, but exact beyond 2.66, where those thin out.

    It is three to four times as quick as numpy's generator, which would add about 40% to each draw of a large gene.
    """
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


def _vector(context: Any, builder: Any, kind: Any, array: Any, offset: Any, width: int) -> Any:
    """A pointer to `width` float32 values of a contiguous array."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [offset]), ir.VectorType(ir.FloatType(), width).as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(ir.FloatType(), LANES)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


# Numba leaves a loop as short as this scalar, which is several times slower.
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
            level = builder.select(inside, level, ir.Constant(level.type, [float(LOWEST)] * LANES))
        # A comparison and a choice would compile to a masked store, which takes five times as long on some processors.
        signature = ir.FunctionType(level.type, [level.type] * 2)
        larger = cgutils.get_or_insert_function(builder.module, signature, f"llvm.maxnum.v{LANES}f32")
        builder.store(builder.call(larger, [level, old], fastmath=("nnan", "nsz")), target, align=4)

    return types.void(best, types.intp, table, types.intp, types.float32, limits, types.float32), emit


@njit(cache=True, error_model="numpy", fastmath={"nnan", "nsz"})
def fill_levels(
    ordered: Floats,
    offset: float,
    scale: float,
    table: Floats,
    limits: Floats | None,
    parts: Ints,
    sources: Ints,
    out: Floats,
) -> None:
    """Write each member's level in each draw to a row of `out`. Rows of `ordered` (draws, n) increase.

    A score lies at place scale * sqrt(z + offset) among the knots. `table` is (ranks, knots, LANES). `parts`
    gives each rank the part that collects its largest level, -1 for none. `sources` lists (row of out, part,
    lane), a row's entries together.
    """
    draws, n, ranks, knots = ordered.shape[0], ordered.shape[1], len(parts), table.shape[1]
    shift, stretch, end = np.float32(offset), np.float32(scale), np.float32(knots - 1.001)
    width = ranks | 1  # odd, so that the rows of a tile do not compete for cache lines
    shares, lefts = np.empty(TILE * width, np.float32), np.empty(TILE * width, np.int32)
    best = np.empty((parts.max() + 1) * TILE * LANES, np.float32)
    for start in range(0, draws, TILE):
        count = min(TILE, draws - start)
        for d in range(count):
            scores = ordered[start + d, n - ranks :]
            own_shares, own_lefts = shares[d * width : (d + 1) * width], lefts[d * width : (d + 1) * width]
            for j in range(ranks):
                place = min(np.sqrt(max(scores[j] + shift, np.float32(0))) * stretch, end)
                knot = np.int32(place)
                own_shares[j], own_lefts[j] = place - np.float32(knot), knot
        best[:] = LOWEST
        for i in range(ranks):
            part = parts[i]
            if part >= 0:
                for d in range(count):
                    cell = np.uint64(d * width + ranks - 1 - i)
                    left, share = lefts[cell], shares[cell]
                    lanes, entry = (part * TILE + d) * LANES, (i * knots + left) * LANES
                    _raise_lanes(best, lanes, table, entry, share, limits, np.float32(left) + share)
        for k in range(sources.shape[0]):
            row, at = sources[k, 0], sources[k, 1] * TILE * LANES + sources[k, 2]
            fresh = k == 0 or sources[k - 1, 0] != row
            for d in range(count):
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
