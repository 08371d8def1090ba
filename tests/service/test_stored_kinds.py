"""A job's kind and method are what was stored, and are not worked out again from its request."""

import shutil
from contextlib import closing

import pytest
from sqlalchemy import update

import optiswarm_migrations as migrations
from optiswarm.kinds.registry import kind_of
from optiswarm.store.database import Database
from optiswarm.store.schema import jobs
from tests.harness.calls import EXTERNAL, submit
from tests.harness.deployment import ROOT
from tests.releases.in_process import service_on


def test_the_migration_gives_each_job_of_release_0_2_0_its_kind(tmp_path):
    copy = shutil.copy(ROOT / "tests/releases/0.2.0/optiswarm.db", tmp_path)
    with closing(Database(f"sqlite:///{copy}")) as database:
        migrations.upgrade(database)
        with database.reading() as connection:
            found = connection.execute(jobs.select()).all()
    # Today's registry judges what the migration judged by its own rule.
    meant = [
        "uploaded" if "computed_by" in job.spec["algorithm"] else kind_of(job.spec["problem"]).name for job in found
    ]
    assert [(job.kind, job.method) for job in found] == [(kind, None) for kind in meant]
    assert set(meant) == {"built-in", "formulas", "external", "uploaded"}


@pytest.mark.parametrize(("method", "handed_out"), [("search", 20), ("trials", 7)])
def test_an_external_job_runs_by_its_stored_method(tmp_path, method, handed_out):
    """A search hands out its whole population, and surrogates only the points that they begin with."""
    migrations.upgrade(database := Database(url := f"sqlite:///{tmp_path}/method.db"))
    with service_on(url) as api, closing(database):
        problem = EXTERNAL | {"external": {"batch": 1}}
        job = submit(api, {"problem": problem, "algorithm": {"population": 20}, "stop": {"evaluations": 40}})
        with database.writing() as connection:
            connection.execute(update(jobs).values(method=method))
        assert len(api.post(job["links"]["ask"], json={"count": 100}).json()["trials"]) == handed_out
