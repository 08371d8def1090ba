"""A researcher's function: loading it from a file, and describing it to the service without its code."""

import importlib.util
import inspect
import math
import sys
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from functools import cache, partial
from pathlib import Path
from types import ModuleType
from typing import Any

from optiswarm.inputs.names import suggest

Function = Callable[..., Any]

_LONGEST_TEXT = 80


class UnusableFunctionError(ValueError):
    """Its cause, if it has one, was raised by the researcher's own code."""


class FileFunction:
    """A function in a file, which each process loads for itself. What it prints stays out of a command's output."""

    def __init__(self, path: Path, name: str) -> None:
        self._path, self.__name__ = path.resolve(), name
        if not self._path.is_file():
            raise UnusableFunctionError(f"There is no file {path}.")
        module = _load(self._path)
        if not callable(function := getattr(module, name, None)):
            own = [key for key, each in vars(module).items() if inspect.getmodule(each) is module and callable(each)]
            advice = suggest(name, own) if own else "Define one that takes (problem, rng)."
            raise UnusableFunctionError(f"{path} has no function {name!r}. {advice}")
        self.__wrapped__: Function = function  # where `inspect` looks for the signature

    def __reduce__(self) -> tuple[Any, ...]:
        return FileFunction, (self._path, self.__name__)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with redirect_stdout(sys.stderr):
            return self.__wrapped__(*arguments, **keywords)


@cache
def _load(path: Path) -> ModuleType:
    """As `python FILE` would, but for its `__name__`: it can import its neighbours."""
    name = f"_optiswarm_own_{_load.cache_info().misses}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.insert(0, str(path.parent))
    try:
        with redirect_stdout(sys.stderr):
            spec.loader.exec_module(module)
    except (Exception, SystemExit) as error:
        raise UnusableFunctionError(f"{path.name} could not be loaded.") from error
    return module


def name_of(function: Function) -> str:
    if isinstance(function, partial):
        return name_of(function.func)
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def entry_for(function: Function, given: Mapping[str, Any]) -> dict[str, Any]:
    """An experiment's algorithm. The function's plain defaults are its parameters, so that reports list them."""
    if not callable(function):
        raise UnusableFunctionError(f"Give a function that takes (problem, rng), not {function!r}.")
    entry: dict[str, Any] = {"name": name_of(function)}
    entry |= {key: value for key, value in given.items() if value is not None}
    swept, parameters = entry.get("sweep", {}), dict(entry.get("parameters", {}))
    _check_call(function, entry["name"], {**parameters, **swept}, entry.get("population"))
    for each in list(inspect.signature(function).parameters.values())[2:]:
        if each.name not in swept and each.kind != each.POSITIONAL_ONLY and _is_plain(each.default):
            parameters.setdefault(each.name, each.default)
    if "population" in parameters:
        entry.setdefault("population", parameters.pop("population"))
    return entry | {"parameters": parameters, "computed_by": "caller"}


def arguments_for(function: Function, parameters: Mapping[str, Any], population: Any) -> dict[str, Any]:
    takes_population = "population" in inspect.signature(function).parameters
    others = {name: value for name, value in parameters.items() if name != "population"}
    return others | ({"population": population} if takes_population else {})


def _check_call(function: Function, name: str, parameters: Mapping[str, Any], population: Any) -> None:
    inner = inspect.unwrap(function)
    if inspect.isgeneratorfunction(inner) or inspect.iscoroutinefunction(inner):
        raise UnusableFunctionError(f"{name} must be a plain function, without `yield` or `async`.")
    try:
        inspect.signature(function).bind("problem", "rng", **arguments_for(function, parameters, population))
    except TypeError as error:
        raise UnusableFunctionError(
            f"{name} cannot be called as {name}(problem, rng, **parameters): {error}."
        ) from None


def _is_plain(value: Any) -> bool:
    if type(value) is str:
        return len(value) <= _LONGEST_TEXT and value.isprintable()
    return type(value) in (bool, int, float) and abs(value) < math.inf
