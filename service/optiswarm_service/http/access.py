"""Who is calling, and what exists for them. Every route under /v1 passes through `admit` before anything else."""

import ipaddress
from contextlib import suppress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, HTTPException, Request

from optiswarm.config.settings import Settings
from optiswarm.inputs.names import quoted
from optiswarm.store import keys
from optiswarm.store.database import Database
from optiswarm.store.submissions import require_owned
from optiswarm.store.teams import DEFAULT_TEAM

_CHALLENGE = {"WWW-Authenticate": "Bearer"}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def admit(request: Request, database: Database, settings: Settings) -> str:
    """The caller's team, once all that the address names is known to be that team's."""
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    with database.reading() as connection:
        if scheme.lower() == "bearer":
            team = keys.team_of(connection, key.strip())
            if team is None:
                raise HTTPException(401, "This key is unknown or revoked.", _CHALLENGE)
        elif keys.any_keys(connection):
            raise HTTPException(
                401, "Send `Authorization: Bearer <key>`. `optiswarm keys create` makes one.", _CHALLENGE
            )
        else:
            team = DEFAULT_TEAM
            if refusal := host_or_origin_refusal(request, settings):
                raise refusal
        if wanted := request.path_params.get("id"):
            require_owned(
                connection, team, "experiment" if request.state.route.startswith("/v1/experiments/") else "job", wanted
            )
        for wanted in request.query_params.getlist("job"):
            require_owned(connection, team, "job", wanted)
    return team


async def _team(request: Request) -> str:
    return request.state.team


Team = Annotated[str, Depends(_team)]


def host_or_origin_refusal(request: Request, settings: Settings) -> HTTPException | None:
    """Without keys, this is what keeps a web page from using the service through its visitor's browser."""
    host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        name = ""
    any_host = settings.allow_anonymous and not settings.allowed_hosts
    if not (any_host or is_loopback(name) or name in settings.allowed_hosts):
        return HTTPException(
            403,
            f"The Host {quoted(name or host)} is not the service's. Use localhost, create a key, or, as behind a "
            "proxy, add the name to OPTISWARM_ALLOWED_HOSTS.",
        )
    own = f"http://{host.removesuffix(':80')}", f"https://{host.removesuffix(':443')}"
    if origin is not None and origin.lower() not in (*own, *settings.cors_origins):
        return HTTPException(
            403,
            f"{foreign_origin(origin)} If it is the service's own page, a proxy has changed the Host to "
            f"{quoted(host)}: have it pass the Host on (in nginx, `proxy_set_header Host $http_host;`), and add the "
            "name to OPTISWARM_ALLOWED_HOSTS.",
        )
    return None


def foreign_origin(origin: str) -> str:
    return f"A page of the origin {quoted(origin)} may not call this service unless OPTISWARM_CORS_ORIGINS lists it."
