"""The commands that run the service."""

from typing import Annotated

import typer

from optiswarm import __version__
from optiswarm.config.start_up import loading
from optiswarm_cli.exit_codes import fail
from optiswarm_cli.settings_and_database import check_redis, load_settings, open_database

commands = typer.Typer()
_PANEL = "Run the service"


@commands.command(rich_help_panel=_PANEL)
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
) -> None:
    """Serve the API, with SQLite and local workers. With OPTISWARM_REDIS_URL set: the API alone."""
    with loading():
        from optiswarm.store.keys import any_keys
        from optiswarm_service.http.access import is_loopback
        from optiswarm_service.server import Server, listen, url_of

    settings = load_settings()
    check_redis(settings)
    if any("*" in name for name in settings.allowed_hosts):
        typer.echo("A * in OPTISWARM_ALLOWED_HOSTS matches nothing. List each name in full.", err=True)
    with open_database(settings) as database:
        with database.reading() as connection:
            has_keys = any_keys(connection)
        store = database.describe()
    if not (has_keys or settings.allow_anonymous or is_loopback(host)):
        fail(f"On {host} anyone could call. Run `optiswarm keys create` first, or set OPTISWARM_ALLOW_ANONYMOUS=true.")
    try:
        listener = listen(host, port)
    except OSError as error:
        fail(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another with --host or --port.")
    url = url_of(listener) + settings.root_path
    workers = "Celery workers" if settings.redis_url else f"{settings.workers} local workers"
    key = '-H "Authorization: Bearer $OPTISWARM_API_KEY" ' if has_keys else ""
    greeting = (
        f"Optiswarm {__version__} is serving on {url}, with {workers} and {store}\n"
        f"Dashboard: {url}/   API docs: {url}/docs\nTry:\n"
        f"  curl -s {url}/v1/jobs {key}-H 'Prefer: wait=30' "
        """--json '{"algorithm": "msczoa", "problem": "spring", "runs": 30}'"""
    )
    with loading():
        server = Server(settings, on_ready=lambda: typer.echo(greeting))
    server.run([listener])


@commands.command(rich_help_panel=_PANEL)
def worker(
    concurrency: Annotated[int | None, typer.Option(min=1, help="Processes; by default one for each core.")] = None,
) -> None:
    """Run a Celery worker. It needs OPTISWARM_REDIS_URL, and the API's database."""
    with loading():
        from optiswarm_worker.celery_worker import run_worker

    settings = load_settings()
    if not settings.redis_url:
        fail("Set OPTISWARM_REDIS_URL. Without Redis, `optiswarm serve` runs its own workers.")
    check_redis(settings)
    with open_database(settings):
        concurrency = concurrency or max(settings.workers, 1)
    typer.echo(f"Optiswarm {__version__} is working with {concurrency} processes")
    raise typer.Exit(run_worker(settings, concurrency))


@commands.command(rich_help_panel=_PANEL)
def migrate() -> None:
    """Bring the database to the current schema."""
    with open_database(load_settings(), migrate=True):
        typer.echo("The database's schema is current.")


@commands.command("compile", rich_help_panel=_PANEL)
def compile_kernels() -> None:
    """Compile every kernel now, rather than when a job first needs it."""
    from optiswarm.engine.numerics.kernel_cache import cache_folder
    from optiswarm_worker.warmup import compile_everything

    if not cache_folder():
        fail("No folder for the kernels can be written. Set OPTISWARM_CACHE_DIR.")
    compile_everything()
    typer.echo(f"The kernels are in {cache_folder()}")
