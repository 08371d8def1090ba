"""The text of --command, and the arguments that it gives for a trial. No shell ever sees them."""

import re
import shlex
import shutil
from collections.abc import Sequence
from typing import Any

from optiswarm_cli.exit_codes import Exit, fail, note
from optiswarm_cli.shapes import flattened

# {rate} or {x[0]}, or {{rate}} for that very text. Other braces, as in JSON or awk, stay as they are.
_NAME = r"[^\W\d]\w*(?:\[[^{}]*\])?"
_PLACEHOLDER = re.compile(rf"\{{(?P<literal>\{{{_NAME}\}})\}}|\{{(?P<name>{_NAME})\}}")
_SHELL_OPERATORS = {"|", "||", "&&", ";", "<", ">", ">>", "2>&1"}


class CommandError(Exception):
    """The command cannot be run at all, so further trials would only waste the budget."""


class CommandTemplate:
    def __init__(self, text: str) -> None:
        try:
            self._words = shlex.split(text)
        except ValueError as error:
            fail(f"--command: {error}. Check its quotes and backslashes.", Exit.REFUSED)
        if not self._words:
            fail("--command is empty. Write it as in --command './simulate {rate}'.", Exit.REFUSED)
        program = self._words[0]
        if not _PLACEHOLDER.search(program) and not shutil.which(program):
            advice = "Check its path, and that it may be executed" if "/" in program else f"If it is here: ./{program}"
            fail(f"--command: there is no program {program!r}. {advice}", Exit.REFUSED)
        for operator in sorted(_SHELL_OPERATORS.intersection(self._words)):
            note(f"No shell reads --command, so {program} gets {operator} as an argument. A script can hold the rest.")

    def check_names(self, variables: Sequence[str]) -> None:
        matches = (match for word in self._words for match in _PLACEHOLDER.finditer(word))
        used = [match["name"].partition("[")[0] for match in matches if match["name"]]
        for name in used:
            if name not in variables:
                advice = f"Use one of {', '.join(variables[:20])}; or write {{{{{name}}}}} for the text itself."
                fail(f"--command has {{{name}}}, which is not a variable. {advice}", Exit.REFUSED)
        if unused := [f"{{{name}}}" for name in variables if name not in used]:
            note(f"--command lacks {', '.join(unused[:20])}, so the program is not given every variable.")

    def arguments(self, variables: dict[str, Any]) -> list[str]:
        """A list that is a word of its own gives an argument for each element. Within a word, commas join them."""
        elements = dict(flattened(variables))

        def texts(match: re.Match[str]) -> list[str]:
            name = match["name"]
            if name is None:
                return [match["literal"]]
            if name in elements:
                return [str(elements[name])]
            if name not in variables:
                raise CommandError(f"--command has {{{name}}}, but the elements are {', '.join(list(elements)[:20])}.")
            return [str(value) for _, value in flattened({name: variables[name]})]

        arguments = []
        for word in self._words:
            whole = _PLACEHOLDER.fullmatch(word)
            arguments += texts(whole) if whole else [_PLACEHOLDER.sub(lambda match: ",".join(texts(match)), word)]
        return arguments
