"""The commands that read a job's trials, and go on from a finished job."""

from dataclasses import asdict
from typing import Annotated, Literal

import typer
from typer import Option

from optiswarm_cli import options
from optiswarm_cli.commands.jobs import PANEL
from optiswarm_cli.exit_codes import Exit, fail

commands = typer.Typer()


@commands.command(rich_help_panel=PANEL)
def trials(
    id: options.JobId,
    format: Annotated[Literal["text", "csv", "json"], Option(help="`run --known` reads the CSV.")] = "text",
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """List the trials of an external job, in the order asked."""
    from optiswarm_cli.connection import connect, find_job
    from optiswarm_cli.printing import print_json
    from optiswarm_cli.trial_list import print_csv, print_trials

    with connect(url, local) as client:
        job = find_job(client, id)
        if as_json or format == "json":
            print_json(list(map(asdict, job.trials())))
        elif format == "csv":
            print_csv(job.trials_csv())
        else:
            print_trials(list(job.trials()), [each["name"] for each in job.objectives])


@commands.command(rich_help_panel=PANEL)
def extend(
    id: options.JobId,
    evaluations: Annotated[float, Option(metavar="N", help="How many more evaluations to make.")],
    command: options.Command = None,
    parallel: options.Parallel = None,
    timeout: options.Timeout = None,
    detach: options.Detach = False,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """Start a new job that goes on from a finished one, and wait for it as `run` does."""
    from optiswarm_cli.connection import connect, find_job, is_embedded
    from optiswarm_cli.kinds import view_of
    from optiswarm_cli.started_job import outliving, see_through
    from optiswarm_cli.tuning import Tuning

    if not evaluations.is_integer():
        fail("--evaluations must be a whole number.", Exit.REFUSED)
    if parallel and command is None:
        fail("--parallel goes with --command.", Exit.REFUSED)
    tuning = Tuning.of(command, parallel, timeout)
    outlives_command = outliving(detach, tuning, external=False)
    with connect(
        url, local, needs_workers=True, outlives_command=outlives_command, evaluates_here=bool(tuning)
    ) as client:
        first = find_job(client, id)
        if tuning:
            tuning.check(first.spec["problem"])
        elif view_of(first).waits_for and is_embedded(url, local):
            fail(f"{id} is external. Give --command; or start `optiswarm serve` for your evaluators.", Exit.REFUSED)
        code = see_through(first.extend(int(evaluations)), tuning, detach, as_json)
    raise typer.Exit(code)
