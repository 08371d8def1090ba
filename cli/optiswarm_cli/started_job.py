"""What `run` and `extend` do once they have a job."""

import typer

from optiswarm_cli.connection import connect, find_job
from optiswarm_cli.details import print_details
from optiswarm_cli.exit_codes import Exit, fail, note
from optiswarm_cli.kinds import view_of
from optiswarm_cli.progress import follow
from optiswarm_cli.tuning import Tuning
from optiswarm_client import Job


def outliving(detach: bool, tuning: Tuning | None, external: bool) -> str | None:
    """The option or the work, if any, that needs the service after the command ends."""
    if detach and tuning:
        fail("--command runs your program here, so it cannot go with --detach.", Exit.REFUSED)
    if detach:
        return "--detach"
    return "An external problem without --command" if external and not tuning else None


def see_through(job: Job, tuning: Tuning | None, detach: bool, as_json: bool) -> Exit:
    if detach:
        if as_json:
            print_details(job, as_json)
        else:
            typer.echo(job.id)
        return Exit.DONE
    if not tuning and (awaited := view_of(job).waits_for):
        note(f"{job.id} waits for {awaited}.")
    code = tuning.work_on(job, is_own=True) if tuning else follow(job, cancel_if_interrupted=True)
    print_details(job, as_json)
    return code


def attach(job_id: str, tuning: Tuning | None, as_json: bool, url: str | None, local: bool) -> Exit:
    if not tuning:
        fail(f"Give --command to work on {job_id}, or wait for it with `optiswarm watch`.", Exit.REFUSED)
    with connect(url, local, needs_workers=True, evaluates_here=True) as client:
        job = find_job(client, job_id)
        tuning.check(job.spec["problem"])
        code = tuning.work_on(job, is_own=False)
        print_details(job, as_json)
    return code
