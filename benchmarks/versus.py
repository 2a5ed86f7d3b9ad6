"""Shopfront beside CP-SAT and pymoo's NSGA-II, on the same cores and for the same time, over several seeds."""

import argparse
import csv
from pathlib import Path

import matplotlib.pyplot as plt
import moocore
import numpy as np
from matplotlib.ticker import LogLocator

from benchmarks.common import Rows, hardware, print_table
from benchmarks.peers import FRONT_SOLVERS, MAKESPAN_SOLVERS, Setting, Trace
from shopfront import read_instance
from shopfront_solver.kernel_warmup import prepare_kernels

Traces = dict[str, dict[str, list[Trace]]]
"""By instance and solver, a trace for each seed."""


def best_by(trace: Trace, seconds: float) -> float:
    """The best makespan after so many seconds, or infinity if there was no plan yet."""
    return min((value for time, value in trace if time <= seconds), default=np.inf)


def makespan_rows(settings: dict[str, list[Setting]], best_known: dict[str, int], traces: Traces) -> Rows:
    """Run every solver. Fills `traces`, and `best_known` for an instance that it lacks."""
    for name, repeats in settings.items():
        traces[name] = {solver: [solve(setting) for setting in repeats] for solver, solve in MAKESPAN_SOLVERS.items()}
        finals = [[best_by(trace, np.inf) for trace in found] for found in traces[name].values()]
        best_known.setdefault(name, int(np.min(finals)))
        cells = (" ".join(f"{value:.0f}" if value < np.inf else "none" for value in values) for values in finals)
        yield [name, best_known[name], *cells]


def mean_gap(traces: Traces, best_known: dict[str, int], solver: str, seconds: float) -> tuple[float, int]:
    """In percent, over the runs that have a plan by then; and how many have none."""
    makespans = [(best_by(trace, seconds), best_known[name]) for name in traces for trace in traces[name][solver]]
    gaps = [100 * (makespan / best - 1) for makespan, best in makespans if makespan < np.inf]
    return float(np.mean(gaps)) if gaps else np.nan, len(makespans) - len(gaps)


def mean_gap_cell(traces: Traces, best_known: dict[str, int], solver: str) -> str:
    gap, missing = mean_gap(traces, best_known, solver, np.inf)
    return f"{gap:.2f}% ({missing} without a plan)" if missing else f"{gap:.2f}%"


def plot(traces: Traces, best_known: dict[str, int], seconds: float, path: Path) -> None:
    figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
    times = np.geomspace(min(0.15, seconds / 2), seconds, 60)
    for solver, colour in zip(MAKESPAN_SOLVERS, ("#0072b2", "#e69f00", "#009e73", "#cc79a7"), strict=True):
        gaps, missing = np.array([mean_gap(traces, best_known, solver, time) for time in times]).T
        axes.plot(times, gaps, ":", color=colour)
        axes.plot(times, np.where(missing, np.nan, gaps), color=colour, label=solver)
    axes.set(xscale="log", xlabel="seconds (dotted: some runs have no plan yet)", ylabel="mean gap to best known, %")
    axes.set_yscale("symlog", linthresh=1)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_minor_formatter("")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def front_rows(settings: dict[str, list[Setting]]) -> Rows:
    """Hypervolume as a share of that of all the runs' plans together, up to 1.1 times the extent of their front."""
    for name, repeats in settings.items():
        fronts = [[solve(setting) for setting in repeats] for solve in FRONT_SOLVERS.values()]
        joint = moocore.filter_dominated(np.vstack([front for found in fronts for front in found]))
        corner = joint.min(axis=0) + 1.1 * np.maximum(np.ptp(joint, axis=0), 1)
        whole = moocore.hypervolume(joint, ref=corner)
        cells = []
        for found in fronts:
            shares = (moocore.hypervolume(front, ref=corner) / whole for front in found)
            cells.append(" ".join(f"{share:.3f}" for share in shares))
        yield [name, *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="classic FJSP files")
    parser.add_argument(
        "--best-known", type=Path, help="CSV with the columns instance and best_known; default: the best found"
    )
    parser.add_argument("--only", help="names for the makespan table, separated by commas; default: all")
    parser.add_argument("--fronts", help="names for the table of fronts; default: the same")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plot", type=Path, default=Path("gap-against-time.png"))
    arguments = parser.parse_args()
    files = {path.stem: path for path in sorted(arguments.folder.iterdir()) if path.suffix in (".fjs", ".txt")}

    def settings(names: str | None) -> dict[str, list[Setting]]:
        instances = {name: read_instance(files[name]) for name in (names.split(",") if names else files)}
        seeds = range(1, arguments.seeds + 1)
        return {
            name: [Setting(each, arguments.seconds, arguments.threads, seed) for seed in seeds]
            for name, each in instances.items()
        }

    lines = arguments.best_known.read_text().splitlines() if arguments.best_known else []
    best_known = {row["instance"]: int(row["best_known"]) for row in csv.DictReader(lines)}
    traces: Traces = {}
    prepare_kernels()
    print(f"{hardware()}; {arguments.threads} threads, {arguments.seconds:g} s, one figure for each seed")
    rows = makespan_rows(settings(arguments.only), best_known, traces)
    print_table(["instance", "best known", *MAKESPAN_SOLVERS], rows)
    print("| mean gap | |", *(f"{mean_gap_cell(traces, best_known, solver)} |" for solver in MAKESPAN_SOLVERS))
    plot(traces, best_known, arguments.seconds, arguments.plot)
    print_table(["instance", *FRONT_SOLVERS], front_rows(settings(arguments.fronts or arguments.only)))


if __name__ == "__main__":
    main()
