"""Any text in a PostgreSQL database whose encoding, such as LATIN1, lacks most characters.

Such a character is stored as the control character ESC and six hexadecimal digits. All others are stored as they are.
"""

import codecs
import re
from typing import Any

import psycopg
from psycopg.abc import Buffer
from psycopg.types.string import StrDumperUnknown, TextLoader

_ESCAPED = re.compile("\x1b(0[0-9a-f]{5}|10[0-9a-f]{4})")
_ERROR_HANDLER = "optiswarm-escape"


def escape_text(connection: psycopg.Connection[Any]) -> None:
    encoding = connection.info.encoding

    class Dumper(StrDumperUnknown):
        def dump(self, text: str) -> Buffer | None:
            return super().dump(text.replace("\x1b", _escape("\x1b")).encode(encoding, _ERROR_HANDLER).decode(encoding))

    class Loader(TextLoader):
        def load(self, data: Buffer) -> str:
            return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(data, encoding))

    connection.adapters.register_dumper(str, Dumper)
    connection.adapters.register_loader("text", Loader)


def _escape(text: str) -> str:
    return "".join(f"\x1b{ord(character):06x}" for character in text)


def _on_error(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _escape(error.object[error.start : error.end]), error.end


codecs.register_error(_ERROR_HANDLER, _on_error)
