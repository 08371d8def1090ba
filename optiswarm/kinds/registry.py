"""Every kind of job."""

from functools import cache, reduce
from operator import or_
from typing import Annotated, Any

from pydantic import PlainValidator, TypeAdapter

from optiswarm.fields.common import or_bare_name
from optiswarm.kinds.base import Kind
from optiswarm.kinds.built_in import BuiltInKind, BuiltInSpec
from optiswarm.kinds.external import ExternalKind
from optiswarm.kinds.formulas import FormulasKind
from optiswarm.kinds.uploaded import UploadedKind

# A problem belongs to the last that claims it.
KINDS: dict[str, type[Kind]] = {
    kind.name: kind
    for kind in (
        BuiltInKind,
        FormulasKind,
        ExternalKind,
        UploadedKind,
    )
}


def kind_of(problem: Any) -> type[Kind]:
    """Of a request's `problem`, before or after it is validated."""
    if isinstance(problem, dict):
        return next(kind for kind in reversed(KINDS.values()) if kind.claims(problem))
    return next((kind for kind in KINDS.values() if isinstance(problem, kind.spec)), BuiltInKind)


def is_uploaded(kind: str) -> bool:
    """Then the job's algorithm is not the catalog's, whatever its name."""
    return KINDS[kind].worked_by == "uploader"


def _type_of(kind: type[Kind]) -> Any:
    return Annotated[BuiltInSpec, or_bare_name(BuiltInSpec)] if kind is BuiltInKind else kind.spec


@cache
def _adapter(kind: str) -> TypeAdapter[Any]:
    return TypeAdapter(_type_of(KINDS[kind]))


def validated(problem: Any) -> Any:
    """Its errors speak only of the kind that the caller meant."""
    return _adapter(kind_of(problem).name).validate_python(problem)


ProblemField = Annotated[
    Any, PlainValidator(validated, json_schema_input_type=reduce(or_, map(_type_of, KINDS.values())))
]
