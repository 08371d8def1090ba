"""A job says its kind, and the method that was chosen for it."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_jobs = sa.table("jobs", sa.column("pk"), sa.column("spec", sa.JSON()), sa.column("kind"))
_AT_ONCE = 100  # a spec may be large


def _kind_of(spec: dict[str, Any]) -> str:
    if "computed_by" in spec["algorithm"]:
        return "uploaded"
    problem = spec["problem"]
    return "external" if "external" in problem else "formulas" if "variables" in problem else "built-in"


def upgrade() -> None:
    op.add_column("jobs", sa.Column("kind", sa.Text(), nullable=False, server_default="built-in"))
    op.add_column("jobs", sa.Column("method", sa.Text(), nullable=True))
    connection, last = op.get_bind(), 0
    in_order = sa.select(_jobs.c.pk, _jobs.c.spec).order_by(_jobs.c.pk).limit(_AT_ONCE)
    update = sa.update(_jobs).where(_jobs.c.pk == sa.bindparam("job")).values(kind=sa.bindparam("found"))
    while rows := connection.execute(in_order.where(_jobs.c.pk > last)).all():
        kinds = [{"job": pk, "found": _kind_of(spec)} for pk, spec in rows]
        if others := [each for each in kinds if each["found"] != "built-in"]:
            connection.execute(update, others)
        last = rows[-1].pk
