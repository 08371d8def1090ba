"""The first schema."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_api_keys"),
        sa.UniqueConstraint("hash", name="uq_api_keys_hash"),
    )
    op.create_table(
        "experiments",
        sa.Column("pk", KEY, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("request_hash", sa.Text(), nullable=True),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("webhook", sa.JSON(), nullable=True),
        sa.Column("spec", sa.JSON(), nullable=False),
        sa.Column("cells", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("pk", name="pk_experiments"),
        sa.UniqueConstraint("id", name="uq_experiments_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_experiments_finished_at", "experiments", ["finished_at"])
    op.create_index("ix_experiments_team_idempotency_key", "experiments", ["team", "idempotency_key"], unique=True)
    op.create_index("ix_experiments_team_pk", "experiments", ["team", "pk"])
    op.create_index("ix_experiments_team_status_pk", "experiments", ["team", "status", "pk"])
    op.create_table(
        "outbox",
        sa.Column("submission", sa.Text(), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.Double(), nullable=True),
        sa.PrimaryKeyConstraint("submission", name="pk_outbox"),
    )
    op.create_index("ix_outbox_due_at", "outbox", ["due_at"])
    op.create_table(
        "queues",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("turn", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_queues"),
    )
    op.create_index("ix_queues_team_turn", "queues", ["team", "turn"])
    op.create_table(
        "teams",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("served", sa.Double(), nullable=False),
        sa.Column("runs", sa.BigInteger(), nullable=False),
        sa.Column("evaluations", sa.BigInteger(), nullable=False),
        sa.Column("recoveries", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_teams"),
    )
    op.create_table(
        "jobs",
        sa.Column("pk", KEY, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("request_hash", sa.Text(), nullable=True),
        sa.Column("version", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("finished_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("webhook", sa.JSON(), nullable=True),
        sa.Column("experiment", sa.Text(), nullable=True),
        sa.Column("algorithm", sa.Text(), nullable=False),
        sa.Column("problem", sa.Text(), nullable=False),
        sa.Column("dimension", sa.Integer(), nullable=False),
        sa.Column("maximize", sa.Boolean(), nullable=False),
        sa.Column("runs", sa.Integer(), nullable=False),
        sa.Column("runs_done", sa.Integer(), nullable=False),
        sa.Column("evaluations", sa.BigInteger(), nullable=False),
        sa.Column("fraction", sa.Double(), nullable=False),
        sa.Column("seconds_per_run", sa.Double(), nullable=False),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("warnings", sa.JSON(), nullable=False),
        sa.Column("result", sa.JSON(), nullable=True),
        sa.Column("spec", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["experiment"], ["experiments.id"], name="fk_jobs_experiment", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("pk", name="pk_jobs"),
        sa.UniqueConstraint("id", name="uq_jobs_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_experiment_team_pk", "jobs", ["experiment", "team", "pk"])
    op.create_index("ix_jobs_finished_at", "jobs", ["finished_at"])
    op.create_index("ix_jobs_team_algorithm_pk", "jobs", ["team", "algorithm", "pk"])
    op.create_index("ix_jobs_team_idempotency_key", "jobs", ["team", "idempotency_key"], unique=True)
    op.create_index("ix_jobs_team_pk", "jobs", ["team", "pk"])
    op.create_index("ix_jobs_team_problem_pk", "jobs", ["team", "problem", "pk"])
    op.create_index("ix_jobs_team_status_pk", "jobs", ["team", "status", "pk"])
    op.create_table(
        "batches",
        sa.Column("job_pk", KEY, nullable=False),
        sa.Column("first_trial", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("run", sa.Integer(), nullable=False),
        sa.Column("run_began", sa.Double(), nullable=False),
        sa.Column("revision", sa.BigInteger(), nullable=False),
        sa.Column("trials", sa.LargeBinary(), nullable=False),
        sa.Column("search", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(["job_pk"], ["jobs.pk"], name="fk_batches_job_pk", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_pk", "first_trial", name="pk_batches"),
    )
    op.create_table(
        "job_tags",
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("job_pk", KEY, nullable=False),
        sa.ForeignKeyConstraint(["job_pk"], ["jobs.pk"], name="fk_job_tags_job_pk", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("tag", "job_pk", name="pk_job_tags"),
    )
    op.create_index("ix_job_tags_job_pk", "job_tags", ["job_pk"])
    op.create_table(
        "runs",
        sa.Column("job_pk", KEY, nullable=False),
        sa.Column("run", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("finish_order", sa.Integer(), nullable=True),
        sa.Column("stop_reason", sa.Text(), nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("violation", sa.Double(), nullable=True),
        sa.Column("evaluations", sa.BigInteger(), nullable=False),
        sa.Column("iterations", sa.BigInteger(), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.Column("fraction", sa.Double(), nullable=False),
        sa.Column("design", sa.JSON(), nullable=True),
        sa.Column("history", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job_pk"], ["jobs.pk"], name="fk_runs_job_pk", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job_pk", "run", name="pk_runs"),
    )
    op.create_index("ix_runs_job_pk_finish_order", "runs", ["job_pk", "finish_order"])
    op.create_table(
        "tasks",
        sa.Column("pk", KEY, nullable=False),
        sa.Column("queue", sa.Text(), nullable=False),
        sa.Column("job_pk", KEY, nullable=False),
        sa.Column("team", sa.Text(), nullable=False),
        sa.Column("first_run", sa.Integer(), nullable=False),
        sa.Column("run_count", sa.Integer(), nullable=False),
        sa.Column("attempt", sa.BigInteger(), nullable=False),
        sa.Column("losses", sa.Integer(), nullable=False),
        sa.Column("worker", sa.Text(), nullable=True),
        sa.Column("lease_until", sa.Double(), nullable=True),
        sa.Column("checkpoint", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(["job_pk"], ["jobs.pk"], name="fk_tasks_job_pk", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["queue"], ["queues.id"], name="fk_tasks_queue"),
        sa.PrimaryKeyConstraint("pk", name="pk_tasks"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_tasks_job_pk", "tasks", ["job_pk"])
    op.create_index("ix_tasks_lease_until", "tasks", ["lease_until"])
    op.create_index("ix_tasks_queue_job_pk_first_run", "tasks", ["queue", "job_pk", "first_run"])
    op.create_index("ix_tasks_team_lease_until", "tasks", ["team", "lease_until"])
    if op.get_bind().dialect.name == "postgresql":  # compressing doubles takes long and gains little
        op.execute("ALTER TABLE tasks ALTER checkpoint SET STORAGE EXTERNAL")
        op.execute("ALTER TABLE batches ALTER search SET STORAGE EXTERNAL")
