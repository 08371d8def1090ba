"""What formulas name, found before they are parsed, since that bears on how their tables are read."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from optiswarm.engine.core.axes import label_key
from optiswarm.engine.modelling.syntax.tokens import Token, canonical, tokenize
from optiswarm.inputs.errors import InputError
from optiswarm.tables.table import Table, TableError

_LAST = re.compile(r"\[(0?:)?-1\]")


class Mentions:
    def __init__(self, formulas: Iterable[str]) -> None:
        self._members: dict[str, set[str | None]] = defaultdict(set)  # of each name; None where it stands alone
        self._labels: set[str] = set()
        self._counts_from_the_end = False  # of a column, as in parts.hours[-1] or parts.hours[:-1]
        for formula in formulas:
            with suppress(InputError):  # the parser will report it
                self._scan(tokenize(formula))

    def _scan(self, tokens: list[Token]) -> None:
        for k, token in enumerate(tokens[:-1]):
            if token.kind == "text":
                self._labels.add(label_key(token.text))
            elif token.kind == "name" and tokens[k - 1].means("."):
                self._labels.add(label_key(token.text.replace("_", " ")))
                self._counts_from_the_end |= bool(_LAST.match("".join(each.text for each in tokens[k + 1 : k + 7])))
            elif token.kind == "name" and tokens[k - 2].text not in ("axis", "len"):
                after, member = tokens[k + 1], tokens[min(k + 2, len(tokens) - 1)]
                has_member = (after.means(".") and member.text != "T") or (after.means("[") and member.kind == "text")
                self._members[token.text].add(member.text if has_member else None)

    def columns_of(self, table: Table) -> set[int]:
        """Those that are read, by name or as a part of the whole matrix."""
        found: set[int] = set()
        for name in self._members.get(canonical(table.name), ()):
            with suppress(TableError):
                column = None if name is None else table.find_column(name)
                found.update(table.number_columns if column is None else [column])
        return found

    def uses_last_row(self, label: str) -> bool:
        """Whether a last row with this label is named, or else is picked or cut off by its position."""
        return self._counts_from_the_end or label_key(label) in self._labels
