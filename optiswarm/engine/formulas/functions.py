"""The functions that a formula can call."""

from collections.abc import Callable
from functools import partial, reduce

from optiswarm.engine.formulas.machine import Op
from optiswarm.engine.formulas.program import Program, ProgramError, Value
from optiswarm.names import counted

_ANY = 10**9


def _elementwise(op: int, program: Program, *arguments: Value) -> Value:
    return program.apply(op, *arguments)


def _total(op: int, program: Program, *arguments: Value) -> Value:
    return program.reduce(op, arguments[0] if len(arguments) == 1 else program.join(arguments))


def _extreme(over_list: int, pairwise: int, program: Program, *arguments: Value) -> Value:
    if len(arguments) == 1:
        return program.reduce(over_list, arguments[0])
    return reduce(partial(program.apply, pairwise), arguments)


def _mean(program: Program, *arguments: Value) -> Value:
    count = sum(each.length or 1 for each in arguments)
    return program.apply(Op.DIVIDE, _total(Op.SUM, program, *arguments), program.number(count))


def _log(program: Program, value: Value, base: Value | None = None) -> Value:
    natural = program.apply(Op.LOG, value)
    return program.apply(Op.DIVIDE, natural, program.apply(Op.LOG, base)) if base else natural


def _dot(program: Program, one: Value, other: Value) -> Value:
    return program.reduce(Op.SUM, program.apply(Op.MULTIPLY, one, other))


_UNARY = "abs sqrt cbrt exp log10 log2 sin cos tan asin acos atan sinh cosh tanh erf floor ceil round sign".split()

# Each with its least and greatest number of arguments.
FUNCTIONS: dict[str, tuple[Callable[..., Value], int, int]] = {
    **{name: (partial(_elementwise, Op[name.upper()]), 1, 1) for name in _UNARY},
    **{f"arc{name}": (partial(_elementwise, Op[f"A{name.upper()}"]), 1, 1) for name in ("sin", "cos", "tan")},
    **{name: (partial(_elementwise, Op[name.upper()]), 2, 2) for name in ("atan2", "hypot", "mod")},
    "pow": (partial(_elementwise, Op.POWER), 2, 2),
    "ln": (_log, 1, 1),
    "log": (_log, 1, 2),
    "sum": (partial(_total, Op.SUM), 1, _ANY),
    "prod": (partial(_total, Op.PRODUCT), 1, _ANY),
    "mean": (_mean, 1, _ANY),
    "min": (partial(_extreme, Op.LEAST, Op.MIN), 1, _ANY),
    "max": (partial(_extreme, Op.GREATEST, Op.MAX), 1, _ANY),
    "dot": (_dot, 2, 2),
    "norm": (lambda program, values: program.apply(Op.SQRT, _dot(program, values, values)), 1, 1),
    "len": (lambda program, values: program.number(values.length or 1), 1, 1),
    **dict.fromkeys(("if", "where"), (partial(_elementwise, Op.IF), 3, 3)),
}


def call(program: Program, name: str, arguments: list[Value]) -> Value:
    function, least, most = FUNCTIONS[name]
    if not least <= len(arguments) <= most:
        wanted = (
            counted(least, "argument") if least == most else f"{least} or {'more' if most == _ANY else most} arguments"
        )
        comma = " A number takes a decimal point, as in 1.5." if len(arguments) > most else ""
        raise ProgramError(f"{name} takes {wanted}, not {len(arguments)}.{comma}")
    return function(program, *arguments)
