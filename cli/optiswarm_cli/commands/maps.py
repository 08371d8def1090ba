"""The command that lists and draws the chaotic maps."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

from optiswarm_cli import options
from optiswarm_cli.exit_codes import Exit, fail, note
from optiswarm_cli.request_builder import split_names

commands = typer.Typer()


@commands.command(rich_help_panel="Catalog")
def maps(
    names: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Only these maps.")] = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw them, as .svg, .png or .pdf.")] = None,
    kind: Annotated[Literal["both", "scatter", "histogram"], Option(help="What --plot draws.")] = "both",
    steps: Annotated[int | None, Option(help="How many values of each map to draw; 5,000 by default.")] = None,
    start: Annotated[float | None, Option(help="The first value; by default it is drawn from --seed.")] = None,
    seed: Annotated[int | None, Option(help="Seeds the first value and the SPM map's random term.")] = None,
    as_json: options.AsJson = False,
    url: options.Url = None,
    local: options.Local = False,
) -> None:
    """List the chaotic maps that the parameter `map` takes, or draw their scatter plots and histograms."""
    from optiswarm.inputs.names import quoted, suggest
    from optiswarm_cli.connection import connect
    from optiswarm_cli.printing import print_json, print_table

    if plot and plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        fail(f"--plot takes a file that ends in .svg, .png or .pdf, not {plot}.", Exit.REFUSED)
    if not plot and (kind, steps, start, seed) != ("both", None, None, None):
        fail("--kind, --steps, --start and --seed go with --plot FILE.", Exit.REFUSED)
    wanted = [name.lower() for name in split_names(names) or ()]
    with connect(url, local) as client:
        known = {each["name"]: each for each in client.maps()}
        for name in wanted:
            if name not in known:
                fail(f"Unknown map {quoted(name)}. {suggest(name, known)}", Exit.REFUSED)
        if plot:
            figure = client.map_plot(wanted, plot.suffix[1:].lower(), kind=kind, steps=steps, start=start, seed=seed)
            try:
                plot.write_bytes(figure)
            except OSError as error:
                fail(f"Cannot write {plot}: {error.strerror}.", Exit.REFUSED)
            return note(f"Wrote {plot}")
    shown = [known[name] for name in wanted or known]
    if as_json:
        return print_json(shown)
    rows = [(each["name"], each["formula"], ", ".join(each["default_of"])) for each in shown]
    return print_table(("name", "next value", "default of"), rows)
