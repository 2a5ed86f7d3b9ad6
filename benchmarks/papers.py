"""Reruns each paper's experiments by its own protocol, at reduced length, and sets the figures beside the paper's.

The folder must hold mk01 to mk10, kacem3, kacem4, fattahi19 and fattahi20 as .fjs files.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from pathlib import Path

from benchmarks.reproduction import bezoui, garcia_leon, guliashki, rahmati, shimizu
from benchmarks.reproduction.experiment import Experiment
from shopfront_solver.kernel_warmup import prepare_kernels

REPORTS = {
    "moga-rmp": bezoui.report,
    "gmd": garcia_leon.report,
    "censga": rahmati.report,
    "pbga": guliashki.report,
    "moon2r": shimizu.report,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--scale", type=float, default=1, help="multiplies the lengths that are shorter than the papers'"
    )
    parser.add_argument("--seeds", type=int, help="the runs, shops or decision makers of every experiment")
    parser.add_argument("--only", help=f"of {', '.join(REPORTS)}, separated by commas")
    parser.add_argument("--processes", type=int, help="default: one for each core")
    parser.add_argument(
        "--cache", type=Path, help="a folder that keeps each run, to resume; empty it if the code changes"
    )
    arguments = parser.parse_args()
    names = arguments.only.split(",") if arguments.only else list(REPORTS)
    if unknown := [name for name in names if name not in REPORTS]:
        parser.error(f"--only: {', '.join(unknown)} is not one of {', '.join(REPORTS)}")
    if arguments.seeds is not None and arguments.seeds < 2:
        parser.error("--seeds: a test of significance needs at least 2")
    if arguments.cache:
        arguments.cache.mkdir(parents=True, exist_ok=True)
    prepare_kernels("gmd")
    with nullcontext() if arguments.processes == 1 else ProcessPoolExecutor(arguments.processes) as pool:
        experiment = Experiment(arguments.folder, arguments.scale, arguments.seeds, arguments.cache, pool)
        for name in names:
            REPORTS[name](experiment)


if __name__ == "__main__":
    main()
