"""Example requests and replies."""

import json
from pathlib import Path
from typing import Any

REPLIES = Path(__file__).with_name("example_replies.json")  # written by scripts/write_example_replies.py


def examples(**bodies: Any) -> dict[str, Any]:
    return {name: {"summary": name.replace("_", " ").capitalize(), "value": body} for name, body in bodies.items()}


def add_example_replies(schema: dict[str, Any]) -> None:
    operations = {each["operationId"]: each for path in schema["paths"].values() for each in path.values()}
    for example in json.loads(REPLIES.read_text(encoding="utf-8")):
        content = operations[example["operation"]]["responses"][str(example["status"])]["content"]
        content[example["media_type"]].setdefault("examples", {}).update(examples(**{example["name"]: example["body"]}))
