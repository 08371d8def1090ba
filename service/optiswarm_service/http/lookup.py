"""Finding the catalog entry that a path names."""

from typing import TypeVar

from optiswarm.inputs.errors import InputError, NotFoundError
from optiswarm.inputs.names import Registry

T = TypeVar("T")


def find_or_404(registry: Registry[T], name: str) -> T:
    try:
        return registry.find(name)
    except InputError as error:
        raise NotFoundError(error.detail) from None
