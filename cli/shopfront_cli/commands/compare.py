"""`shopfront compare`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.declaration import Section, flag, output_flag
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.search import SharedSearchFlags


def compare(
    instances: Annotated[list[Path], typer.Argument(metavar="SHOP", help="One file for each shop.")],
    algorithms: Annotated[
        list[str],
        flag(
            "A,B",
            "The algorithms, of {algorithms}. The first is the baseline. "
            "Give parameters as in gmd:strategy=T1:neighbourhood=N1.",
        ),
    ],
    limits: SharedSearchFlags,
    reading: ReadingFlags,
    seeds: Annotated[int, flag("N", "Runs of each algorithm on each shop.", min=1, max=100)] = 5,
    plot: Annotated[
        Path | None, flag("FILE", "Draw the trade-offs that each algorithm found, as .png, .svg or .pdf.")
    ] = None,
    output: Annotated[
        Path | None,
        output_flag("FILE", "Write every run's measures of quality and effort as CSV (- for standard output)."),
    ] = None,
    fronts: Annotated[Path | None, flag("FILE", "Write the values of every run's plans as CSV.")] = None,
    server: Annotated[str | None, flag("HOST:PORT", "Run as one batch on a server's workers.", Section.SERVER)] = None,
) -> None:
    """Compare search algorithms on the same shops.

    Each algorithm runs on each shop with the seeds 1 to N. Here --criteria defaults to the first algorithm's, and
    --max-plans to 1,000. Ctrl-C keeps the finished shops.
    """
    from shopfront_cli.display.comparison import show_study
    from shopfront_cli.files.comparison_csv import write_fronts, write_measures
    from shopfront_cli.files.inputs import load_instance
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_apart, check_suffix, check_writable
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.parsing.values import listed
    from shopfront_cli.workflows.study import plan_studies, run_studies

    check_suffix(plot, "--plot", (".png", ".svg", ".pdf"))
    check_suffix(fronts, "--fronts", (".csv",))
    check_suffix(None if output == STANDARD_OUTPUT else output, "--output", (".csv",))
    check_apart(output, fronts)
    for path in (plot, output, fronts):
        check_writable(path, *instances)
    loaded = {path: load_instance(path, reading) for path in instances}
    planned = plan_studies(loaded, listed(algorithms), seeds, search_options(limits, server))
    studies = []
    try:
        for study in run_studies(planned, server):
            studies.append(study)
            if output != STANDARD_OUTPUT:
                show_study(study)
    finally:
        if studies and output:
            write_measures(studies, output)
        if studies and fronts:
            write_fronts(studies, fronts)
        if studies and plot:
            from shopfront_cli.display.plots import plot_fronts

            plot_fronts(studies, plot)
