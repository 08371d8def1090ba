"""Notation that means different things to different people: `%`, and commas among digits."""

import re
from collections.abc import Sequence

from optiswarm.engine.modelling.syntax.tokens import Token
from optiswarm.engine.modelling.tree.reading import warn

_GROUPED = {
    ",": re.compile(r"[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]+)?"),
    ".": re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"),
}


def is_per_cent(tokens: Sequence[Token], at: int) -> bool:
    """Whether the `%` at this place means per cent rather than modulo. It warns where either may be meant."""
    before, sign, after = tokens[at - 1 : at + 2]
    on_number = before.kind == "number" and not sign.spaced
    if after.means("if"):
        return not _has_arguments(tokens, at + 2)  # 5% if (x > 0) else 1, against 5 % if(x > 0, 2, 3)
    if after.kind in ("number", "name", "text") or after.means("(", "[", "√", "not"):
        if on_number and after.spaced:
            _warn_of(sign, "modulo. For per cent of something, write 5% * x")
        return False
    if not after.means("+", "-"):
        return True
    operand = tokens[at + 2]
    if after.means("+") or (on_number and operand.spaced):
        if not on_number:
            _warn_of(sign, "per cent. For modulo, write mod(a, b)")
        return True
    if sign.spaced and not operand.spaced:  # 7 % -3
        return False
    is_factor = tokens[max(at - 2, 0)].means("*", "/")
    is_one_number = operand.kind == "number" and not tokens[at + 3].means("%")
    per_cent = before.kind == "number" and (is_factor or not is_one_number)
    _warn_of(sign, "per cent. For modulo, write mod(a, b)" if per_cent else "modulo. For per cent, write (5%) - x")
    return per_cent


def _has_arguments(tokens: Sequence[Token], at: int) -> bool:
    """Whether a bracket opens at this place and holds several things."""
    depth = 0
    for k in range(at, len(tokens)):
        if tokens[k].means("(", "["):
            depth += 1
        elif tokens[k].means(")", "]"):
            depth -= 1
        if depth == 0 or (depth == 1 and tokens[k].means(",")):
            return depth == 1 and tokens[at].means("(")
    return False


def _warn_of(sign: Token, reading: str) -> None:
    warn(f"The % at character {sign.position} is read as {reading}.")


def digits_around(tokens: Sequence[Token], at: int) -> str:
    """All the digits, points and commas that touch the token at this place, such as 1.000,5."""

    def joins(k: int) -> bool:
        """Whether token k goes on from the one before."""
        if not 0 < k < len(tokens) - 1 or tokens[k].spaced:
            return False
        before, here, after = tokens[k - 1 : k + 2]
        if here.kind == "number":
            return before.kind == "number" or (before.means(",") and joins(k - 1))
        return here.means(",") and before.kind == after.kind == "number" and not after.spaced

    first = last = at
    while joins(first) and at - first < 20:
        first -= 1
    while joins(last + 1) and last - at < 20:
        last += 1
    return "".join(token.text for token in tokens[first : last + 1])


def how_to_write(digits: str) -> str:
    """Advice on a number that was typed with commas, or with several points."""
    if re.fullmatch("[1-9][0-9]{0,2},[0-9]{3}", digits):
        return f"Write {digits.replace(',', '')} if the comma marks thousands, or {digits.replace(',', '.')} if not."
    if _GROUPED[","].fullmatch(digits):
        return f"Write {digits.replace(',', '')}, without commas."
    if _GROUPED["."].fullmatch(digits):
        return f"Write {digits.replace('.', '').replace(',', '.')}, with a decimal point and no other separator."
    if re.fullmatch("[0-9]+,[0-9]+([eE][-+]?[0-9]+)?", digits):
        return f"Write {digits.replace(',', '.')}, with a decimal point."
    return "Write a number with one decimal point at most and no other separator, such as 1250.5."


def check_commas(tokens: Sequence[Token], commas: Sequence[int], any_count_fits: bool) -> None:
    """Warn where commas that part the items of a list or a call may have been meant as part of a number."""
    some_spaced = any(tokens[at + 1].spaced for at in commas)
    for at in commas:
        before, comma, after = tokens[at - 1 : at + 2]
        if before.kind != "number" or after.kind != "number" or comma.spaced or after.spaced:
            continue
        if re.match("0[0-9]", after.text) or some_spaced or (any_count_fits and _may_be_one(tokens, commas, at)):
            digits = digits_around(tokens, at)
            warn(
                f"{digits} at character {before.position} is read as separate numbers. Is it one? "
                f"{how_to_write(digits)} Otherwise put a space after each comma."
            )
            return


def _may_be_one(tokens: Sequence[Token], commas: Sequence[int], at: int) -> bool:
    """max(0,2*x) is taken as it stands, since max of one number would be pointless."""
    return len(commas) > 1 or bool(_GROUPED[","].fullmatch(digits_around(tokens, at)))
