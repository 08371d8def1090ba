"""Splits a formula, as people type it, into tokens."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from optiswarm.errors import InputError
from optiswarm.names import quoted

KEYWORDS = ("and", "or", "not", "if", "else")

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻⁺", "0123456789-+")
_SPELLINGS = {
    **dict.fromkeys("\u2212\u2013\u2010\u2011", "-"),
    **dict.fromkeys("\xd7·⋅\u2217", "*"),
    **dict.fromkeys(("≤", "⩽", "=<"), "<="),
    **dict.fromkeys(("≥", "⩾", "=>"), ">="),
    **{"**": "^", "÷": "/", "=": "==", "≠": "!=", "<>": "!=", "&&": "and", "||": "or"},
}
_SYMBOLS = sorted({*_SPELLINGS, *"+-*/%^()[],:<>√", "<=", ">=", "==", "!="}, key=len, reverse=True)
NAME = rf"[^\W\d{_RAISED}][^\W{_RAISED}]*"
_TOKEN = re.compile(
    r"[\s\u200b\ufeff]*(?:"
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+\u2212]?[0-9]+)?)"
    rf"|(?P<raised>[⁻⁺]?[{_RAISED}]+)|(?P<name>{NAME})|(?P<symbol>{'|'.join(map(re.escape, _SYMBOLS))})"
    r"|(?P<end>\Z)|(?P<stray>.))",
    re.DOTALL,
)
_HINTS = {
    "|": "Write abs(x) for |x|.",
    "?": "Write if(condition, then, otherwise).",
    "{": "Group with ( and ).",
    ".": "Write a function without a prefix, such as sin(x), and a number with one decimal point.",
    ";": "Separate arguments with commas, and give each constraint as a text of its own.",
    "&": "Write `and`.",
    "\\": "Write plain text, not LaTeX.",
}


class Token(NamedTuple):
    kind: Literal["number", "name", "symbol", "end"]
    text: str
    position: int  # of its first character, from 1

    @property
    def shown(self) -> str:
        return "the end" if self.kind == "end" else quoted(self.text)


def mistake(position: int, detail: str) -> InputError:
    return InputError("", f"At character {position}: {detail}", position)


def canonical(name: str) -> str:
    """Letters that look the same are the same: the micro sign is mu, and a subscript 1 is 1."""
    return unicodedata.normalize("NFKC", name)


def tokenize(text: str) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = str(match.lastgroup)
        found, position = match[kind], match.start(kind) + 1
        if kind == "end":
            break
        if kind == "stray":
            raise mistake(position, f"{quoted(found)} has no meaning here. {_HINTS.get(found, 'Remove it.')}")
        if kind == "name":
            tokens.append(
                Token("symbol", found.lower(), position)
                if found.lower() in KEYWORDS
                else Token("name", canonical(found), position)
            )
        elif kind == "symbol":
            tokens.append(Token("symbol", _SPELLINGS.get(found, found), position))
        else:
            digits = found.translate(_LOWERED).replace("\u2212", "-")
            if not math.isfinite(float(digits)):
                raise mistake(position, "This number is beyond 1.8e308; scale the formula.")
            tokens += [Token("symbol", "^", position)] * (kind == "raised") + [Token("number", digits, position)]
    return [*tokens, Token("end", "", len(text) + 1)]
