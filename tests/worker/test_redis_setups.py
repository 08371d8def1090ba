"""A Redis that answers, but may not do what Celery needs."""

import logging
import threading

import pytest

from optiswarm.store import signal
from optiswarm_worker.broker import QUEUE, BrokerMessenger, misconfiguration
from tests.harness.programs import Redis, eventually, free_port

KEYS = "~optiswarm* ~_kombu.* ~unacked*"
COMMANDS = "+@all -@dangerous"


@pytest.fixture
def redis():
    with Redis() as server:
        yield server


def as_user(redis, rights):
    redis.client.execute_command(f"ACL SETUSER app on >secret resetchannels {rights}")
    return redis.url.replace("//", "//app:secret@")


def test_cluster_mode_is_refused_with_or_without_slots_and_with_any_database(tmp_path):
    cluster = ["--cluster-enabled", "yes", "--cluster-port", str(free_port()), "--dir", tmp_path]
    with Redis(*cluster) as redis:
        assert "cluster mode" in misconfiguration(redis.url)
        assert "cluster mode" in misconfiguration(redis.url.removesuffix("0") + "3")
        redis.client.execute_command("CLUSTER ADDSLOTSRANGE 0 16383")
        eventually(lambda: redis.client.cluster("info")["cluster_state"] == "ok")
        assert "cluster mode" in BrokerMessenger(redis.url).outage()


@pytest.mark.parametrize("rights", [f"~optiswarm* {COMMANDS}", f"{KEYS} +@read +@connection +@transaction"])
def test_a_user_who_could_run_no_job_is_told_which_rights_to_get(redis, rights):
    url = as_user(redis, rights)
    advice = misconfiguration(url)
    assert advice == BrokerMessenger(url).outage()
    assert misconfiguration(as_user(redis, advice.partition("<user> ")[2].removesuffix("."))) is None


@pytest.mark.parametrize("command", ["CONFIG SET maxmemory 1", "CONFIG SET min-replicas-to-write 1"])
def test_a_redis_that_refuses_writes_is_waited_for_and_is_not_ready(redis, command):
    messenger = BrokerMessenger(redis.url)
    assert (messenger.outage(), redis.client.dbsize()) == (None, 0)
    redis.client.execute_command(command)
    assert "refuses writes" in messenger.outage()
    assert misconfiguration(redis.url) is None


def test_without_channels_workers_are_still_woken_and_the_log_says_what_to_grant(redis, caplog):
    signal._warn_once_of_rights.cache_clear()
    messenger = BrokerMessenger(as_user(redis, f"{KEYS} {COMMANDS}"))
    assert messenger.outage() is None
    with caplog.at_level(logging.WARNING):
        messenger._send(wake=True, changed={"job_1", "job_2"})
    assert redis.client.llen(QUEUE) == 1
    assert ["&optiswarm:changed" in message for message in caplog.messages] == [True]


def test_the_signal_is_still_heard_after_an_error_in_passing_it_on(redis):
    heard, stopping = [], threading.Event()

    def on_change(changed_id):
        heard.append(changed_id)
        raise RuntimeError

    threading.Thread(target=signal.listen, args=(redis.client, on_change, stopping), daemon=True).start()
    eventually(lambda: signal.publish(redis.client, "job_1") or heard)
    eventually(lambda: signal.publish(redis.client, "job_2") or "job_2" in heard)
    stopping.set()
