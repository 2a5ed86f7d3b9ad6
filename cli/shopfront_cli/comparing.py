"""`compare`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli import flags
from shopfront_cli.flags import flag


def compare(
    instances: Annotated[list[Path], typer.Argument(metavar="INSTANCE", help="Instance files.")],
    algorithms: Annotated[
        list[str],
        flag(
            "A,B", "Of {algorithms}. The first is the baseline. Give parameters as in gmd:strategy=T1:neighbourhood=N1."
        ),
    ],
    limits: flags.Limits,
    reading: flags.Reading,
    seeds: Annotated[int, flag("N", "Runs of each algorithm on each instance.", min=1, max=100)] = 5,
    plot: Annotated[Path | None, flag("FILE", "Draw the fronts, as .png, .svg or .pdf.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write every run's indicators and effort as CSV (- for standard output).",
        ),
    ] = None,
    fronts: Annotated[Path | None, flag("FILE", "Write every run's points as CSV.")] = None,
    server: Annotated[str | None, flag("HOST:PORT", "Run as one batch on a server's workers.")] = None,
) -> None:
    """Run algorithms on instances with the seeds 1 to N, and compare their fronts.

    Here --criteria defaults to the first algorithm's, and --max-plans to 1,000. Ctrl-C keeps the finished instances.
    """
    from shopfront_cli import files, study, study_tables
    from shopfront_cli.searching import options_from

    files.check_suffix(plot, "--plot", (".png", ".svg", ".pdf"))
    files.check_suffix(fronts, "--fronts", (".csv",))
    files.check_suffix(None if output == files.STANDARD_OUTPUT else output, "--output", (".csv",))
    files.check_apart(output, fronts)
    for path in (plot, output, fronts):
        files.check_writable(path, *instances)
    loaded = {path: files.load_instance(path, reading) for path in instances}
    planned = study.plan(loaded, flags.listed(algorithms), seeds, options_from(limits, server))
    studies = []
    try:
        for each in study.run(planned, server):
            studies.append(each)
            if output != files.STANDARD_OUTPUT:
                study_tables.show(each)
    finally:
        if studies and output:
            study_tables.write_measures(studies, output)
        if studies and fronts:
            study_tables.write_fronts(studies, fronts)
        if studies and plot:
            from shopfront_cli.plots import plot_fronts

            plot_fronts(studies, plot)
