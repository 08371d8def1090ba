"""The names that programs use beside those of the OpenAPI schema."""

import inspect

import typer

import optiswarm_client
from optiswarm.config.limits import Limits
from optiswarm.config.settings import Settings
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.requests.presets import presets
from optiswarm_cli import app


def public_names():
    names = [f"setting {name}" for name in Settings.model_fields.keys() - {"limits"}]
    names += [f"setting max_{name}" for name in Limits.model_fields]
    names += [f"problem {name}" for name in PROBLEMS.names] + [f"preset {name}" for name in presets().names]
    for algorithm in ALGORITHMS:
        about = algorithm.about
        names += [f"algorithm {about.name} {name}".strip() for name in ("", *about.parameters.model_fields)]
    return sorted({*names, *_command(typer.main.get_command(app), "optiswarm"), *_client()})


def _command(command, words):
    yield words
    yield from (f"{words} {flag}" for each in command.params for flag in each.opts if flag[0] == "-")
    for name, inner in getattr(command, "commands", {}).items():
        yield from _command(inner, f"{words} {name}")


def _client():
    for name in optiswarm_client.__all__:
        kind = getattr(optiswarm_client, name)
        yield f"client {name}"
        if inspect.isclass(kind) and not issubclass(kind, Exception):
            members = dict.fromkeys(getattr(kind, "__dataclass_fields__", ())) | dict(inspect.getmembers(kind))
            for member, value in members.items():
                if member[0] != "_" or (member == "__init__" and name.endswith("Client")):
                    yield from (f"client {name}.{member}{each}" for each in ("", *_parameters(value)))


def _parameters(method):
    """One that can be given by position must keep its place too."""
    for place, each in enumerate(inspect.signature(method).parameters.values() if inspect.isfunction(method) else ()):
        if place and each.kind != each.VAR_KEYWORD:
            yield f"({each.name})" if each.kind == each.KEYWORD_ONLY else f"({place}: {each.name})"
