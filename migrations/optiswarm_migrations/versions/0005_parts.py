"""Large inputs, answers and checkpoints lie beside their rows. What is stored already stays where it is."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_Key = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "stored_parts",
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("job_pk", _Key, sa.ForeignKey("jobs.pk", name="fk_stored_parts_job_pk", ondelete="CASCADE")),
        sa.Column("task_pk", _Key, sa.ForeignKey("tasks.pk", name="fk_stored_parts_task_pk", ondelete="CASCADE")),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("hash", name="pk_stored_parts"),
    )
    op.create_table(
        "input_uses",
        sa.Column("submission", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), sa.ForeignKey("stored_parts.hash", name="fk_input_uses_hash"), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("submission", "hash", name="pk_input_uses"),
    )
    for table, column in (("stored_parts", "job_pk"), ("stored_parts", "task_pk"), ("input_uses", "hash")):
        op.create_index(f"ix_{table}_{column}", table, [column])
