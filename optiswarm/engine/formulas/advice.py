"""What to tell someone whose formula cannot be read."""

import re
from collections.abc import Collection, Mapping, Sequence

from optiswarm.engine.formulas.notation import digits_around, how_to_write
from optiswarm.engine.formulas.tokens import Token
from optiswarm.engine.formulas.tree import Node
from optiswarm.engine.formulas.values import TableValue, Text, Value
from optiswarm.names import quoted, suggest

_INSTEAD = {
    **dict.fromkeys(
        ("index", "vlookup", "hlookup", "xlookup", "choose"), 'Pick with [ ]: w[0], or parts.profit["chair"].'
    ),
    **dict.fromkeys(("sumif", "sumifs"), 'Multiply by the condition: sum(make * (parts.kind == "wood")).'),
    **dict.fromkeys(("countif", "countifs"), "Sum the condition: sum(w > 0)."),
    **dict.fromkeys(("std", "stdev", "var"), "Write it out: mean((w - mean(w))^2) is the population's variance."),
    "count": "Write len(w).",
    "range": "There are no loops: work on whole lists, as in sum((w[1:] - w[:-1])^2).",
}


def for_unknown_function(name: str, known: Collection[str]) -> str:
    return f"Unknown function {quoted(name)}. {_INSTEAD.get(name.lower()) or suggest(name, known)}"


def for_unknown_name(name: str, names: Mapping[str, Value], constants: Collection[str]) -> str:
    return (
        f"Unknown name {quoted(name)}. {_what_was_meant(name, names, constants) or suggest(name, ['pi', 'e', *names])}"
    )


def _what_was_meant(name: str, names: Mapping[str, Value], constants: Collection[str]) -> str | None:
    for other, value in names.items():
        if isinstance(value, TableValue) and name.casefold() in map(str.casefold, value.table.headers):
            return f"For the column, write {other}.{name}."
        labels = (
            value.choices if isinstance(value, Text) else value.rows.labels if isinstance(value, TableValue) else ()
        )
        if name in (labels or ()):
            return f'Put a label in quotes: "{name}".'
    if (numbered := re.fullmatch("(.+?)_?([0-9]{1,9})", name)) and _is_list(names.get(numbered[1])):
        return f"For an element of {numbered[1]}, write {numbered[1]}[0], {numbered[1]}[1] and so on, counted from 0."
    for cut in range(1, min(len(name), 64)):
        head, tail = name[:cut], name[cut:]
        if all(part in names or part in constants for part in (head, tail)):
            return f"For a product, write {head}*{tail}."
    return None


def _is_list(value: Value | None) -> bool:
    return isinstance(value, TableValue) or (isinstance(value, Node) and bool(value.shape))


def for_unexpected(tokens: Sequence[Token], at: int, names: Mapping[str, Value]) -> str:
    """The token at this place cannot follow the one before."""
    before, token, after = tokens[at - 1], tokens[at], tokens[min(at + 1, len(tokens) - 1)]
    if token.means(",") and before.kind == after.kind == "number":
        return how_to_write(digits_around(tokens, at) if not after.spaced else f"{before.text},{after.text}")
    if token.text == "for":
        return _INSTEAD["range"]
    if token.kind == before.kind == "number":
        if token.spaced:
            return "Write one number without spaces, or put an operator between the two."
        return how_to_write(digits_around(tokens, at))
    if before.kind == "number" and re.fullmatch("(_[0-9]{3})+", token.text):
        return f"Write {before.text}{token.text.replace('_', '')}, without separators."
    if token.means("(") and before.kind == "name" and _is_list(names.get(before.text)):
        name = before.text
        return f"For an element, use square brackets: the first is {name}[0]. For a product, write {name}*(...)."
    if token.means(":"):
        return "There are no cell ranges: name a list or a table's column, as in sum(parts.profit)."
    if token.means(","):
        return "Give each constraint as a text of its own."
    if token.kind in ("number", "name") or token.means("(", "√"):
        return f"For a product, write {before.text[:60]}*{token.text[:60]}."
    return ""
