"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014), seeded through `SeedSequence`.

Its n-th output is a function of n alone, so eight draws cost one pass of vector instructions and are
the very numbers that eight single draws would give. Its whole state is one word.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.numerics.blocks import write
from optiswarm.engine.numerics.compiling import inline, kernel
from optiswarm.engine.numerics.elementary import cos_pi, log, sin_pi
from optiswarm.engine.numerics.lanes import DOUBLES, WIDTH, WORDS, Lanes, broadcast, lanes_type, sqrt, words

Rng = NDArray[np.uint64]

_GAMMA = 0x9E3779B97F4A7C15
_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))
_WORD = ir.IntType(64)


def new_rng(*entropy: int) -> Rng:
    return np.random.SeedSequence(entropy).generate_state(1, np.uint64).view(np.uint64)


def _advance(context: Any, builder: Any, signature: Any, arguments: Any, draws: int) -> Any:
    place = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    state = builder.load(place)
    builder.store(builder.add(state, _WORD(draws * _GAMMA % 2**64)), place)
    return state


def _top_53_bits(builder: Any, state: Any, constant: Any) -> Any:
    for shift, factor in _ROUNDS:
        state = builder.mul(builder.xor(state, builder.lshr(state, constant(shift))), constant(factor))
    return builder.lshr(builder.xor(state, builder.lshr(state, constant(31))), constant(11))


@intrinsic
def uniform(_: Any, rng: Any) -> Any:
    """One draw from [0, 1)."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        state = builder.add(_advance(context, builder, signature, arguments, 1), _WORD(_GAMMA))
        whole = builder.sitofp(_top_53_bits(builder, state, _WORD), ir.DoubleType())
        return builder.fmul(whole, ir.DoubleType()(2.0**-53))

    return types.float64(rng), emit


@intrinsic
def uniform_lanes(_: Any, rng: Any) -> Any:
    """The next eight draws from [0, 1)."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        steps = ir.Constant(WORDS, [k * _GAMMA % 2**64 for k in range(1, WIDTH + 1)])
        states = builder.add(broadcast(builder, _advance(context, builder, signature, arguments, WIDTH)), steps)
        whole = builder.sitofp(_top_53_bits(builder, states, words), DOUBLES)
        return builder.fmul(whole, ir.Constant(DOUBLES, [2.0**-53] * WIDTH))

    return lanes_type(rng), emit


@inline
def below(rng: Rng, count: int) -> int:
    """One of 0 .. count - 1."""
    return int(uniform(rng) * count)


@inline
def normal(rng: Rng) -> float:
    return math.sqrt(-2 * math.log(1 - uniform(rng))) * math.cos(2 * math.pi * uniform(rng))


@inline
def cauchy(rng: Rng) -> float:
    return math.tan(math.pi * (uniform(rng) - 0.5))


@inline
def normal_lanes(rng: Rng) -> tuple[Lanes, Lanes]:
    """Twice eight independent standard normal draws, by Box and Muller's method."""
    radius = sqrt(-2 * log(1 - uniform_lanes(rng)))
    angle = 2 * uniform_lanes(rng)
    return radius * cos_pi(angle), radius * sin_pi(angle)


@inline
def cauchy_lanes(rng: Rng) -> Lanes:
    angle = uniform_lanes(rng) - 0.5
    return sin_pi(angle) / cos_pi(angle)


@kernel
def draw(rng: Rng) -> float:
    """`uniform`, for Python."""
    return uniform(rng)


@kernel
def fill_uniform(rng: Rng, out: Matrix) -> None:
    """Fill row by row. Draws are used up in eights."""
    for start in range(0, out.size, WIDTH):
        write(out, start, uniform_lanes(rng))


@kernel
def fill_normal(rng: Rng, out: Matrix) -> None:
    for start in range(0, out.size, 2 * WIDTH):
        first, second = normal_lanes(rng)
        write(out, start, first)
        write(out, start + WIDTH, second)


@kernel
def fill_cauchy(rng: Rng, out: Matrix) -> None:
    for start in range(0, out.size, WIDTH):
        write(out, start, cauchy_lanes(rng))
