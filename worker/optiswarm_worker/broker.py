"""Celery over Redis, as both the API and the workers see it. A message says only "there is work"."""

import logging
import os
import threading
import time

import redis
from celery import Celery
from redis.exceptions import ClusterCrossSlotError, ClusterDownError, MovedError, NoPermissionError

from optiswarm.config.redis_url import read_redis_url
from optiswarm.store import signal

QUEUE = "optiswarm"
TASK = "optiswarm.work"

log = logging.getLogger(__name__)


def new_celery(redis_url: str) -> Celery:
    # Another application's variables, such as CELERY_BROKER_URL, would win over any configuration.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    address = read_redis_url(redis_url)
    app = Celery("optiswarm", broker=address.url, set_as_current=False, fixups=[])
    app.conf.update(
        task_default_queue=QUEUE,
        # Leases recover lost work. A late acknowledgement would run a long task twice, an hour late.
        task_acks_late=False,
        task_ignore_result=True,
        task_publish_retry=False,
        # A busy worker must leave messages to idle ones.
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        worker_proc_alive_timeout=60,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        broker_transport_options=address.socket,
        broker_use_ssl=address.tls or False,
    )
    return app


def misconfiguration(redis_url: str) -> str | None:
    """What is wrong with the URL, if waiting for Redis would not mend it."""
    try:
        with signal.connect(redis_url) as client:
            _probe(client)
    except redis.RedisError as error:
        return _lasting_fault(error)
    return None


def _probe(client: redis.Redis) -> None:
    """Asks for what Celery needs, and changes nothing: a write, and its several keys in one transaction."""
    with client.pipeline() as transaction:
        transaction.ping()
        transaction.llen(QUEUE)
        transaction.smembers(f"_kombu.binding.{QUEUE}")
        transaction.hdel("unacked", "")
        transaction.zrem("unacked_index", "")
        transaction.execute()


def _lasting_fault(error: redis.RedisError) -> str | None:
    if isinstance(error, redis.AuthenticationError):
        return "Redis refuses the user or the password in OPTISWARM_REDIS_URL."
    if isinstance(error, ClusterCrossSlotError | ClusterDownError | MovedError) or "in cluster mode" in str(error):
        return "Redis is in cluster mode, which Celery cannot use. Set OPTISWARM_REDIS_URL to a Redis that is not."
    if isinstance(error, NoPermissionError):
        return (
            "The user in OPTISWARM_REDIS_URL lacks a right that Celery needs. Run ACL SETUSER <user> "
            f"~{QUEUE}* ~_kombu.* ~unacked* &{QUEUE}:* +@all -@dangerous."
        )
    if "DB index is out of range" in str(error):
        return "Redis has no database with the number in OPTISWARM_REDIS_URL."
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            "Redis's certificate cannot be verified. In OPTISWARM_REDIS_URL, use the host name that it was issued "
            "for, and add ?ssl_ca_certs=/path/to/ca.pem if a private authority signed it."
        )
    return None


class BrokerMessenger:
    """Sends from a thread of its own, so that no caller waits on Redis."""

    def __init__(self, redis_url: str) -> None:
        self.redis = signal.connect(redis_url)
        self._celery = new_celery(redis_url)
        self._pending = threading.Condition()
        self._wake = False
        self._changed: set[str] = set()
        threading.Thread(target=self._keep_sending, name="messenger", daemon=True).start()

    def wake(self) -> None:
        with self._pending:
            self._wake = True
            self._pending.notify()

    def changed(self, changed_id: str) -> None:
        with self._pending:
            self._changed.add(changed_id)
            self._pending.notify()

    def outage(self) -> str | None:
        try:
            _probe(self.redis)
        except redis.RedisError as error:
            has_answered = isinstance(error, redis.ResponseError)
            state = "refuses writes; it may be full, or a replica" if has_answered else "does not answer"
            return _lasting_fault(error) or f"Redis {state}. Jobs are still accepted, and run when it is back."
        return None

    def _keep_sending(self) -> None:
        failing = False
        while True:
            with self._pending:
                self._pending.wait_for(lambda: self._wake or self._changed)
                wake, changed, self._wake, self._changed = self._wake, self._changed, False, set()
            try:
                self._send(wake, changed)
                failing = False
            except Exception as error:  # Kombu raises many kinds; sweepers and polling make up for the loss
                if not failing:
                    log.warning("Could not send to Redis: %s", error)
                failing = True
                time.sleep(0.5)

    def _send(self, wake: bool, changed: set[str]) -> None:
        for changed_id in changed:
            signal.publish(self.redis, changed_id)
        # One waiting message is enough: the worker that takes it wakes the next.
        if wake and not self.redis.llen(QUEUE):
            self._celery.send_task(TASK, ignore_result=True)
