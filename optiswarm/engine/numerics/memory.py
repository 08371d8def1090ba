"""The instructions that load and store lanes. None checks an index."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from optiswarm.engine.numerics.lanes import DOUBLES, WIDTH, WORDS, broadcast, lanes_type

_INT = ir.IntType(32)


def _is_plain(array: Any) -> bool:
    return isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), DOUBLES.as_pointer())


@intrinsic
def load_at(_: Any, array: Any, start: Any) -> Any:
    """Eight numbers from place `start` of the flattened array, which must all exist."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8, typ=DOUBLES)

    return (lanes_type(array, types.intp), emit) if _is_plain(array) else None


@intrinsic
def store_at(_: Any, array: Any, start: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return (types.void(array, types.intp, lanes_type), emit) if _is_plain(array) else None


def _masked(builder: Any, name: str, result: Any, *operands: Any) -> Any:
    kind = ir.FunctionType(result, [operand.type for operand in operands])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.masked.{name}.v8f64.p0"), operands)


def _first_lanes(builder: Any, count: Any) -> Any:
    return builder.icmp_signed("<", ir.Constant(WORDS, list(range(WIDTH))), broadcast(builder, count))


@intrinsic
def load_first(_: Any, array: Any, start: Any, count: Any, rest: Any) -> Any:
    """The first `count` lanes from the array, and the others from `rest`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, mask = _address(context, builder, signature, arguments), _first_lanes(builder, arguments[2])
        return _masked(builder, "load", DOUBLES, address, _INT(8), mask, arguments[3])

    return (lanes_type(array, types.intp, types.intp, lanes_type), emit) if _is_plain(array) else None


@intrinsic
def store_first(_: Any, array: Any, start: Any, count: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, mask = _address(context, builder, signature, arguments), _first_lanes(builder, arguments[2])
        _masked(builder, "store", ir.VoidType(), arguments[3], address, _INT(8), mask)
        return context.get_dummy_value()

    return (types.void(array, types.intp, types.intp, lanes_type), emit) if _is_plain(array) else None


def _eight_places(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Place k is `start + stride * min(k, last)` of the flattened array."""
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    start, stride, last = arguments[1:4]
    steps = (builder.select(builder.icmp_signed("<", k, last), k, last) for k in map(last.type, range(WIDTH)))
    return [builder.gep(data, [builder.add(start, builder.mul(stride, step))]) for step in steps]


@intrinsic
def gather(_: Any, array: Any, start: Any, stride: Any, last: Any) -> Any:
    """A number from each of eight places."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = ir.Constant(DOUBLES, ir.Undefined)
        for k, place in enumerate(_eight_places(context, builder, signature, arguments)):
            result = builder.insert_element(result, builder.load(place), _INT(k))
        return result

    return (lanes_type(array, types.intp, types.intp, types.intp), emit) if _is_plain(array) else None


@intrinsic
def gather_eight(_: Any, array: Any, start: Any, stride: Any, last: Any) -> Any:
    """`gather` at `start`, `start + 1` and so on: eight whole loads, transposed by three rounds of shuffles."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _eight_places(context, builder, signature, arguments)
        rows = [builder.load(builder.bitcast(place, DOUBLES.as_pointer()), align=8, typ=DOUBLES) for place in places]
        picks = [ir.Constant(ir.VectorType(_INT, WIDTH), list(range(odd, 2 * WIDTH, 2))) for odd in (0, 1)]
        for _ in range(3):
            rows = [builder.shuffle_vector(*rows[k : k + 2], pick) for pick in picks for k in range(0, WIDTH, 2)]
        return context.make_tuple(builder, signature.return_type, rows)

    result = types.UniTuple(lanes_type, WIDTH)
    return (result(array, types.intp, types.intp, types.intp), emit) if _is_plain(array) else None
