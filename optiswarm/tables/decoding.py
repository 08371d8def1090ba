"""A text file's bytes as text."""

import codecs
import re

from optiswarm.inputs.names import quoted
from optiswarm.tables.errors import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = re.compile("[\x00-\x08\ud800-\udfff]")
# Western languages rarely have four accented letters in a row; other scripts' code pages have little else.
_OTHER_SCRIPT = re.compile(rb"([\x80-\xff])(?!\1)[\x80-\xff]{3}")
_OTHER_FORMATS = {
    "a PDF": re.compile("%PDF-"),
    "HTML or XML": re.compile(r"\s*<(?:\?xml|!doctype|html|table)\b", re.IGNORECASE),
    "JSON": re.compile(r'\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:'),
}
_ADVICE = 'Save it as "CSV UTF-8" or as an .xlsx workbook.'


def decode(table: str, content: bytes) -> str:
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252":
            _check_western(table, content)
        return text
    raise refusal(table, f"is not text in UTF-8, UTF-16 or Windows-1252. {_ADVICE}")


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    # In UTF-16 each digit and line end has a zero byte, so a file with fewer just has a stray one.
    if content.count(0) >= max(content.count(b"\n") + sum(map(content.count, b"0123456789")), 1) / 2:
        return ["utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]


def _check_western(table: str, content: bytes) -> None:
    """Nearly any bytes decode as Windows-1252, so a wrong guess would garble labels unnoticed."""
    as_utf8 = content.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    intact = len(as_utf8) - len(as_utf8.encode("ascii", "ignore")) - broken
    if intact > broken:
        line = as_utf8.count("\n", 0, as_utf8.index("\ufffd")) + 1
        raise refusal(table, f"is in UTF-8, but line {line} has a character in another encoding. Type it again.")
    if found := _OTHER_SCRIPT.search(content):
        line, garbled = content.count(b"\n", 0, found.start()) + 1, quoted(found[0].decode("cp1252"))
        raise refusal(table, f"is in an unknown encoding: line {line} would read {garbled}. {_ADVICE}")


def check_text(table: str, text: str) -> None:
    if found := _NOT_TEXT.search(text):
        raise refusal(table, f"holds the character U+{ord(found[0]):04X}, which is not text. {_ADVICE}")


def tidy(table: str, text: str) -> str:
    """The text with one kind of line end, and without the marks that nobody sees."""
    check_text(table, text)
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    for name, beginning in _OTHER_FORMATS.items():
        if beginning.match(text):
            raise refusal(table, f"is {name}, not rows of cells. {_ADVICE}")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
