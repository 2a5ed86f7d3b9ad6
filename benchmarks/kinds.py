"""Shopfront beside a direct CP-SAT model on public instances of many kinds, as gaps to the best known values."""

import argparse
import csv
import math
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import mean

from ortools.sat.python import cp_model

from benchmarks import public_layouts, resource_layouts
from benchmarks.common import Rows, hardware, print_table
from benchmarks.peers import Setting, solve_in_time
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront_solver import solve
from shopfront_solver.exact.criterion_expressions import CriterionExpressions
from shopfront_solver.exact.interval_model import IntervalModel
from shopfront_solver.kernel_warmup import prepare_kernels

LAYOUTS: dict[str, Callable[..., Instance]] = {
    "jobshop": public_layouts.job_shop,
    "tardiness": public_layouts.job_shop_with_due_dates,
    "cicirello": public_layouts.one_machine_with_setups,
    "vallada": public_layouts.parallel_machines,
    "naderi": public_layouts.flexible_matrix,
    "stages": public_layouts.hybrid_flow_shop,
    "workers": resource_layouts.flexible_workers,
    "operators": resource_layouts.job_shop_with_crew,
    "psplib": resource_layouts.psplib_project,
    "centres": resource_layouts.work_centres,
    "no_wait": resource_layouts.flow_shop_without_waits,
    "stocks": resource_layouts.project_with_stocks,
}


def read_public(layout: str, text: str) -> Instance:
    """`layout` is a name in LAYOUTS, with any argument after a colon, as in "tardiness:1.3"."""
    name, *arguments = layout.split(":")
    return LAYOUTS[name](text, *arguments)


def with_shopfront(setting: Setting, criterion: str) -> float:
    result = solve(
        setting.instance, criteria=[criterion], time_limit=setting.seconds, threads=setting.threads, seed=setting.seed
    )
    return result.plans[0].values[criterion]


def with_cp_sat(setting: Setting, criterion: str) -> float:
    """The product's interval model, with CP-SAT's default settings and no hint. Infinity if it finds no plan."""
    began = time.monotonic()
    shop = build_shop(setting.instance)
    setups = [
        setup.duration for machine in shop.machines if machine.setups for setup in machine.setups.changeovers.values()
    ]
    horizon = sum(max(operation.options.values()).duration for operation in shop.operations)
    horizon += len(shop.operations) * max(setups, default=0)
    intervals = IntervalModel(shop, horizon, lambda: None)
    expression = CriterionExpressions(intervals).named(criterion)
    model: cp_model.CpModel = intervals.model
    model.minimize(expression.expression)
    trace = solve_in_time(model, setting, began)
    return trace[-1][1] / expression.scale if trace else math.inf


SOLVERS: dict[str, Callable[[Setting, str], float]] = {"Shopfront": with_shopfront, "CP-SAT": with_cp_sat}


def percent(gaps: list[float]) -> str:
    """The mean gap, and how many runs found no plan."""
    found = [gap for gap in gaps if gap < math.inf]
    if not found:
        return "no plan"
    missing = len(gaps) - len(found)
    return f"{mean(found):.1f}%" + (f" ({missing} without a plan)" if missing else "")


def rows(arguments: argparse.Namespace) -> Rows:
    """A row for each instance, and one for each kind after them."""
    by_kind: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(arguments.list.read_text().splitlines()):
        if arguments.only and row["kind"] not in arguments.only:
            continue
        instance = read_public(row["layout"], (arguments.folder / f"{row['instance']}.txt").read_text())
        cells = []
        for solver in arguments.solvers:
            settings = [Setting(instance, float(row["seconds"]), arguments.threads, seed) for seed in arguments.seeds]
            values = [SOLVERS[solver](setting, row["criterion"]) for setting in settings]
            gaps = [100 * (value / float(row["best_known"]) - 1) for value in values]
            by_kind[row["kind"]][solver] += gaps
            cells.append(percent(gaps))
        yield [row["kind"], row["instance"], *cells]
    for kind, solvers in by_kind.items():
        yield [kind, "mean", *map(percent, solvers.values())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds INSTANCE.txt for each instance of the list")
    parser.add_argument("list", type=Path, help="CSV: kind, instance, layout, criterion, seconds, best_known")
    parser.add_argument("--only", nargs="+", help="kinds; default: all")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    prepare_kernels()
    print(f"{hardware()}; {arguments.threads} threads, seeds {arguments.seeds}")
    print_table(["kind", "instance", *arguments.solvers], rows(arguments))


if __name__ == "__main__":
    main()
