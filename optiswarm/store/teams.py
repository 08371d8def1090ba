"""Teams' shares of the workers. The team that has had the least worker time goes next.

Every worker writes to its team's row, so that row is locked last, together with the commit.
"""

from functools import cache
from importlib import import_module

from sqlalchemy import Connection, Insert, bindparam, case, exists, func, select, update

from optiswarm.config.limits import Limits
from optiswarm.inputs.errors import BusyError
from optiswarm.store.database import at_commit
from optiswarm.store.schema import CALLER, Record, any_task, jobs, tasks, teams

DEFAULT_TEAM = "default"  # of callers while there are no keys

_THIS = teams.c.name == bindparam("team")
_others = teams.alias("others")
_COUNTERS = ("served", "runs", "evaluations", "recoveries")
_WAITING = tasks.c.lease_until.is_(None)
_FOR_WORKERS = tasks.c.worker.is_distinct_from(CALLER)
# Where a team stands that has all it asks for: level with the next in turn, or if nobody waits, with the most served.
# So none saves up a claim, and none carries a debt for time that nobody else wanted.
_LEVEL = func.coalesce(
    select(func.min(_others.c.served)).where(any_task(tasks.c.team == _others.c.name, _WAITING)).scalar_subquery(),
    select(func.max(_others.c.served)).where(any_task(tasks.c.team == _others.c.name, _FOR_WORKERS)).scalar_subquery(),
    0,
)
_IDLE = ~exists().where(tasks.c.team == bindparam("team"), _FOR_WORKERS)
# A team with waiting work is itself among those in turn, so this never raises it.
_BEGIN_TURN = (
    update(teams)
    .where(_THIS)
    .values(served=case((teams.c.served < _LEVEL, _LEVEL), else_=teams.c.served) + bindparam("seconds"))
)
_UNFINISHED = select(func.count(), func.coalesce(func.sum(jobs.c.runs - jobs.c.runs_done), 0)).where(
    jobs.c.team == bindparam("team"), (jobs.c.status == "queued") | (jobs.c.status == "running")
)
_CHARGE = update(teams).where(_THIS).values({name: teams.c[name] + bindparam(f"more_{name}") for name in _COUNTERS})
_WITH_WORK = select(teams.c.name).where(any_task(tasks.c.team == teams.c.name, _WAITING))
_WITH_WORK = _WITH_WORK.order_by(teams.c.served)


@cache
def _joining(dialect: str) -> Insert:
    """Loads only the dialect that is in use."""
    return (
        import_module(f"sqlalchemy.dialects.{dialect}")
        .insert(teams)
        .values(dict.fromkeys(_COUNTERS, 0) | {"served": _LEVEL, "name": bindparam("team")})
        .on_conflict_do_update(index_elements=["name"], set_={"served": _LEVEL}, where=_IDLE)
    )


def admit(connection: Connection, team: str, new_jobs: int, new_runs: int, limits: Limits) -> None:
    """Let a team add work, unless too much of its own is unfinished. This locks its row."""
    waiting_jobs, waiting_runs = connection.execute(_UNFINISHED, {"team": team}).one()
    for name, waiting, new in (("waiting_jobs", waiting_jobs, new_jobs), ("waiting_runs", waiting_runs, new_runs)):
        limits.check(name, new, "/runs" if name == "waiting_runs" else "/problems")
        if waiting + new > getattr(limits, name):
            raise BusyError(limits.sentence(name, "Wait for some to end, or cancel them"))
    connection.execute(_joining(connection.dialect.name), {"team": team})


def begin_turn(connection: Connection, team: str, seconds: float) -> None:
    """Charge in advance for work that has just been claimed."""
    at_commit(connection, _BEGIN_TURN, {"team": team, "seconds": seconds})


def charge(connection: Connection, team: str, **more: float) -> None:
    """Add to the team's seconds `served`, and to its counts of `runs`, `evaluations` and `recoveries`."""
    at_commit(connection, _CHARGE, {"team": team} | {f"more_{name}": more.get(name, 0) for name in _COUNTERS})


def in_turn(connection: Connection) -> list[str]:
    return list(connection.scalars(_WITH_WORK))


def totals(connection: Connection) -> Record:
    return connection.execute(select(*(func.sum(teams.c[name]).label(name) for name in _COUNTERS[1:]))).one()
