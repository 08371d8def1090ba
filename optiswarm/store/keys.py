"""API keys. Only a hash is stored; a key has 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import UTC, datetime

from sqlalchemy import Connection, bindparam, exists, insert, select, update

from optiswarm.inputs.errors import NotFoundError
from optiswarm.inputs.names import quoted
from optiswarm.store.database import Database
from optiswarm.store.schema import Record, api_keys

_TEAM = select(api_keys.c.team).where(api_keys.c.hash == bindparam("hash"), api_keys.c.revoked_at.is_(None))
_ANY = select(exists().select_from(api_keys))


def _hashed(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def create_key(database: Database, team: str, name: str | None = None) -> tuple[str, str]:
    """Returns its id and the key itself."""
    key_id, key = f"key_{secrets.token_hex(6)}", f"osw_{secrets.token_hex(32)}"
    with database.writing() as connection:
        row = {"id": key_id, "team": team, "name": name, "hash": _hashed(key), "created_at": datetime.now(UTC)}
        connection.execute(insert(api_keys), row)
    return key_id, key


def list_keys(database: Database) -> Sequence[Record]:
    shown = (column for column in api_keys.c if column is not api_keys.c.hash)
    with database.reading() as connection:
        return connection.execute(select(*shown).order_by(api_keys.c.created_at)).all()


def revoke_key(database: Database, id_or_key: str) -> None:
    chosen = (api_keys.c.id == id_or_key) | (api_keys.c.hash == _hashed(id_or_key))
    with database.writing() as connection:
        if not connection.scalar(select(exists().where(chosen))):
            raise NotFoundError(f"There is no key {quoted(id_or_key[:16])}. `optiswarm keys list` has their ids.")
        connection.execute(
            update(api_keys).where(chosen, api_keys.c.revoked_at.is_(None)).values(revoked_at=datetime.now(UTC))
        )


def team_of(connection: Connection, key: str) -> str | None:
    return connection.scalar(_TEAM, {"hash": _hashed(key)})


def any_keys(connection: Connection) -> bool:
    """Revoked ones count: revoking the last key must not open the service."""
    return bool(connection.scalar(_ANY))
