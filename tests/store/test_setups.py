"""Databases as teams have them."""

import secrets
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import psycopg
import pytest
from pydantic import ValidationError

import optiswarm_migrations as migrations
from optiswarm.config.settings import Settings
from optiswarm.store.database import Database
from optiswarm.store.dialects.bounded_connection import BoundedConnection
from optiswarm.store.outages import UnsuitableDatabaseError
from optiswarm_service.routes import health
from tests.harness.calls import EXTERNAL, SMALL, SMALL_STUDY, get, submit, undisturbed
from tests.harness.programs import PgBouncer, eventually, free_port
from tests.releases.in_process import answer, service_on
from tests.worker.test_runner import drain

TEXT = "é 优化 🦓 %s \\u00e9"


def opened(url):
    return closing(Database(Settings(database_url=url).database))


def run_sql(url, statement):
    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def assert_it_serves(url):
    """Any text and every digit come back, and workers that race for one experiment all commit."""
    with opened(url) as database, service_on(url) as api, ThreadPoolExecutor() as pool:
        migrations.upgrade(database)
        job = submit(api, SMALL | {"name": TEXT, "tags": [TEXT]})
        study = submit(api, SMALL_STUDY | {"runs": 12}, "/v1/experiments")
        external = submit(api, {"problem": EXTERNAL, "stop": {"evaluations": 2}})
        list(pool.map(lambda _: drain(database, slice_seconds=0.001), range(3)))
        for _ in range(2):
            answer(api, external["id"], 1)
        assert [get(api, each)["status"] for each in (job, study, external)] == ["succeeded"] * 3
        (found,) = api.get("/v1/jobs", params={"tag": TEXT}).json()["items"]
        assert (found["spec"]["name"], found["spec"]["tags"]) == (TEXT, [TEXT])
        assert get(api, job, "runs")["items"][0]["value"] == undisturbed(job["spec"])[0][0]
        assert api.get("/readyz").is_success


def test_behind_pgbouncer_in_transaction_mode(postgres):
    with PgBouncer(postgres) as pooler:
        url = pooler.new_database()
        assert_it_serves(url)
        assert run_sql(url, "SHOW lock_timeout") == [("0",)]  # the next application's session is as it was
        with opened(url) as database:
            for _ in range(4):
                with database.writing() as connection:
                    assert connection.exec_driver_sql("SHOW lock_timeout").scalar() == "15s"


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_an_encoding_that_lacks_most_characters(postgres, encoding):
    assert_it_serves(postgres.new_database(f"ENCODING '{encoding}' TEMPLATE template0"))


def test_unusual_defaults_and_another_applications_migrations(postgres):
    url = postgres.new_database()
    run_sql(url, "CREATE TABLE alembic_version AS SELECT 'theirs'::text AS version_num")
    for setting in (
        "default_transaction_isolation = 'repeatable read'",
        "extra_float_digits = 0",
        "DateStyle = German",
    ):
        postgres.execute(f"ALTER DATABASE {url.rpartition('/')[2]} SET {setting}")
    assert_it_serves(url)
    assert run_sql(url, "SELECT * FROM alembic_version") == [("theirs",)]


def test_another_applications_table_of_the_same_name_is_left_alone(postgres):
    url = postgres.new_database()
    run_sql(url, "CREATE TABLE jobs (title text)")
    with opened(url) as database, pytest.raises(UnsuitableDatabaseError, match="needs: jobs"):
        migrations.upgrade(database)


def test_a_role_that_may_not_create_tables_is_told_what_to_ask_for(postgres):
    role, owners = f"role_{secrets.token_hex(4)}", postgres.new_database()
    postgres.execute(f"CREATE ROLE {role} LOGIN")
    run_sql(owners, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    url = owners.replace("//test@", f"//{role}@")
    with opened(url) as database, pytest.raises(UnsuitableDatabaseError, match=f"CREATE ON SCHEMA public TO {role}"):
        migrations.upgrade(database)
    postgres.execute(f"GRANT CREATE ON DATABASE {url.rpartition('/')[2]} TO {role}")
    assert_it_serves(url)
    assert run_sql(owners, "SELECT schemaname FROM pg_tables WHERE tablename = 'jobs'") == [(role,)]


def test_of_several_hosts_the_one_that_answers_is_used(postgres):
    url = postgres.new_database().replace("@", f":secret@127.0.0.1:{free_port()},")
    with opened(url) as database, database.reading() as connection:
        assert connection.exec_driver_sql("SELECT inet_server_port()").scalar() == postgres.port
        assert "secret" not in database.describe()


def test_options_in_the_url_win(postgres):
    url = postgres.new_database() + "?connect_timeout=31&application_name=mine&options=-c%20lock_timeout%3D7s"
    with opened(url) as database, database.writing() as connection:
        given = connection.connection.driver_connection.info.get_parameters()
        assert (given["connect_timeout"], given["application_name"]) == ("31", "mine")
        assert connection.exec_driver_sql("SHOW lock_timeout").scalar() == "7s"


def test_a_url_that_cannot_be_served_is_refused_without_showing_its_password():
    with pytest.raises(UnsuitableDatabaseError, match="'pgbouncer'"):
        opened("postgresql://me:secret@127.0.0.1/db?pgbouncer=true")
    with pytest.raises(ValidationError) as refused:
        Settings(database_url="postgresql://me:se@cr/et@127.0.0.1/db")
    assert "%40" in refused.value.errors()[0]["msg"]


def test_a_frozen_session_is_a_503_and_the_next_request_is_served(postgres, monkeypatch):
    monkeypatch.setattr(BoundedConnection, "longest_silence", 0.5)
    url = postgres.new_database()
    with opened(url) as database:
        migrations.upgrade(database)
    with service_on(url) as api:
        with api.app.state.services.database.reading() as connection:
            session = psutil.Process(connection.exec_driver_sql("SELECT pg_backend_pid()").scalar())
        session.suspend()
        try:
            frozen = api.get("/v1/jobs")
        finally:
            session.resume()
        assert (frozen.status_code, frozen.headers["Retry-After"]) == (503, "2")
        eventually(lambda: api.get("/v1/jobs").is_success)


def test_a_server_that_accepts_and_says_nothing_is_not_ready(monkeypatch):
    monkeypatch.setattr(health, "_PROBE_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        url = f"postgresql://test@127.0.0.1:{silent.getsockname()[1]}/db?connect_timeout=2"
        with service_on(url) as api:
            reply = api.get("/readyz")
    assert (reply.status_code, reply.json()["parts"]["database"]) == (503, "The database does not answer.")


def test_an_old_sqlite_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    with pytest.raises(UnsuitableDatabaseError, match=r"3\.35 or later"):
        Database(f"sqlite:///{tmp_path}/old.db")


def test_a_server_with_no_connection_left_says_so(postgres):
    role = f"role_{secrets.token_hex(4)}"
    postgres.execute(f"CREATE ROLE {role} LOGIN CONNECTION LIMIT 0")
    with opened(postgres.new_database().replace("//test@", f"//{role}@")) as database:
        assert "no connection left" in health._database_outage(database)
