"""`compare`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli import flags
from shopfront_cli.flags import flag


def compare(
    instances: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="Instance files.")],
    algorithms: Annotated[
        str, flag("A,B", "The first is the baseline. Give parameters as in gmd:strategy=T1:neighbourhood=N1.")
    ],
    limits: flags.Limits,
    reading: flags.Reading,
    seeds: Annotated[int, flag("N", "Runs of each algorithm on each instance.", min=1, max=100)] = 5,
    plot: Annotated[Path | None, flag("FILE", "Draw the fronts, as .png, .svg or .pdf.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write every run's indicators as CSV.")
    ] = None,
    server: Annotated[str | None, flag("HOST:PORT", "Run as one batch on a server's workers.")] = None,
) -> None:
    """Run algorithms on instances with several seeds, and compare their fronts."""
    from shopfront_cli import files, study
    from shopfront_cli.searching import options_from

    for path in (plot, output):
        files.check_writable(path, *instances)
    study.check_plot_name(plot)
    loaded = [files.load_instance(path, reading) for path in instances]
    planned = study.plan(loaded, flags.listed(algorithms), seeds, options_from(limits, server))
    studies = study.run(planned, server)
    for each in studies:
        study.show(each)
    if output:
        study.write_csv(studies, output)
    if plot:
        from shopfront_cli.plots import plot_fronts

        plot_fronts(studies, plot)
