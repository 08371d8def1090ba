"""The settings that say where callers find the service, each brought to the form that a request has."""

import re
from contextlib import suppress
from urllib.parse import urlsplit

OWN_PATHS = ("v1", "docs", "docs-assets", "openapi.json", "dashboard", "healthz", "readyz", "metrics")
_DEFAULT_PORTS = {"http": 80, "https": 443}


def root_path_of(given: str) -> str:
    """With a slash before it and none after, or empty."""
    if not (path := given.strip().strip("/")):
        return ""
    segments = path.split("/")
    if not all(re.fullmatch(r"[\w.~-]+", each, re.ASCII) and each.strip(".") for each in segments):
        raise ValueError(f"Give a path such as /opt, of letters, digits and - . _ ~ between slashes, not {given!r}")
    if segments[0] in OWN_PATHS:  # a request would not show whether the proxy had stripped the root
        raise ValueError(f"The service has a /{segments[0]} of its own. Begin the path otherwise, as in /opt")
    return f"/{path}"


def origin_of(given: str) -> str:
    """As a browser writes it in `Origin` (RFC 6454)."""
    if "*" in given:
        raise ValueError("List each origin, such as https://app.example.com; * is not taken")
    with suppress(ValueError):
        parts = urlsplit(given)
        has_more = parts.path.strip("/") or parts.query or parts.fragment or "@" in parts.netloc
        if parts.scheme not in ("", "file") and parts.hostname and not has_more:
            host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname.encode("idna").decode()
            port = "" if parts.port in (None, _DEFAULT_PORTS.get(parts.scheme)) else f":{parts.port}"
            return f"{parts.scheme}://{host}{port}"
    raise ValueError(f"Give each origin with its scheme and no path, such as https://app.example.com, not {given!r}")


def host_name_of(given: str) -> str:
    """Without any scheme, port or path, since only the name in `Host` is checked."""
    if "*" in given:  # it matches nothing, but release 0.1.0 started with it
        return given
    if re.fullmatch(r"[0-9a-f.]*(:[0-9a-f.]*){2,}", given):  # IPv6 without brackets
        return given
    with suppress(ValueError):
        if name := urlsplit(given if "://" in given else f"//{given}").hostname:
            return name.encode("idna").decode()
    raise ValueError(f"Give names such as opt.example.com, not {given!r}")
