"""`Lanes`: eight doubles that kernels add, multiply and compare as if they were one.

A formula written on lanes evaluates eight points at once with the processor's vector instructions.
No lane ever sees another, so a point's value does not depend on its batch.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Lanes: TypeAlias = Any
WIDTH = 8

DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
WORDS = ir.VectorType(ir.IntType(64), WIDTH)


class LanesType(types.Type):
    pass


lanes_type = LanesType("Lanes")
_mask_type = LanesType("LaneMask")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, DOUBLES if kind == lanes_type else ir.VectorType(ir.IntType(1), WIDTH))


def broadcast(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, WIDTH), ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors: a plain number fills every lane."""
    return [
        value if isinstance(kind, LanesType) else broadcast(builder, context.cast(builder, value, kind, types.float64))
        for kind, value in zip(signature.args, arguments, strict=True)
    ]


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *operands: Any) -> Any:
        kind = ir.FunctionType(DOUBLES, [DOUBLES] * len(operands))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v8f64"), operands)

    return emit


def _define(function: Any, emit: Callable[..., Any], result: LanesType, *overloads: tuple[Any, ...]) -> Any:
    """Teach Numba that `function` of these argument types is the instruction that `emit` writes."""

    def fits(kind: Any, wanted: Any) -> bool:
        return isinstance(kind, types.Number) if wanted is types.Number else bool(kind == wanted)

    def result_for(*kinds: Any) -> LanesType | None:
        return result if any(all(map(fits, kinds, overload)) for overload in overloads) else None

    typers = (lambda a: result_for(a), lambda a, b: result_for(a, b), lambda a, b, c: result_for(a, b, c))
    type_callable(function)(lambda _: typers[len(overloads[0]) - 1])
    for overload in overloads:
        lower_builtin(function, *overload)(
            lambda context, builder, signature, arguments: emit(
                builder, *_operands(context, builder, signature, arguments)
            )
        )
    return function


def _function(name: str, emit: Callable[..., Any], *overloads: tuple[Any, ...]) -> Callable[..., Lanes]:
    def only_in_kernels(*_: Any) -> Lanes:
        raise TypeError(f"{name} works on lanes, so only in a kernel")

    only_in_kernels.__name__ = only_in_kernels.__qualname__ = name
    return _define(only_in_kernels, emit, lanes_type, *overloads)


_L, _N = lanes_type, types.Number
_PAIRS = ((_L, _L), (_L, _N), (_N, _L))

for _plain, _in_place, _emit in (
    (operator.add, operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, operator.isub, ir.IRBuilder.fsub),
    (operator.mul, operator.imul, ir.IRBuilder.fmul),
    (operator.truediv, operator.itruediv, ir.IRBuilder.fdiv),
):
    _define(_plain, _emit, lanes_type, *_PAIRS)
    _define(_in_place, _emit, lanes_type, *_PAIRS)
for _compare, _symbol in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
    (operator.ge, ">="),
    (operator.eq, "=="),
):
    _define(_compare, lambda builder, a, b, by=_symbol: builder.fcmp_ordered(by, a, b), _mask_type, *_PAIRS)
_define(operator.neg, ir.IRBuilder.fneg, lanes_type, (_L,))
_define(abs, _llvm("fabs"), lanes_type, (_L,))

splat = _function("splat", lambda _, value: value, (_N,))
square = _function("square", lambda builder, value: builder.fmul(value, value), (_L,))
sqrt = _function("sqrt", _llvm("sqrt"), (_L,))
floor = _function("floor", _llvm("floor"), (_L,))
rint = _function("rint", _llvm("rint"), (_L,))
minimum = _function("minimum", _llvm("minnum"), *_PAIRS)
maximum = _function("maximum", _llvm("maxnum"), *_PAIRS)
copysign = _function("copysign", _llvm("copysign"), *_PAIRS)
where = _function("where", ir.IRBuilder.select, *((_mask_type, a, b) for a in (_L, _N) for b in (_L, _N)))
# a * b + c, in one instruction where the processor has it.
fma = _function("fma", _llvm("fmuladd"), *((a, b, c) for a, b in _PAIRS for c in (_L, _N)))
# These call the C library once for each lane; `elementary` has faster forms.
libm_sin = _function("libm_sin", _llvm("sin"), (_L,))
libm_cos = _function("libm_cos", _llvm("cos"), (_L,))


def words(value: int) -> Any:
    return ir.Constant(WORDS, [value] * WIDTH)


def _biased_exponent(builder: Any, value: Any) -> Any:
    return builder.sitofp(builder.lshr(builder.bitcast(value, WORDS), words(52)), DOUBLES)


def _power_of_two(builder: Any, exponent: Any) -> Any:
    biased = builder.add(builder.fptosi(exponent, WORDS), words(1023))
    return builder.bitcast(builder.shl(biased, words(52)), DOUBLES)


biased_exponent = _function("biased_exponent", _biased_exponent, (_L,))  # of a positive number
power_of_two = _function("power_of_two", _power_of_two, (_L,))  # of a whole number in [-1022, 1023]


def _mask_test(symbol: str, pattern: int) -> Callable[[Any], bool]:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(WIDTH))
        return builder.icmp_unsigned(symbol, bits, bits.type(pattern))

    def test(_: Any, mask: Any) -> Any:
        return types.boolean(mask), emit

    return intrinsic(test)


any_lane, all_lanes = _mask_test("!=", 0), _mask_test("==", 2**WIDTH - 1)
