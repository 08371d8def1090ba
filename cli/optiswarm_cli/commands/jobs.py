"""The commands for jobs. `watch`, `show` and `cancel` take an experiment too."""

from functools import partial
from itertools import islice
from typing import Annotated

import typer
from typer import Argument, Option

from optiswarm_cli import options
from optiswarm_cli.exit_codes import Exit, fail
from optiswarm_cli.external_request import is_external, known_results, with_external, with_goals
from optiswarm_cli.request_builder import numbers_of, overlay, with_parameters
from optiswarm_cli.request_files import attach_tables, is_file, is_own, read_spec, require_tables, table_files

commands = typer.Typer()
PANEL = "Optimize"
_FOR_AN_EXISTING_JOB = {"problem", "command", "parallel", "timeout", "as_json", "url", "local"}


@commands.command(rich_help_panel=PANEL)
def run(
    context: typer.Context,
    problem: Annotated[
        str | None,
        Argument(help="One of `optiswarm problems`, a .json or .toml file, - to read JSON, or a job to work on."),
    ] = None,
    table: options.Tables = None,
    algorithm: Annotated[str | None, Option("--algorithm", "-a", help="One of `optiswarm algorithms`.")] = None,
    population: Annotated[int | None, Option(help="The size of the population.")] = None,
    parameter: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Set a parameter of the algorithm. Repeat it for more.")
    ] = None,
    dimension: options.Dimension = None,
    shift: Annotated[
        int | None, Option(help="Move a classic function's optimum; each number from 1 is another shift.")
    ] = None,
    rotate: Annotated[
        int | None, Option(help="Rotate a classic function; each number from 1 is another rotation.")
    ] = None,
    objectives: Annotated[int | None, Option(help="The number of objectives, for a DTLZ problem.")] = None,
    reference_point: Annotated[
        str | None, Option(help="Measure the hypervolume from here, as in 10,0 or cost:10,life:0.")
    ] = None,
    runs: options.Runs = None,
    seed: options.Seed = None,
    diversity: options.Diversity = False,
    name: options.Name = None,
    tags: options.Tags = None,
    evaluations: options.Evaluations = None,
    iterations: options.Iterations = None,
    seconds: options.Seconds = None,
    target: options.Target = None,
    command: options.Command = None,
    goals: options.Goals = None,
    parallel: options.Parallel = None,
    total_parallel: options.TotalParallel = None,
    batch: options.Batch = None,
    timeout: options.Timeout = None,
    noisy: options.Noisy = False,
    known: options.Known = None,
    file: options.SpecFile = None,
    detach: options.Detach = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """Run one algorithm on one problem, and print the best design. Ctrl-C cancels, and prints the best so far."""
    from optiswarm_cli.connection import connect
    from optiswarm_cli.started_job import attach, outliving, see_through
    from optiswarm_cli.tuning import Tuning

    tuning = Tuning.of(command, parallel, timeout)
    if problem and problem.startswith("job_") and not is_file(problem):
        _refuse_options_of_a_new_job(context)
        raise typer.Exit(attach(problem, tuning, as_json, url, local))
    if algorithm and ".py:" in algorithm:
        fail("A function of your own runs in an experiment: optiswarm experiment -a FILE.py:NAME -p ...", Exit.REFUSED)
    if problem and not file and is_file(problem):
        file, problem = problem, None
    spec = overlay(read_spec(file), problem=problem, algorithm=algorithm)
    if spec.get("problem") is None:
        fail("Name a problem, as in `optiswarm run spring`, or give a request with a `problem`.", Exit.REFUSED)
    if table and not is_own(spec["problem"]):
        fail("--table goes with a model of your own, in a .json or .toml file.", Exit.REFUSED)
    spec["problem"] = attach_tables(spec["problem"], file, table_files(table))
    require_tables(spec["problem"])
    spec["problem"] = with_goals(spec["problem"], goals)
    spec["problem"] = with_external(spec["problem"], bool(tuning), parallel, total_parallel, batch, noisy)
    if objectives is not None and is_own(spec["problem"]):
        fail(
            "--objectives is for a built-in problem. A model of your own lists `objectives` in its file.", Exit.REFUSED
        )
    spec["problem"] = overlay(
        spec["problem"], objectives=objectives, reference_point=numbers_of("--reference-point", reference_point)
    )
    stop = {"evaluations": evaluations, "iterations": iterations, "seconds": seconds, "target": target}
    spec = overlay(
        spec,
        problem=overlay(spec["problem"], dimension=dimension, shift=shift, rotate=rotate),
        algorithm=with_parameters(overlay(spec.get("algorithm"), population=population), parameter or []),
        stop=overlay(spec.get("stop"), **stop),
        runs=runs,
        seed=seed,
        diversity=diversity or None,
        name=name,
        tags=tags,
        known=known_results(known, spec, file),
    )
    if tuning:
        tuning.check(spec["problem"])
    outlives_command = outliving(detach, tuning, is_external(spec["problem"]))
    with connect(
        url, local, needs_workers=True, outlives_command=outlives_command, evaluates_here=bool(tuning)
    ) as client:
        code = see_through(client.submit(**spec), tuning, detach, as_json)
    raise typer.Exit(code)


def _refuse_options_of_a_new_job(context: typer.Context) -> None:
    for option in context.command.params:
        value = context.params[option.name or ""]
        if option.name not in _FOR_AN_EXISTING_JOB and value is not False and value not in (None, (), []):
            fail(f"{option.opts[0]} is for a new job. One that exists keeps its request.", Exit.REFUSED)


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
    experiment: Annotated[str | None, Option(help="Only the jobs of this experiment.")] = None,
    limit: Annotated[int, Option(min=1, max=1_000_000, help="List at most this many jobs.")] = 20,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """List jobs, newest first."""
    from optiswarm_cli.connection import connect
    from optiswarm_cli.job_list import SHOWN, print_jobs
    from optiswarm_cli.printing import print_json
    from optiswarm_client import InputError

    with connect(url, local) as client:
        matching = partial(
            client.jobs, status=status, algorithm=algorithm, problem=problem, tag=tag, experiment=experiment
        )
        try:
            jobs = list(islice(matching(fields=None if as_json else SHOWN), limit))
        except InputError:  # a service of release 0.2.0 takes no `fields`; any other refusal comes again
            jobs = list(islice(matching(), limit))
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
