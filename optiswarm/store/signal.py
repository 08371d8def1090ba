"""The "job changed" signal between processes of a cluster. It only hastens: readers also poll."""

import logging
import threading
from collections.abc import Callable
from functools import cache

import redis
from redis.backoff import NoBackoff
from redis.exceptions import NoPermissionError
from redis.retry import Retry

from optiswarm.config.redis_url import read_redis_url

_CHANNEL = "optiswarm:changed"

log = logging.getLogger(__name__)


def connect(url: str) -> redis.Redis:
    address = read_redis_url(url)
    return redis.Redis.from_url(address.url, **address.socket, **address.tls or {}, retry=Retry(NoBackoff(), 1))


def publish(client: redis.Redis, changed_id: str) -> None:
    try:
        client.publish(_CHANNEL, changed_id)
    except NoPermissionError:
        _warn_once_of_rights()


@cache
def _warn_once_of_rights() -> None:
    log.warning(
        "Redis's user may not use the channel %s. Jobs run, but replies and streams can be a second late. "
        "Run ACL SETUSER <user> &%s +publish +subscribe.",
        _CHANNEL,
        _CHANNEL,
    )


def listen(client: redis.Redis, on_change: Callable[[str], None], stopping: threading.Event) -> None:
    """Pass on every signal until told to stop, subscribing anew after any error."""
    while not stopping.is_set():
        try:
            with client.pubsub(ignore_subscribe_messages=True) as subscription:
                subscription.subscribe(_CHANNEL)
                while not stopping.is_set():
                    if message := subscription.get_message(timeout=0.5):
                        on_change(message["data"].decode(errors="replace"))
        except NoPermissionError:
            _warn_once_of_rights()
        except redis.RedisError as error:
            log.debug("Lost the change signal: %s", error)
        except Exception:
            log.exception("Lost the change signal")
        stopping.wait(1)
