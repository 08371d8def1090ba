"""Parses one formula straight into a program, by precedence climbing."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from optiswarm.engine.formulas.functions import FUNCTIONS, call
from optiswarm.engine.formulas.machine import Op
from optiswarm.engine.formulas.program import Program, ProgramError, Value
from optiswarm.engine.formulas.tokens import Token, mistake
from optiswarm.errors import InputError
from optiswarm.names import quoted, suggest

MOST_NESTING = 60
CONSTANTS = {"pi": math.pi, "π": math.pi, "Pi": math.pi, "PI": math.pi, "e": math.e}  # a caller's own name wins

_CHOICE, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 10)
_BINARY = {
    "or": (_OR, Op.OR),
    "and": (_AND, Op.AND),
    "+": (_SUM, Op.ADD),
    "-": (_SUM, Op.SUBTRACT),
    "*": (_PRODUCT, Op.MULTIPLY),
    "/": (_PRODUCT, Op.DIVIDE),
    "%": (_PRODUCT, Op.MOD),
    "^": (_POWER, Op.POWER),
}
_PREFIX = {"-": (_SIGN, Op.NEGATE), "not": (_NOT, Op.NOT), "√": (_SIGN, Op.SQRT), "+": (_SIGN, None)}
_COMPARISONS = {"<": Op.LESS, "<=": Op.AT_MOST, ">": Op.LESS, ">=": Op.AT_MOST, "==": Op.EQUAL, "!=": Op.EQUAL}


class Parser:
    def __init__(self, program: Program, names: Mapping[str, Value], tokens: list[Token]) -> None:
        self._program, self._names, self._tokens = program, names, tokens
        self._at = self._depth = 0

    def parse(self) -> Value:
        value = self._expression(0)
        if self._next.kind != "end":
            raise self._unexpected("an operator")
        return value

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, symbol: str) -> bool:
        found = self._next.kind == "symbol" and self._next.text == symbol
        self._at += found
        return found

    def _close(self, symbol: str, opened: Token) -> None:
        if not self._take(symbol):
            raise self._unexpected(f"{symbol!r} to close the {opened.shown} at character {opened.position}")

    def _build(self, at: Token, make: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return make(*arguments)
        except (ProgramError, InputError) as error:
            raise mistake(at.position, str(error)) from None

    def _expression(self, binding: int) -> Value:
        """The longest expression whose operators all bind more tightly than `binding`."""
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise mistake(self._next.position, f"The limit is {MOST_NESTING} levels of nesting. Use `definitions`.")
        value, apply = self._operand(), self._program.apply
        while (token := self._next).kind == "symbol":
            if token.text in _COMPARISONS and binding < _COMPARE:
                value = self._chain(value)
            elif binding < _CHOICE and self._take("if"):
                test = self._expression(_CHOICE)
                self._close("else", token)
                value = self._build(token, apply, Op.IF, test, value, self._expression(0))
            elif token.text in _BINARY and binding < _BINARY[token.text][0]:
                self._at += 1
                strength, op = _BINARY[token.text]
                other = self._expression(strength - (op == Op.POWER))  # a power groups from the right
                both = value.relations + other.relations if op == Op.AND and value.relations and other.relations else ()
                self._build(token, self._program.spend, len(both))  # definitions could double them again and again
                value = replace(self._build(token, apply, op, value, other), relations=both)
            else:
                break
        self._depth -= 1
        return value

    def _chain(self, left: Value) -> Value:
        relations, truth, apply = [], None, self._program.apply
        while (token := self._next).kind == "symbol" and token.text in _COMPARISONS:
            self._at += 1
            right = self._expression(_COMPARE)
            relations.append((left, token.text, right))
            pair = (right, left) if token.text[0] == ">" else (left, right)
            holds = self._build(token, apply, _COMPARISONS[token.text], *pair)
            holds = self._build(token, apply, Op.NOT, holds) if token.text == "!=" else holds
            truth, left = self._build(token, apply, Op.AND, truth, holds) if truth else holds, right
        return replace(truth or left, relations=tuple(relations))

    def _operand(self) -> Value:
        token = self._next
        if token.kind == "symbol" and token.text in _PREFIX:
            self._at += 1
            strength, op = _PREFIX[token.text]
            value = self._expression(strength)
            return self._build(token, self._program.apply, op, value) if op else value
        value = self._atom()
        while (bracket := self._next) and self._take("["):
            value = self._subscript(value, bracket)
        return value

    def _atom(self) -> Value:
        token = self._next
        if self._take("("):
            value = self._expression(0)
            self._close(")", token)
            return value
        if self._take("["):
            return self._build(token, self._program.join, self._list("]", token))
        if token.kind not in ("number", "name") and token.text != "if":
            raise mistake(token.position, f"Expected a number, a name or '(', but found {token.shown}.")
        self._at += 1
        if token.kind == "number":
            return self._build(token, self._program.number, float(token.text))
        opened, name = self._next, token.text
        if name.lower() in FUNCTIONS and self._take("("):
            return self._build(token, call, self._program, name.lower(), self._list(")", opened))
        if name in self._names:
            return self._names[name]
        if name in CONSTANTS:
            return self._build(token, self._program.number, CONSTANTS[name])
        if name.lower() in FUNCTIONS:
            raise mistake(token.position, f"{name} is a function: write {name}(...).")
        kind, known = ("function", list(FUNCTIONS)) if opened.text == "(" else ("name", ["pi", "e", *self._names])
        raise mistake(
            token.position, f"Unknown {kind} {quoted(name)}. {self._as_product(name) or suggest(name, known)}"
        )

    def _as_product(self, name: str) -> str:
        for cut in range(1, min(len(name), 64)):
            head, tail = name[:cut], name[cut:]
            if all(part in self._names or part in CONSTANTS for part in (head, tail)):
                return f"For a product, write {head}*{tail}."
        return ""

    def _list(self, closer: str, opened: Token) -> list[Value]:
        items = [self._expression(0)]
        while self._take(","):
            items.append(self._expression(0))
        self._close(closer, opened)
        return items

    def _subscript(self, values: Value, opened: Token) -> Value:
        parts: list[Value | None] = []
        while len(parts) < 3 and (not parts or self._take(":")):
            parts.append(None if self._next.text == ":" or (parts and self._next.text == "]") else self._expression(0))
        self._close("]", opened)
        if len(parts) == 1:
            return self._build(opened, self._program.index, values, parts[0])
        return self._build(opened, self._program.slice, values, parts)

    def _unexpected(self, wanted: str) -> InputError:
        token, before = self._next, self._tokens[self._at - 1]
        after = self._tokens[min(self._at + 1, len(self._tokens) - 1)]
        if token.text == "," and before.kind == after.kind == "number":
            advice = f"Write {before.text}.{after.text}, or {before.text}{after.text} if the comma marks thousands."
        elif token.text == "for":
            advice = "There are no loops: work on whole lists, as in sum((w[1:] - w[:-1])^2)."
        elif token.kind == before.kind == "number":
            advice = "Write one number without spaces, or put an operator between the two."
        elif token.kind in ("number", "name") or token.text in ("(", "√"):
            advice = f"For a product, write {before.text[:60]}*{token.text[:60]}."
        else:
            advice = ""
        return mistake(token.position, f"Expected {wanted}, but found {token.shown}. {advice}".strip())
