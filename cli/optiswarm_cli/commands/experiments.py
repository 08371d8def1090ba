"""The commands for experiments and comparisons."""

from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from optiswarm.inputs.names import fold
from optiswarm_cli import options
from optiswarm_cli.commands.jobs import PANEL
from optiswarm_cli.exit_codes import Exit, fail, note
from optiswarm_cli.own_functions import is_function, running_here, with_functions
from optiswarm_cli.request_builder import overlay, split_names, with_sweeps
from optiswarm_cli.request_files import attach_tables, is_file, is_own, read_spec, table_files

if TYPE_CHECKING:
    from optiswarm_client import Client

commands = typer.Typer()


@commands.command(rich_help_panel=PANEL)
def experiment(
    request: Annotated[str | None, Argument(help="A preset's name, a .json or .toml file, or - to read JSON.")] = None,
    preset: Annotated[str | None, Option(help="One of `optiswarm presets`.")] = None,
    algorithms: Annotated[
        list[str] | None,
        Option(
            "--algorithm", "--algorithms", "-a", help="Names, or FILE.py:FUNCTION for your own, separated by commas."
        ),
    ] = None,
    problems: Annotated[
        list[str] | None,
        Option("--problem", "--problems", "-p", help="Problems, suites or models' files, separated by commas."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(
            metavar="[ALGORITHM.]NAME=A,B",
            help="Try each value of a parameter, or of `population`. Repeat it for more.",
        ),
    ] = None,
    workers: Annotated[
        int | None, Option(min=1, max=1000, help="Processes for your own functions; by default one for each core.")
    ] = None,
    table: options.Tables = None,
    dimension: Annotated[int | None, Option(help="The number of variables, for the problems that scale.")] = None,
    objectives: Annotated[int | None, Option(help="How many objectives the DTLZ problems have.")] = None,
    runs: options.Runs = None,
    seed: options.Seed = None,
    diversity: options.Diversity = False,
    name: options.Name = None,
    tags: options.Tags = None,
    evaluations: options.Evaluations = None,
    iterations: options.Iterations = None,
    seconds: options.Seconds = None,
    target: options.Target = None,
    file: options.SpecFile = None,
    detach: options.Detach = False,
    as_json: options.AsJson = False,
    out: options.Out = None,
    format: options.Format = "text",
    plot_format: options.PlotFormat = "svg",
    baseline: options.Baseline = None,
    alpha: options.Alpha = 0.05,
    errors: options.Errors = False,
    indicator: options.Indicator = None,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """Run every algorithm on every problem, and print the comparison. Ctrl-C cancels."""
    from optiswarm_cli.connection import connect
    from optiswarm_cli.details import print_details
    from optiswarm_cli.printing import print_warnings
    from optiswarm_cli.progress import follow, try_to_cancel
    from optiswarm_cli.report import Report
    from optiswarm_client import InputError

    if request and is_file(request):
        file = request
    elif request:
        preset = request
    spec = overlay(_with_problems(file, split_names(problems), table_files(table)), algorithms=split_names(algorithms))
    for field, size in {"dimension": dimension, "objectives": objectives}.items():
        if size is not None and not isinstance(spec.get("problems"), list):
            fail(f"--{field} goes with a list of problems; a preset has its own.", Exit.REFUSED)
    if objectives is not None:
        spec["problems"] = [overlay(problem, objectives=objectives) for problem in spec["problems"]]
    if dimension is not None:
        spec |= {"dimension": dimension, "problems": list(map(_without_dimension, spec["problems"]))}
    if detach and out:
        fail("--detach does not wait for a report. Later: `optiswarm compare ID --out FOLDER`.", Exit.REFUSED)
    stop = overlay(spec.get("stop"), evaluations=evaluations, iterations=iterations, seconds=seconds, target=target)
    spec = overlay(
        spec, preset=preset, stop=stop, runs=runs, seed=seed, name=name, tags=tags, diversity=diversity or None
    )
    report = Report("json" if as_json else format, baseline, alpha, out, plot_format, indicator, errors)
    if has_functions := any(map(is_function, split_names(algorithms) or ())):
        if detach:
            fail("Your own function runs in this command, so it cannot --detach.", Exit.REFUSED)
        spec["algorithms"] = with_functions(spec["algorithms"])
    with (
        connect(
            url, local, needs_workers=True, outlives_command="--detach" if detach else None, is_large=True
        ) as client,
        ExitStack() as stack,
    ):
        if sweep:
            spec["algorithms"] = with_sweeps(spec.get("algorithms") or _preset_algorithms(client, spec), sweep)
        if own := (stack.enter_context(running_here(spec["algorithms"], workers)) if has_functions else None):
            spec["algorithms"] = own.entries
        study = client.experiment(**spec)
        try:
            if baseline:  # checked now, not after the work; only the service knows the labels
                study.comparison(baseline=baseline)
        except InputError:
            study.delete()
            raise
        if detach:
            return print_details(study, as_json) if as_json else typer.echo(study.id)
        note(f"{study.id}: {study.progress.jobs:,} jobs, {study.progress.runs:,} runs, seed {study.spec['seed']}")
        try:
            code = follow(study, cancel_if_interrupted=True, own_work=own.compute(client, study) if own else ())
        except Exception:
            if own:  # nothing else would ever fill its cells
                try_to_cancel(study)
            raise
        if code == Exit.DONE and own and own.failures:
            code = Exit.FAILED
        if code != Exit.INTERRUPTED:
            print_warnings(study.warnings)
            report.make(client, study)
    raise typer.Exit(code)


def _without_dimension(problem: Any) -> Any:
    """The option overrides the file."""
    return (
        {key: value for key, value in problem.items() if key != "dimension"} if isinstance(problem, dict) else problem
    )


def _preset_algorithms(client: "Client", spec: dict[str, Any]) -> list[Any]:
    preset = next((each for each in client.presets() if fold(each["name"]) == fold(str(spec.get("preset")))), None)
    if preset is None:
        fail("--sweep needs algorithms: give --algorithms, or one of `optiswarm presets`.", Exit.REFUSED)
    return preset["experiment"]["algorithms"]


def _with_problems(file: str | None, names: list[str] | None, tables: dict[str, Any]) -> dict[str, Any]:
    """The request in `file`, with the named problems in place of its own, and with every model's tables."""
    spec = read_spec(file)
    if "problem" in spec and "problems" not in spec:
        spec["problems"] = [spec.pop("problem")]
    if names:
        spec["problems"] = [_model_in(name, tables) if is_file(name) else name for name in names]
    elif isinstance(spec.get("problems"), list):
        spec["problems"] = [attach_tables(problem, file, tables) for problem in spec["problems"]]
    if tables and not (isinstance(spec.get("problems"), list) and any(map(is_own, spec["problems"]))):
        fail("--table goes with a model of your own, in a .json or .toml file.", Exit.REFUSED)
    return spec


def _model_in(file: str, tables: dict[str, Any]) -> Any:
    problem = read_spec(file).get("problem")
    if problem is None:
        fail(f"{file} holds no problem. Give a model, or a request with a `problem`.", Exit.REFUSED)
    return attach_tables(problem, file, tables)


@commands.command(rich_help_panel=PANEL)
def compare(
    ids: Annotated[list[str], Argument(metavar="ID...", help="The ids of experiments or jobs.")],
    as_json: options.AsJson = False,
    out: options.Out = None,
    format: options.Format = "text",
    plot_format: options.PlotFormat = "svg",
    baseline: options.Baseline = None,
    alpha: options.Alpha = 0.05,
    errors: options.Errors = False,
    indicator: options.Indicator = None,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """Compare stored results: figures, tests and ranks, and the variables of what-if jobs side by side."""
    from optiswarm_cli.connection import connect
    from optiswarm_cli.report import Report

    report = Report("json" if as_json else format, baseline, alpha, out, plot_format, indicator, errors)
    with connect(url, local) as client:
        if len(ids) == 1 and ids[0].startswith("exp_"):
            report.make(client, client.get_experiment(ids[0]))
        else:
            report.make(client, [job for each in ids for job in _jobs_of(client, each)])


def _jobs_of(client: "Client", given: str) -> list[str]:
    return [cell["id"] for cell in client.get_experiment(given).cells] if given.startswith("exp_") else [given]
