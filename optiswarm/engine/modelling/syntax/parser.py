"""Parses one formula into a tree, by precedence climbing."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from optiswarm.engine.core.axes import Axis
from optiswarm.engine.modelling.operations.elementwise import (
    ADD,
    DIVIDE,
    IF,
    MULTIPLY,
    NEGATE,
    NOT,
    POWER,
    SQRT,
    SUBTRACT,
)
from optiswarm.engine.modelling.operations.reductions import matrix_product
from optiswarm.engine.modelling.operations.steps import MOD
from optiswarm.engine.modelling.syntax import advice
from optiswarm.engine.modelling.syntax.comparisons import COMPARISONS, both, compare, either
from optiswarm.engine.modelling.syntax.functions import ANY, FUNCTIONS, call
from optiswarm.engine.modelling.syntax.indexing import Selector, Slice, attribute, subscript
from optiswarm.engine.modelling.syntax.notation import check_commas, is_per_cent
from optiswarm.engine.modelling.syntax.tokens import Token, mistake
from optiswarm.engine.modelling.syntax.values import TableValue, Text, Value, as_numbers, quoted_text
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.engine.modelling.tree.reading import FormulaError, current_reading, warn
from optiswarm.engine.modelling.tree.structure import join, number
from optiswarm.inputs.errors import InputError

T = TypeVar("T")

MOST_NESTING = 60
CONSTANTS = {  # a caller's own name wins
    **dict.fromkeys(("pi", "π", "Pi", "PI"), math.pi),
    "e": math.e,
    **dict.fromkeys(("true", "True", "TRUE"), 1.0),
    **dict.fromkeys(("false", "False", "FALSE"), 0.0),
}
_MODULES = ("np", "numpy", "math", "cp")
_TAKE_ANGLES = ("sin", "cos", "tan")

_CHOICE, _OR, _AND, _NOT, _COMPARE, _SUM, _PRODUCT, _SIGN, _POWER = range(1, 10)
_BINARY: dict[str, tuple[int, Callable[..., Node]]] = {
    "or": (_OR, either),
    "and": (_AND, both),
    "+": (_SUM, ADD),
    "-": (_SUM, SUBTRACT),
    "*": (_PRODUCT, MULTIPLY),
    "/": (_PRODUCT, DIVIDE),
    "%": (_PRODUCT, MOD),
    "@": (_PRODUCT, matrix_product),
    "^": (_POWER, POWER),
}
_PREFIX = {"-": (_SIGN, NEGATE), "not": (_NOT, NOT), "√": (_SIGN, SQRT), "+": (_SIGN, None)}


class Parser:
    def __init__(self, names: Mapping[str, Value], tokens: list[Token], flatten: bool = False) -> None:
        """With `flatten`, a list of lists is one long list and not a matrix, as it was in release 0.1.0."""
        self._names, self._tokens, self._flatten = names, tokens, flatten
        self._at = self._depth = 0
        self._reading = current_reading()
        self._in_spreadsheet = self._take("==")  # a cell's formula begins with =
        self._takes_angles = any(each.text.lower() in _TAKE_ANGLES for each in tokens)

    def parse(self) -> Value:
        value = self._expression(0)
        if self._next.kind != "end":
            raise self._unexpected("an operator")
        return value

    def parse_numbers(self) -> Node:
        return self._build(self._tokens[0], as_numbers, self.parse())

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _ahead(self, steps: int) -> Token:
        return self._tokens[min(self._at + steps, len(self._tokens) - 1)]

    def _take(self, symbol: str) -> bool:
        found = self._next.means(symbol)
        if found:
            self._at += 1
        return found

    def _close(self, symbol: str, opened: Token) -> None:
        if not self._take(symbol):
            raise self._unexpected(f"{symbol!r} to close the {opened.shown} at character {opened.position}")

    def _unexpected(self, wanted: str) -> InputError:
        how = advice.for_unexpected(self._tokens, self._at, self._names)
        return mistake(self._next.position, f"Expected {wanted}, but found {self._next.shown}. {how}".strip())

    def _build(self, at: Token, make: Callable[..., T], *arguments: Any) -> T:
        self._reading.position = at.position
        try:
            return make(*arguments)
        except (FormulaError, InputError) as error:
            raise mistake(at.position, str(error)) from None

    def _apply(self, at: Token, make: Callable[..., Node], *operands: Value) -> Node:
        return self._build(at, lambda: make(*map(as_numbers, operands)))

    def _expression(self, binding: int) -> Value:
        """The longest expression whose operators all bind more tightly than `binding`."""
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise mistake(self._next.position, f"The limit is {MOST_NESTING} levels of nesting. Use `definitions`.")
        value = self._operand()
        while (token := self._next).kind == "symbol":
            if token.text in COMPARISONS and binding < _COMPARE:
                value = self._chain(value)
            elif binding < _CHOICE and self._take("if"):
                test = self._expression(_CHOICE)
                self._close("else", token)
                value = self._apply(token, IF, test, value, self._expression(0))
            elif token.text in _BINARY and binding < _BINARY[token.text][0]:
                self._at += 1
                strength, operation = _BINARY[token.text]
                other = self._expression(_SIGN if operation is POWER else strength)  # a power groups from the right
                if operation is POWER:
                    self._check_grouping(token, other)
                value = self._apply(token, operation, value, other)
            else:
                break
        self._depth -= 1
        return value

    def _check_grouping(self, token: Token, operand: Value) -> None:
        is_bare_power = isinstance(operand, Node) and operand.operation is POWER and not self._ahead(-1).means(")")
        if self._in_spreadsheet and token.means("^", "-") and is_bare_power:
            here, there = ("a^(b^c)", "(a^b)^c") if token.means("^") else ("-(a^b)", "(-a)^b")
            warn(
                f"At character {token.position} this is read as {here}, where a spreadsheet has {there}. Add brackets."
            )

    def _chain(self, left: Value) -> Node:
        truth: Node | None = None
        while (token := self._next).kind == "symbol" and token.text in COMPARISONS:
            self._at += 1
            right = self._expression(_COMPARE)
            holds = self._build(token, compare, left, token.text, right)
            truth, left = self._build(token, both, truth, holds) if truth else holds, right
        assert truth
        return truth

    def _operand(self) -> Value:
        token = self._next
        if token.kind == "symbol" and token.text in _PREFIX:
            self._at += 1
            strength, operation = _PREFIX[token.text]
            value = self._expression(strength)
            self._check_grouping(token, value)
            return self._apply(token, operation, value) if operation else value
        value = self._atom()
        while True:
            token = self._next
            if self._take("["):
                value = self._subscript(value, token)
            elif self._take("."):
                value = self._attribute(value, token)
            elif token.kind == "number" and token.text[0] == "." and isinstance(value, TableValue):
                raise mistake(token.position, f'For a column named by a number, write ["{token.text[1:]}"].')
            elif token.means("°") or (token.means("%") and is_per_cent(self._tokens, self._at)):
                self._at += 1
                value = self._in_unit(value, token)
            else:
                return value

    def _in_unit(self, value: Value, sign: Token) -> Node:
        if sign.means("%"):
            return self._apply(sign, lambda a: DIVIDE(a, 100) if a.known is None else number(a.known / 100), value)
        if not self._takes_angles:
            warn(f"The ° at character {sign.position} turns degrees into radians. For a temperature, leave it out.")
        return self._apply(sign, FUNCTIONS["radians"].make, value)

    def _atom(self) -> Value:
        token = self._next
        if self._take("("):
            value = self._expression(0)
            self._close(")", token)
            return value
        if self._take("["):
            return self._list(token)
        is_call = token.means("if") or (token.means("and", "or") and self._ahead(1).means("("))
        if token.kind not in ("number", "name", "text") and not is_call:
            how = " For a // b, write floor(a / b)." if token.means("/") and self._ahead(-1).means("/") else ""
            raise mistake(token.position, f"Expected a number, a name or '(', but found {token.shown}.{how}")
        self._at += 1
        if token.kind == "number":
            return number(float(token.text))
        if token.kind == "text":
            return quoted_text(token.text)
        if token.text in _MODULES and token.text not in self._names and self._next.means("."):
            return self._from_module()
        return self._named(token, self._names)

    def _named(self, token: Token, names: Mapping[str, Value], from_module: bool = False) -> Value:
        name = token.text
        if name.lower() in FUNCTIONS and self._next.means("("):
            return self._call(token, from_module)
        if name in names:
            return names[name]
        if name in CONSTANTS:
            return number(CONSTANTS[name])
        if self._next.means("("):
            raise mistake(token.position, advice.for_unknown_function(name, FUNCTIONS))
        if name.lower() in FUNCTIONS:
            raise mistake(token.position, f"{name} is a function: write {name}(...).")
        if misuse := advice.for_another_language(self._tokens, self._at - 1):
            raise mistake(token.position, f"Unknown name {token.shown}. {misuse}")
        raise mistake(token.position, advice.for_unknown_name(name, names, CONSTANTS))

    def _from_module(self) -> Value:
        """What follows a prefix such as `np`."""
        self._at += 3 if self._ahead(1).text == "linalg" and self._ahead(2).means(".") else 1
        token = self._next
        if token.kind != "name":
            raise mistake(token.position, f"Expected a function or a constant, but found {token.shown}.")
        self._at += 1
        return self._named(token, {}, from_module=True)

    def _call(self, token: Token, from_module: bool) -> Node:
        name, opened, axis = token.text.lower(), self._next, None
        self._at += 1
        arguments = [] if self._next.means(")") else self._items(FUNCTIONS[name].most == ANY, until=self._at_axis)
        if self._at_axis():
            self._at += 2
            axis = self._expression(0)
        elif from_module and FUNCTIONS[name].takes_axis and name not in ("norm", "diff") and len(arguments) == 2:
            axis = arguments.pop()  # NumPy's second argument
        self._close(")", opened)
        return self._build(token, call, name, arguments, axis, self._in_spreadsheet or token.text.isupper())

    def _at_axis(self) -> bool:
        return self._next.text == "axis" and self._ahead(1).means("==") and "axis" not in self._names

    def _items(self, any_count_fits: bool, until: Callable[[], bool] = lambda: False) -> list[Value]:
        items, commas = [self._expression(0)], []
        while self._take(",") and not until():
            commas.append(self._at - 1)
            items.append(self._expression(0))
        check_commas(self._tokens, commas, any_count_fits)
        return items

    def _list(self, opened: Token) -> Value:
        first, items = self._at, self._items(any_count_fits=False)
        self._close("]", opened)
        labels = [each.written for each in items if isinstance(each, Text) and each.written is not None]
        if len(labels) == len(items):
            return Text.of(labels, Axis(len(labels)))
        parts = [self._build(opened, as_numbers, each) for each in items]
        if self._flatten or not _is_list_of_lists(self._tokens[first : self._at - 1]):
            return self._build(opened, join, parts)
        if any(each.shape != parts[0].shape or len(each.shape) != 1 for each in parts):
            raise mistake(opened.position, "A matrix is a list of rows, which are lists of numbers of one length.")
        return self._build(opened, join, parts, (Axis(len(parts)), Axis(parts[0].size)))

    def _attribute(self, value: Value, dot: Token) -> Value:
        name = self._next
        if name.kind not in ("name", "text") and not (name.kind == "symbol" and name.text.isalpha()):
            raise mistake(dot.position, "After '.' comes a column's name. A number has one decimal point at most.")
        self._at += 1
        if self._next.means("(") and name.text.lower() in FUNCTIONS:
            raise mistake(dot.position, f"Write the function first and without a prefix: {name.text}(...).")
        return self._build(dot, attribute, value, name.text)

    def _subscript(self, value: Value, opened: Token) -> Value:
        selectors = [self._selector()]
        while self._take(","):
            selectors.append(self._selector())
        self._close("]", opened)
        return self._build(opened, subscript, value, selectors)

    def _selector(self) -> Selector:
        if self._next.kind == "name" and self._next.text == "None" and "None" not in self._names:
            self._at += 1
            return None
        first = None if self._next.means(":") else self._expression(0)
        if not self._next.means(":"):
            return first
        token, parts = self._next, [first]
        while len(parts) < 3 and self._take(":"):
            parts.append(None if self._next.means(":", ",", "]") else self._expression(0))
        if not all(each is None or isinstance(each, Node) for each in parts):
            raise mistake(
                token.position, 'A slice takes positions, counted from 0. For labels, list them: w[["a", "b"]].'
            )
        return Slice(*parts)  # type: ignore[arg-type]


def _is_list_of_lists(inside: list[Token]) -> bool:
    """Whether what stands between a list's brackets is nothing but lists in brackets. [w, w] joins two lists."""
    depth, wants_list = 0, True
    for token in inside:
        if depth == 0:
            if not token.means("[" if wants_list else ","):
                return False
            wants_list = not wants_list
        if token.means("[", "]"):
            depth += 1 if token.text == "[" else -1
    return True
