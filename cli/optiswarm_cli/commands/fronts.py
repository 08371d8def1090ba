"""The command that reads the trade-off between a job's objectives."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

from optiswarm_cli import options
from optiswarm_cli.commands.jobs import PANEL
from optiswarm_cli.exit_codes import Exit, fail
from optiswarm_cli.plot_file import format_of, write_plot

commands = typer.Typer()


@commands.command(rich_help_panel=PANEL)
def front(
    id: options.JobId,
    size: Annotated[int | None, Option(help="At most this many points; by default 100.")] = None,
    run: Annotated[int | None, Option(help="Only this run; by default all together.")] = None,
    weights: Annotated[str | None, Option(help="How much each objective matters, as in cost:2,life:1.")] = None,
    limits: Annotated[
        list[str] | None, Option(help="Keep only points within limits such as 'cost<=5,life>=100'.")
    ] = None,
    format: Annotated[Literal["text", "csv", "json"], Option(help="What to print.")] = "text",
    plot: Annotated[Path | None, Option(metavar="FILE", help="Also draw it, as .svg, .png or .pdf.")] = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """List the best trade-offs of a job with several objectives, and choose one."""
    from optiswarm_cli.connection import connect, find_job
    from optiswarm_cli.front import print_front
    from optiswarm_cli.printing import print_json
    from optiswarm_cli.trial_list import print_csv

    plot_format = format_of(plot) if plot else ""
    with connect(url, local) as client:
        job = find_job(client, id)
        found = job.front(size, run=run, weights=weights, limits=limits)
        if plot and found:
            write_plot(plot, job.front_plot(plot_format, size=size, run=run))
        if as_json or format == "json":
            print_json(asdict(found))
        elif format == "csv":
            print_csv(job.front_csv(size, run=run, weights=weights, limits=limits))
        elif found:
            print_front(found, job.result.best.labels)
    if not found.chosen:
        fail(
            "No point of the front is within the limits." if limits else f"{id} has no feasible point.", Exit.NO_ANSWER
        )
