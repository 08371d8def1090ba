"""What to tell someone whose formula cannot be read."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from optiswarm.engine.modelling.syntax.notation import digits_around, how_to_write
from optiswarm.engine.modelling.syntax.tokens import Token
from optiswarm.engine.modelling.syntax.values import TableValue, Text, Value
from optiswarm.engine.modelling.tree.node import Node
from optiswarm.inputs.names import quoted, suggest

_INSTEAD = {
    **dict.fromkeys(
        ("index", "vlookup", "hlookup", "xlookup", "choose"), 'Pick with [ ]: w[0], or parts.profit["chair"].'
    ),
    **dict.fromkeys(("sumif", "sumifs"), 'Multiply by the condition: sum(make * (parts.kind == "wood")).'),
    **dict.fromkeys(("countif", "countifs"), "Sum the condition: sum(w > 0)."),
    **dict.fromkeys(("std", "stdev", "var"), "Write it out: mean((w - mean(w))^2) is the population's variance."),
    "all": "A constraint on a list holds for each element: write w >= 0. Elsewhere, write min(w) >= 0.",
    "any": "Compare the greatest or the least element: max(w) >= 1.",
    "median": "There is no median. The m that minimises sum(abs(w - m)) is one.",
    "iferror": "Test the cause instead: if(y != 0, x / y, 0).",
    "lpsum": "Write sum(w).",
    **dict.fromkeys(("ones", "zeros"), "One number goes with every element: write w + 1, or sum(w)."),
    "count": "Write len(w).",
    "range": "There are no loops: work on whole lists, as in sum((w[1:] - w[:-1])^2).",
}


def for_unknown_function(name: str, known: Collection[str]) -> str:
    return f"Unknown function {quoted(name)}. {_INSTEAD.get(name.lower()) or suggest(name, known)}"


def for_unknown_name(name: str, names: Mapping[str, Value], constants: Collection[str]) -> str:
    return (
        f"Unknown name {quoted(name)}. {_what_was_meant(name, names, constants) or suggest(name, ['pi', 'e', *names])}"
    )


def for_another_language(tokens: Sequence[Token], at: int) -> str | None:
    """Advice on the unknown name at this place, if the text around it explains it."""
    token, after = tokens[at : at + 2]
    if any(one.text == "for" and other.text == token.text for one, other in pairwise(tokens)):
        return _INSTEAD["range"]
    if token.text == "of" and tokens[at - 1].means("%"):
        return "For per cent of something, write 5% * x."
    if at == 0 and after.means(":"):
        return 'To name constraints, give them as an object: {"labour": "x <= 5"}.'
    if at == 0 and re.fullmatch("m(in|ax)imi[sz]e", token.text.lower()):
        return "Give just the quantity."
    return None


def _what_was_meant(name: str, names: Mapping[str, Value], constants: Collection[str]) -> str | None:
    for other, value in names.items():
        if isinstance(value, TableValue) and name.casefold() in map(str.casefold, value.table.headers):
            return f"For the column, write {other}.{name}."
        labels = value.choices if isinstance(value, Text) else value.rows.shown if isinstance(value, TableValue) else ()
        if name in (labels or ()):
            return f'Put a label in quotes: "{name}".'
    if (numbered := re.fullmatch("(.+?)_?([0-9]{1,9})", name)) and _is_list(names.get(numbered[1])):
        return f"For an element of {numbered[1]}, write {numbered[1]}[0], {numbered[1]}[1] and so on, counted from 0."
    for cut in range(1, min(len(name), 64)):
        head, tail = name[:cut], name[cut:]
        if all(part in names or part in constants for part in (head, tail)):
            return f"For a product, write {head}*{tail}."
    if name.lower() in ("inf", "infinity"):
        return "Leave a bound or a constraint out where there is no limit."
    if re.fullmatch("[A-Z][0-9]{1,5}", name):
        return f"{suggest(name, ['pi', 'e', *names])} If it is a cell, name a variable or a table's column instead."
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
    if token.text == "in":
        return "For a range, write 1 <= x <= 2. For a few values, give the variable `values`."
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
        left = "(...)" if before.means(")") else "w[...]" if before.means("]") else before.text[:60]
        return f"For a product, write {left}*{'(...)' if token.means('(') else token.text[:60]}."
    return ""
