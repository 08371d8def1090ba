"""Whole studies as data: one TOML file each, with the figures that its paper publishes, as printed."""

import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from optiswarm.engine.algorithms.registry import FOR_ONE_OBJECTIVE
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import Registry
from optiswarm.replies.comparison import PublishedFigures, PublishedTests


@dataclass(frozen=True)
class Preset:
    name: str
    title: str
    citation: str
    notes: list[str]
    experiment: dict[str, Any]  # a request
    published: dict[str, dict[str, PublishedFigures]] = field(default_factory=dict)  # by problem, then algorithm
    published_tests: PublishedTests | None = None
    revision: int = 1  # raise it to change the settings, and keep the old ones in earlier/

    def at(self, revision: int) -> "Preset":
        if revision == self.revision:
            return self
        if revision > self.revision:
            raise InputError("", f"The latest revision of {self.name} is {self.revision}. Leave it out to get that.")
        earlier = _read(Path(__file__).parent / "earlier" / f"{self.name}.{revision}.toml")
        experiment = self.experiment | earlier["experiment"]
        return replace(self, revision=revision, notes=earlier["notes"], experiment=experiment)


def _read(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def presets() -> Registry[Preset]:
    found = {}
    for path in sorted(Path(__file__).parent.glob("*.toml"), key=lambda path: path.stem):
        found[path.stem] = Preset(path.stem, **_read(path))
        found[path.stem].experiment.setdefault("algorithms", list(FOR_ONE_OBJECTIVE))
    return Registry("preset", found)


def preset_of(spec: dict[str, Any]) -> Preset | None:
    """The preset of a stored experiment, as it was then. A spec that names no revision has the first."""
    if spec.get("preset", "") not in presets():
        return None
    preset = presets().find(spec["preset"])
    return preset.at(min(spec.get("preset_revision", 1), preset.revision))  # a later release may have stored it
