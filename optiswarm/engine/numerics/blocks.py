"""Moving lanes in and out of arrays. A block holds eight points by coordinate: row j has every x_j."""

import math

import numpy as np

from optiswarm.engine.numerics.arrays import Matrix, Vector
from optiswarm.engine.numerics.compiling import inline, routine
from optiswarm.engine.numerics.lanes import WIDTH, Lanes, fma, splat
from optiswarm.engine.numerics.memory import gather, gather_eight, load_at, load_first, store_at, store_first

Block = Matrix


def new_block(*rows: int) -> Block:
    """Zeros of shape (*rows, 8), aligned so that no row straddles two cache lines."""
    size = WIDTH * math.prod(rows)
    raw = np.zeros(size + WIDTH)
    start = -raw.ctypes.data % 64 // 8
    return raw[start : start + size].reshape(*rows, WIDTH)


@inline
def get(block: Block, row: int) -> Lanes:
    return load_at(block, row * WIDTH)


@inline
def put(block: Block, row: int, value: Lanes) -> None:
    store_at(block, row * WIDTH, value)


@inline
def read(array: Vector, start: int) -> Lanes:
    """Up to eight numbers of a flattened array; past its end the last one repeats."""
    if start + WIDTH <= array.size:
        return load_at(array, start)
    return load_first(array, start, array.size - start, splat(array.flat[array.size - 1]))


@inline
def write(array: Vector, start: int, value: Lanes) -> None:
    """Store as many lanes as the flattened array has room for."""
    if start + WIDTH <= array.size:
        store_at(array, start, value)
    else:
        store_first(array, start, array.size - start, value)


@inline
def take_points(points: Matrix, first: int, block: Block) -> None:
    """Fill a block with the points from `first` on; the last point fills any spare lanes."""
    count, dimension = points.shape
    start, last = first * dimension, count - first - 1
    if dimension < WIDTH:
        for j in range(dimension):
            put(block, j, gather(points, start + j, dimension, last))
        return
    for tile in range(0, dimension, WIDTH):
        j = min(tile, dimension - WIDTH)  # the last tile overlaps the one before
        rows = gather_eight(points, start + j, dimension, last)
        for k in range(WIDTH):
            put(block, j + k, rows[k])


@inline
def give_rows(block: Block, first: int, out: Matrix) -> None:
    """The reverse of `take_points`."""
    for k in range(min(WIDTH, len(out) - first)):
        for j in range(out.shape[1]):
            out[first + k, j] = block[j, k]


@routine
def rotate(matrix: Matrix, block: Block, out: Block) -> None:
    """out = matrix @ block, each sum taken from the first coordinate to the last."""
    rows, size = matrix.shape
    together = rows - rows % 5  # five independent sums keep the multipliers busy
    for i in range(0, together, 5):
        a = b = c = d = e = splat(0.0)
        for j in range(size):
            x = get(block, j)
            a = fma(matrix[i, j], x, a)
            b = fma(matrix[i + 1, j], x, b)
            c = fma(matrix[i + 2, j], x, c)
            d = fma(matrix[i + 3, j], x, d)
            e = fma(matrix[i + 4, j], x, e)
        put(out, i, a)
        put(out, i + 1, b)
        put(out, i + 2, c)
        put(out, i + 3, d)
        put(out, i + 4, e)
    for i in range(together, rows):
        a = splat(0.0)
        for j in range(size):
            a = fma(matrix[i, j], get(block, j), a)
        put(out, i, a)
