"""The commands for jobs. `watch`, `show` and `cancel` take an experiment too."""

from itertools import islice
from typing import Annotated

import typer
from typer import Argument, Option

from optiswarm_cli import options
from optiswarm_cli.exit_codes import Exit, fail, note
from optiswarm_cli.request_builder import overlay, with_parameters
from optiswarm_cli.request_files import attach_tables, is_file, is_own, read_spec, require_tables, table_files

commands = typer.Typer()
PANEL = "Optimize"


@commands.command(rich_help_panel=PANEL)
def run(
    problem: Annotated[
        str | None, Argument(help="One of `optiswarm problems`, a .json or .toml file, or - to read JSON.")
    ] = None,
    table: options.Tables = None,
    algorithm: Annotated[str | None, Option("--algorithm", "-a", help="One of `optiswarm algorithms`.")] = None,
    population: Annotated[int | None, Option(help="The number of agents.")] = None,
    parameter: Annotated[list[str] | None, Option(metavar="NAME=VALUE", help="Repeat it for more.")] = None,
    dimension: options.Dimension = None,
    shift: Annotated[int | None, Option(help="An instance number that moves a classic function's optimum.")] = None,
    rotate: Annotated[int | None, Option(help="An instance number that rotates it.")] = None,
    runs: options.Runs = None,
    seed: options.Seed = None,
    name: options.Name = None,
    tags: options.Tags = None,
    evaluations: options.Evaluations = None,
    iterations: options.Iterations = None,
    seconds: options.Seconds = None,
    target: options.Target = None,
    file: options.SpecFile = None,
    detach: options.Detach = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """Run one algorithm on one problem, and print the best design. Ctrl-C cancels, and prints the best so far."""
    if problem and not file and is_file(problem):
        file, problem = problem, None
    spec = overlay(read_spec(file), problem=problem, algorithm=algorithm)
    if spec.get("problem") is None:
        fail("Name a problem, as in `optiswarm run spring`, or give a request with a `problem`.", Exit.REFUSED)
    if table and not is_own(spec["problem"]):
        fail("--table goes with a model of your own, in a .json or .toml file.", Exit.REFUSED)
    spec["problem"] = attach_tables(spec["problem"], file, table_files(table))
    require_tables(spec["problem"])
    stop = {"evaluations": evaluations, "iterations": iterations, "seconds": seconds, "target": target}
    spec = overlay(
        spec,
        problem=overlay(spec["problem"], dimension=dimension, shift=shift, rotate=rotate),
        algorithm=with_parameters(overlay(spec.get("algorithm"), population=population), parameter or []),
        stop=overlay(spec.get("stop"), **stop),
        runs=runs,
        seed=seed,
        name=name,
        tags=tags,
    )
    from optiswarm_cli.connection import connect
    from optiswarm_cli.details import print_details
    from optiswarm_cli.progress import follow

    external = isinstance(spec["problem"], dict) and spec["problem"].get("external") is not None
    outlives_command = None
    if detach:
        outlives_command = "--detach"
    elif external:
        outlives_command = "An external problem"
    with connect(url, local, needs_workers=True, outlives_command=outlives_command) as client:
        job = client.submit(**spec)
        if detach:
            return print_details(job, as_json) if as_json else typer.echo(job.id)
        if external:
            note(f"{job.id} waits for your evaluators to ask and tell.")
        code = follow(job, cancel_if_interrupted=True)
        print_details(job, as_json)
    raise typer.Exit(code)


@commands.command(rich_help_panel=PANEL)
def watch(
    id: options.AnyId, as_json: options.AsJson = False, url: options.Url = None, local: options.Local = False
) -> None:
    """Wait for a job or an experiment, and exit as `run` would. Ctrl-C does not cancel it."""
    from optiswarm_cli.connection import connect, find
    from optiswarm_cli.details import print_details
    from optiswarm_cli.progress import follow

    with connect(url, local, needs_workers=True) as client:
        work = find(client, id)
        code = follow(work, cancel_if_interrupted=False)
        print_details(work, as_json)
    raise typer.Exit(code)


@commands.command("jobs", rich_help_panel=PANEL)
def list_jobs(
    status: Annotated[str | None, Option(help="queued, running, succeeded, failed or cancelled.")] = None,
    algorithm: str | None = None,
    problem: str | None = None,
    tag: str | None = None,
    experiment: Annotated[str | None, Option(help="Its id.")] = None,
    limit: Annotated[int, Option(min=1, max=1_000_000, help="At most this many.")] = 20,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """List jobs, newest first."""
    from optiswarm_cli.connection import connect
    from optiswarm_cli.job_list import print_jobs
    from optiswarm_cli.printing import print_json

    with connect(url, local) as client:
        matching = client.jobs(status=status, algorithm=algorithm, problem=problem, tag=tag, experiment=experiment)
        jobs = list(islice(matching, limit))
    if as_json:
        return print_json([job.data for job in jobs])
    return print_jobs(jobs)


@commands.command(rich_help_panel=PANEL)
def show(
    id: options.AnyId, as_json: options.AsJson = False, url: options.Url = None, local: options.Local = False
) -> None:
    """Print the current state of a job or an experiment."""
    from optiswarm_cli.connection import connect, find
    from optiswarm_cli.details import print_details

    with connect(url, local) as client:
        print_details(find(client, id), as_json)


@commands.command(rich_help_panel=PANEL)
def cancel(
    id: options.AnyId, as_json: options.AsJson = False, url: options.Url = None, local: options.Local = False
) -> None:
    """Stop a job or an experiment. Its results so far are kept."""
    from optiswarm_cli.connection import connect, find
    from optiswarm_cli.details import print_details

    with connect(url, local) as client:
        print_details(find(client, id).cancel(), as_json)
