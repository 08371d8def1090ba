"""The `optiswarm` command. Each subcommand imports what it needs, so that `--help` answers at once."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from optiswarm import __version__

if TYPE_CHECKING:
    from optiswarm.settings import Settings
    from optiswarm.store.database import Database

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Optimization as a service."""


def fail(message: str) -> NoReturn:
    typer.echo(f"optiswarm: {message}", err=True)
    raise typer.Exit(1)


def _settings() -> "Settings":
    from pydantic import ValidationError

    from optiswarm import logs
    from optiswarm.settings import Settings

    try:
        settings = Settings()
    except ValidationError as refusal:
        error = refusal.errors()[0]
        prefix = "OPTISWARM_MAX_" if refusal.title == "Limits" else "OPTISWARM_"
        fail(f"{prefix}{str(error['loc'][-1]).upper()}: {error['msg'].removeprefix('Value error, ')}")
    logs.configure(settings.log_level)
    return settings


@contextmanager
def _database(settings: "Settings") -> Iterator["Database"]:
    import migrations
    from optiswarm.store.database import Database, DatabaseUnavailableError

    try:
        with closing(Database(settings.database)) as database:
            yield database
    except migrations.SchemaError as error:
        fail(str(error))
    except (DatabaseUnavailableError, OSError) as error:
        setting = "OPTISWARM_DATABASE_URL" if settings.database_url else "OPTISWARM_DATA_DIR"
        fail(f"Cannot use the database: {error}. Check {setting}.")


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
) -> None:
    """Serve the API, with SQLite and local workers. With OPTISWARM_REDIS_URL set: the API alone."""
    import migrations
    from service.server import Server, listen, url_of

    settings = _settings()
    with _database(settings) as database:
        migrations.require_current(database) if settings.redis_url else migrations.upgrade(database)
        store = database.engine.url.render_as_string(hide_password=True).partition("?")[0]
    try:
        listener = listen(host, port)
    except OSError as error:
        fail(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --host or --port.")
    url = url_of(listener)
    workers = "Celery workers" if settings.redis_url else f"{settings.workers} local workers"
    greeting = (
        f"Optiswarm {__version__} is serving on {url}, with {workers} and {store}\n"
        f"API docs: {url}/docs\nTry:\n"
        f"  curl -s {url}/v1/jobs -H 'Prefer: wait=30' "
        """--json '{"algorithm": "msczoa", "problem": "spring", "runs": 30}'"""
    )
    Server(settings, on_ready=lambda: typer.echo(greeting)).run([listener])


@app.command()
def worker(
    concurrency: Annotated[int | None, typer.Option(min=1, help="Processes; by default one for each core.")] = None,
) -> None:
    """Run a Celery worker. It needs OPTISWARM_REDIS_URL, and the API's database."""
    import migrations
    from worker.celery_worker import run_worker

    settings = _settings()
    if not settings.redis_url:
        fail("Set OPTISWARM_REDIS_URL. Without Redis, `optiswarm serve` runs its own workers.")
    with _database(settings) as database:
        migrations.require_current(database)
    concurrency = concurrency or max(settings.workers, 1)
    typer.echo(f"Optiswarm {__version__} is working with {concurrency} processes")
    raise typer.Exit(run_worker(settings, settings.redis_url, concurrency))


@app.command()
def migrate() -> None:
    """Bring the database to the current schema."""
    import migrations

    with _database(_settings()) as database:
        migrations.upgrade(database)
    typer.echo("The database's schema is current.")


@app.command("compile")
def compile_kernels() -> None:
    """Compile every kernel now, rather than when a job first needs it."""
    from optiswarm.engine.numerics.compiling import cache_folder
    from worker.warmup import compile_everything

    compile_everything()
    typer.echo(f"The kernels are in {cache_folder()}")
