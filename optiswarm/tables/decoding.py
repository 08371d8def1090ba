"""A text file's bytes as text."""

import codecs
import re

from optiswarm.tables.errors import refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = re.compile("[\x00-\x08\ud800-\udfff]")
_ADVICE = 'Save it as "CSV UTF-8" or as an .xlsx workbook.'


def decode(table: str, content: bytes) -> str:
    for encoding in _encodings(content):
        try:
            return content.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise refusal(table, f"is not text in UTF-8, UTF-16 or Windows-1252. {_ADVICE}")


def _encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content:  # the high half of each digit and separator in UTF-16
        return ["utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"]
    return ["utf-8", "cp1252"]


def check_text(table: str, text: str) -> None:
    if found := _NOT_TEXT.search(text):
        raise refusal(table, f"holds the character U+{ord(found[0]):04X}, which is not text. {_ADVICE}")


def tidy(table: str, text: str) -> str:
    """The text with one kind of line end, and without the marks that nobody sees."""
    check_text(table, text)
    for invisible in "\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
