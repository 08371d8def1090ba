"""`optiswarm keys`. It works on the database directly, so whoever can reach that administers the keys."""

import json
import re
from typing import Annotated

import typer

from optiswarm_cli.exit_codes import fail
from optiswarm_cli.settings_and_database import load_settings, open_database

commands = typer.Typer(no_args_is_help=True, help="Create, list and revoke API keys.")


@commands.command()
def create(
    team: Annotated[
        str, typer.Option(help="The team whose jobs it sees. Jobs made without a key belong to `default`.")
    ] = "default",
    name: Annotated[str | None, typer.Option(help="What it is for.")] = None,
) -> None:
    """Print a new key, once. From the first key on, every caller needs one."""
    from optiswarm.store import keys

    if not re.fullmatch(r"[\w][\w .-]{0,63}", team) or not (name or "").isprintable():
        fail("A team's name is up to 64 letters, digits, spaces, dots, - and _; a key's name is one line.")
    with open_database(load_settings()) as database:
        first = not keys.list_keys(database)
        key_id, key = keys.create_key(database, team, name)
    typer.echo(key)
    typer.echo(f"That is {key_id}, of team {team}. It is not stored, and will not be shown again.", err=True)
    if first and team != "default":
        typer.echo("Every caller now needs a key. Earlier jobs belong to the team `default`.", err=True)


@commands.command("list")
def list_keys(as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False) -> None:
    """Show each key's id, team and state; never the key."""
    from optiswarm.store import keys

    with open_database(load_settings()) as database:
        rows = keys.list_keys(database)
    if as_json:
        typer.echo(json.dumps([row._asdict() for row in rows], default=lambda time: time.isoformat()))
        return
    for row in rows:
        state = "revoked" if row.revoked_at else "active"
        typer.echo("\t".join((row.id, row.team, state, f"{row.created_at:%Y-%m-%d}", row.name or "")))


@commands.command()
def revoke(key: Annotated[str, typer.Argument(help="Its id, or the key itself.")]) -> None:
    """Refuse a key from the next request on."""
    from optiswarm.inputs.errors import NotFoundError
    from optiswarm.store import keys

    with open_database(load_settings()) as database:
        try:
            keys.revoke_key(database, key)
        except NotFoundError as error:
            fail(str(error))
    typer.echo("Revoked.")
