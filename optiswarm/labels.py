"""What tables and plots call algorithms and problems."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

_LONGEST_DIFFERENCE = 40


def label_of(spec: dict[str, Any]) -> str:
    return str(spec.get("label") or spec["name"])


def distinct_labels(specs: Sequence[dict[str, Any]]) -> list[str]:
    """Each spec's label, else its name. Where two share one, what differs or else a number tells them apart."""
    plain = [label_of(spec) for spec in specs]
    labels = list(plain)
    for shared in (label for label, count in Counter(plain).items() if count > 1):
        places = [k for k, label in enumerate(plain) if label == shared]
        for k, difference in zip(places, _differences([specs[k] for k in places]), strict=True):
            labels[k] = f"{shared} ({difference})" if difference else shared
    taken, chosen = set(labels), set()
    for k, label in enumerate(labels):
        if label in chosen:
            labels[k] = next(each for n in range(2, len(labels) + 3) if (each := f"{label} ({n})") not in taken)
            taken.add(labels[k])
        chosen.add(label)
    return labels


def _differences(specs: Sequence[dict[str, Any]]) -> list[str]:
    flat = [{**spec, **spec.get("parameters", {}), "parameters": None, "label": None} for spec in specs]
    keys = [
        key for key in {key: 0 for each in flat for key in each} if any(e.get(key) != flat[0].get(key) for e in flat)
    ]
    texts = [", ".join(_setting(key, each[key]) for key in keys if each.get(key) is not None) for each in flat]
    return texts if max(map(len, texts)) <= _LONGEST_DIFFERENCE else [""] * len(specs)


def _setting(key: str, value: Any) -> str:
    return (
        key if isinstance(value, (list, dict)) else f"{key} {str(value).lower() if isinstance(value, bool) else value}"
    )
