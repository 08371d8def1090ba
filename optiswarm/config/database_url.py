"""Reads a database's URL as PostgreSQL's own tools would, and writes it as SQLAlchemy wants it."""

import re
from urllib.parse import unquote, urlencode

_POSTGRESQL = re.compile(
    r"(?:postgres|postgresql|postgresql\+psycopg)://"
    r"(?P<user>[^:/]*(?::[^@]*)?@)?(?P<hosts>[^/?]*)(?P<name>[^?]*)(?:\?(?P<query>.*))?"
)
_HOST = re.compile(r"(?P<host>\[[^\]]+\]|[^:@\[\]]*)(?::(?P<port>\d{1,5}))?")


def driver_url(url: str) -> str:
    """No error repeats any of the URL, which may hold a password."""
    scheme, _, rest = url.partition("://")
    if scheme == "sqlite" and rest.startswith("/") and rest.partition("?")[0] not in ("/", "/:memory:"):
        return url
    parts = _POSTGRESQL.fullmatch(url)
    if not parts:
        raise ValueError("Give postgresql://user:password@host/database or sqlite:///path/to/file")
    hosts = [_HOST.fullmatch(each) for each in parts["hosts"].split(",")]
    if not all(hosts) or "@" in parts["name"]:
        raise ValueError("Its host cannot be read. In a password, write %40 for @, %2F for / and %25 for %.")
    address, options = parts["hosts"], [parts["query"]] if parts["query"] else []
    if len(hosts) > 1 or "%" in address:  # several hosts, or the folder of a socket
        names = [unquote(each["host"].strip("[]")) for each in hosts if each]
        ports = [each["port"] or "" for each in hosts if each]
        listed = {"host": ",".join(names)} | ({"port": ",".join(ports)} if any(ports) or len(names) > 1 else {})
        address, options = "", [urlencode(listed), *options]
    query = "?" + "&".join(options) if options else ""
    return f"postgresql+psycopg://{parts['user'] or ''}{address}{parts['name']}{query}"
