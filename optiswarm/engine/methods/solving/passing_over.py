"""The warnings that a method was passed over or given up. They are withdrawn if the run reaches a verdict anyway."""

TOO_LARGE = "Too many of the model's constraints depend on too many of its variables."
_CONSEQUENCE = ", so the answer may not be the best. "


def passed_over(what: str, reason: str) -> str:
    return f"{what}{_CONSEQUENCE}{reason}"


def is_of_passing_over(warning: str) -> bool:
    return _CONSEQUENCE in warning
