"""Reads OPTISWARM_REDIS_URL once, so that Celery and the plain client reach Redis in the same way."""

import inspect
import os
import re
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

_ADDRESS = ("host", "port", "db", "username", "password")
# Celery's transport takes these under the same names.
_SOCKET = {
    "socket_timeout": 2.0,  # without one, a frozen Redis blocks a caller for ever
    "socket_connect_timeout": 2.0,
    "socket_keepalive": True,
    "health_check_interval": None,
    "retry_on_timeout": None,
    "client_name": None,
}
# These tune a program's own client. They make no difference to the server, and Celery needs its own values.
_IGNORED = """decode_responses encoding encoding_errors legacy_responses lib_name lib_version max_connections protocol
    retry_on_error socket_read_size timeout""".split()


class RedisAddress(NamedTuple):
    url: str  # without options
    socket: dict[str, Any]
    tls: dict[str, Any] | None


def read_redis_url(url: str) -> RedisAddress:
    """No error repeats the address, which may hold a password."""
    import ssl

    from redis.connection import SSLConnection, parse_url

    if not url.startswith(("redis://", "rediss://")):
        raise ValueError("Give redis://host:port/0 or rediss://host:port/0")
    try:
        is_readable = urlsplit(url).port != 0 and re.fullmatch(r"/?\d*/?", urlsplit(url).path) and "#" not in url
    except ValueError:
        is_readable = False
    if not is_readable:
        raise ValueError("Give redis://:password@host:port/0. In a password, write %2F for /, %23 for # and %3F for ?.")
    options = parse_url(url)
    is_secure = bool(options.pop("connection_class", None))
    tls = {name: value for name, value in options.items() if name.startswith("ssl_")}
    known = {*_ADDRESS, *_SOCKET, *_IGNORED, *inspect.signature(SSLConnection.__init__).parameters} - {"self", "kwargs"}
    if unknown := sorted(options.keys() - known):
        raise ValueError(f"Redis's client does not know the option {unknown[0]!r}. Remove it.")
    if tls and not is_secure:
        raise ValueError(f"The option {min(tls)!r} needs rediss:// in place of redis://.")
    for name in ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile"):
        if name in tls and not os.access(tls[name], os.R_OK):
            raise ValueError(f"Cannot read {tls[name]}, which {name} names.")
    modes = {"required": ssl.CERT_REQUIRED, "optional": ssl.CERT_OPTIONAL, "none": ssl.CERT_NONE}
    mode = modes.get(tls.get("ssl_cert_reqs", "required").lower().removeprefix("cert_"))
    if mode is None:
        raise ValueError("ssl_cert_reqs must be required, optional or none.")
    tls |= {"ssl_cert_reqs": mode, "ssl_check_hostname": mode != ssl.CERT_NONE and tls.get("ssl_check_hostname", True)}
    socket = {name: value for name, default in _SOCKET.items() if (value := options.get(name, default)) is not None}
    return RedisAddress(_plain_url(options, is_secure), socket, tls if is_secure else None)


def _plain_url(options: dict[str, Any], is_secure: bool) -> str:
    user, password = (quote(options.get(name, ""), safe="") for name in ("username", "password"))
    host = options.get("host", "localhost")
    address = f"{f'[{host}]' if ':' in host else host}:{options.get('port', 6379)}/{options.get('db', 0)}"
    return f"{'rediss' if is_secure else 'redis'}://{f'{user}:{password}@' if user or password else ''}{address}"
