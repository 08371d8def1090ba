"""Splits a formula, as people type it, into tokens."""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import quoted

KEYWORDS = ("and", "or", "not", "if", "else")

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻⁺", "0123456789-+")
_SPELLINGS = {
    **dict.fromkeys("\u2212\u2013\u2014\u2010\u2011", "-"),
    **dict.fromkeys("\xd7·⋅\u2217", "*"),
    **dict.fromkeys(("≤", "⩽", "≦", "=<"), "<="),
    **dict.fromkeys(("≥", "⩾", "≧", "=>"), ">="),
    **{"**": "^", "÷": "/", "=": "==", "≠": "!=", "<>": "!=", "&&": "and", "||": "or"},
    **dict.fromkeys("\xba\u02da", "°"),
    **{chr(ord(plain) + 0xFEE0): plain for plain in "+-*/%^()[],:<>"},  # the full-width forms
    "\uff1d": "==",
}
_SYMBOLS = sorted({*_SPELLINGS, *"+-*/%^()[],:<>√@.°", "<=", ">=", "==", "!="}, key=len, reverse=True)
NAME = rf"[^\W\d{_RAISED}][^\W{_RAISED}]*"
_TOKEN = re.compile(
    r"[\s\u200b\ufeff]*(?:"
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+\u2212]?[0-9]+)?)"
    r"""|(?P<text>"(?:[^"]|"")*"|(?<![\w)\]])'(?:[^']|'')*'|`[^`]*`|\u201c[^\u201d]*\u201d|\u2018[^\u2019]*\u2019)"""
    rf"|(?P<raised>[⁻⁺]?[{_RAISED}]+)|(?P<name>(?!(?<=[0-9])\xba){NAME})"
    rf"|(?P<symbol>{'|'.join(map(re.escape, _SYMBOLS))})"
    r"|(?P<end>\Z)|(?P<stray>.))",
    re.DOTALL,
)
_HINTS = {
    "|": "Write abs(x) for |x|.",
    "?": "Write if(condition, then, otherwise).",
    "{": "Group with ( and ).",
    "'": "Close the quotes around a label; write m.T to transpose, and a number without separators.",
    "!": "Write `not` for a negation; there is no factorial.",
    "‰": "Write /1000 for per mille.",
    "∞": "Leave a bound or a constraint out where there is no limit.",
    "∑": "Write sum(w).",
    "∏": "Write prod(w).",
    "~": "Write `not` for a negation.",
    "#": "A formula has no comments; give it a name instead.",
    **dict.fromkeys('"`\u201c\u2018', "Close the quotes."),
    **dict.fromkeys("$€£¥", "Write amounts as plain numbers, and name a variable or a column in place of a cell."),
    ";": "Separate arguments with commas, and give each constraint as a text of its own.",
    "&": "Write `and`.",
    "\\": "Write plain text, not LaTeX.",
}


class Token(NamedTuple):
    kind: Literal["number", "name", "text", "symbol", "end"]
    text: str
    position: int  # of its first character, from 1
    spaced: bool = False  # whether a space stands before it

    def means(self, *symbols: str) -> bool:
        return self.kind == "symbol" and self.text in symbols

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
        found, position, spaced = match[kind], match.start(kind) + 1, match.start(kind) > match.start()
        if kind == "end":
            break
        if kind == "stray":
            advice = _HINTS.get(found, "Say it with + - * / ^ and functions such as sqrt(x).")
            raise mistake(position, f"{quoted(found)} has no meaning here. {advice}")
        if kind == "name" and found.lower() in KEYWORDS:
            tokens.append(Token("symbol", found.lower(), position, spaced))
        elif kind == "name":
            tokens.append(Token("name", canonical(found), position, spaced))
        elif kind == "symbol":
            tokens.append(Token("symbol", _SPELLINGS.get(found, found), position, spaced))
        elif kind == "text":  # a doubled quote stands for one, as in a spreadsheet
            tokens.append(Token("text", found[1:-1].replace(2 * found[0], found[0]), position, spaced))
        else:
            digits = found.translate(_LOWERED).replace("\u2212", "-")
            if not math.isfinite(float(digits)):
                raise mistake(position, "This number is beyond 1.8e308; scale the formula.")
            if kind == "raised":
                tokens.append(Token("symbol", "^", position, spaced))
            tokens.append(Token("number", digits, position, spaced))
    return [*tokens, Token("end", "", len(text) + 1)]
