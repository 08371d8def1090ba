"""What tables and plots call algorithms and problems."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

_LONGEST_DIFFERENCE = 40

Defaults = Callable[[dict[str, Any]], dict[str, Any]]


def label_of(spec: dict[str, Any]) -> str:
    return str(spec.get("label") or spec["name"])


def distinct_labels(specs: Sequence[dict[str, Any]], defaults_of: Defaults | None = None) -> list[str]:
    """Each spec's label, else its name. Where two share one, what differs or else a number tells them apart.

    Where much differs, `defaults_of` lets a label leave out the settings that are at their defaults.
    """
    plain = [label_of(spec) for spec in specs]
    labels = list(plain)
    for shared in (label for label, count in Counter(plain).items() if count > 1):
        places = [k for k, label in enumerate(plain) if label == shared]
        for k, difference in zip(places, _differences([specs[k] for k in places], defaults_of), strict=True):
            labels[k] = f"{shared} ({difference})" if difference else shared
    taken, chosen = set(labels), set()
    for k, label in enumerate(labels):
        if label in chosen:
            labels[k] = next(each for n in range(2, len(labels) + 3) if (each := f"{label} ({n})") not in taken)
            taken.add(labels[k])
        chosen.add(label)
    return labels


def _differences(specs: Sequence[dict[str, Any]], defaults_of: Defaults | None) -> list[str]:
    flat = [{**spec, **spec.get("parameters", {}), "parameters": None, "label": None} for spec in specs]
    keys = [
        key for key in {key: 0 for each in flat for key in each} if any(e.get(key) != flat[0].get(key) for e in flat)
    ]

    def text(settings: dict[str, Any], defaults: dict[str, Any]) -> str:
        return ", ".join(
            _setting(key, settings[key]) for key in keys if settings.get(key) not in (None, defaults.get(key))
        )

    texts = [text(each, {}) for each in flat]
    if max(map(len, texts)) <= _LONGEST_DIFFERENCE:
        return texts
    return [text(each, defaults_of(each)) if defaults_of else "" for each in flat]


def _setting(key: str, value: Any) -> str:
    return (
        key if isinstance(value, (list, dict)) else f"{key} {str(value).lower() if isinstance(value, bool) else value}"
    )
