"""Reruns each paper's main experiment at reduced length, and sets the figures beside the paper's.

The folder must hold mk01 to mk10, kacem3, kacem4, fattahi19 and fattahi20 as .fjs files.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Unpack

import numpy as np

from benchmarks.common import WORKLOADS, Rows, hardware, points, print_table
from benchmarks.paper_figures import GMD_ELITE, RAHMATI_TABLE_II
from examples.paper_shops import flow_shop, guliashki_example
from shopfront import compare_fronts, read_instance
from shopfront.fronts.comparison import front_of
from shopfront.options import Options
from shopfront.preferences.decision_makers import VirtualDecisionMaker, demanding_rmp
from shopfront.preferences.registry import build_model
from shopfront.v1.comparison_pb2 import FrontGroup
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Result
from shopfront_solver import solve
from shopfront_solver.kernel_warmup import prepare_kernels

REGULAR = ["makespan", "max_tardiness", "total_tardiness", "tardy_jobs", "total_completion"]
BALANCE = ["makespan", "total_workload", "workload_variance"]
STRATEGIES = ("T1", "T2", "T3", "T4")


def _solved(instance: bytes, options: Options) -> bytes:
    """One run in a process of the pool. Only the plans' values come back."""
    result = solve(Instance.FromString(instance), **options | {"threads": 1, "max_plans": 1000})
    for plan in result.plans:
        del plan.operations[:]
    return result.SerializeToString()


class Experiments:
    """Runs take one thread each, as in the papers, and as many go at once as there are cores."""

    def __init__(self, folder: Path, scale: float, pool: ProcessPoolExecutor) -> None:
        self.folder = folder
        self.scale = scale
        self._pool = pool

    def read(self, name: str, due_factor: float | None = None) -> Instance:
        return read_instance(self.folder / f"{name}.fjs", due_factor=due_factor)

    def results(self, instance: Instance, runs: list[Options], **common: Unpack[Options]) -> list[Result]:
        """A result for each run's options, added to the common ones."""
        solved = self._pool.map(partial(_solved, instance.SerializeToString()), [common | run for run in runs])
        return list(map(Result.FromString, solved))

    def bezoui(self) -> Rows:
        """Their figures 5 and 6: the gap to the best category, and the plans in each run's own best category."""
        for name in ("kacem3", "kacem4", "fattahi19", "fattahi20", "mk01", "mk02"):
            instance = self.read(name)
            front = points(solve(instance, criteria=BALANCE, time_limit=self.scale, max_plans=1000))
            preferences = [demanding_rmp(BALANCE, front, np.random.default_rng(seed)) for seed in range(6)]
            runs: list[Options] = [{"preference": each, "seed": seed} for seed, each in enumerate(preferences)]
            gaps, counts = [], []
            for algorithm in ("nsga2", "moga-rmp"):
                results = self.results(instance, runs, algorithm=algorithm, time_limit=1.5 * self.scale)
                run_gaps, run_counts = [], []
                for model, result in zip(map(build_model, preferences), results, strict=True):
                    scores = model.scores(points(result))
                    run_gaps.append(max(0, 1 - scores.max() / model.scores(front).max()))
                    run_counts.append((scores == scores.max()).sum())
                gaps.append(f"{np.mean(run_gaps):.1%}")
                counts.append(f"{np.mean(run_counts):.1f}")
            yield [name, *gaps, *counts]

    def garcia_leon(self) -> Rows:
        """Their tables 8 to 11: each criterion's best value, and each strategy's share of the joint front."""
        runs: list[Options] = [{"parameters": {"strategy": strategy}} for strategy in STRATEGIES]
        ratios = []
        for name, paper in GMD_ELITE.items():
            instance = self.read(name, due_factor=1.3)
            results = self.results(instance, runs, algorithm="gmd", criteria=REGULAR, time_limit=4 * self.scale)
            fronts = [FrontGroup(fronts=[front_of(result, REGULAR)]) for result in results]
            groups = compare_fronts(REGULAR, fronts).groups
            best = np.vstack(list(map(points, results))).min(axis=0)
            ratios += [ours / theirs for ours, theirs in zip(best, paper, strict=True) if theirs]
            cells = (f"{ours:.0f} ({theirs})" for ours, theirs in zip(best, paper, strict=True))
            shares = " ".join(f"{100 * group.summary.values['nfc']:.0f}" for group in groups)
            yield [name, *cells, shares]
        yield [f"mean difference {np.mean(ratios) - 1:+.1%}", *[""] * (len(REGULAR) + 1)]

    def rahmati(self) -> Rows:
        """The indicators of the paper's table II."""
        for name, paper in RAHMATI_TABLE_II.items():
            results = self.results(self.read(name), [{"seed": 1}, {"seed": 2}], algorithm="censga", time_limit=600)
            fronts = FrontGroup(fronts=[front_of(result, WORKLOADS) for result in results])
            summary = compare_fronts(WORKLOADS, [fronts]).groups[0].summary
            indicators = (summary.values[indicator] for indicator in ("spread", "spacing", "mid", "solutions"))
            cells = (f"{ours:.4g} ({theirs:g})" for ours, theirs in zip(indicators, paper, strict=True))
            seconds = max(result.effort.search_duration.ToMilliseconds() for result in results) / 1000
            yield [name, *cells, f"{summary.elite['makespan']:.0f}", f"{seconds:.1f} s"]

    def guliashki(self) -> Rows:
        """The fronts of their one example."""
        runs: dict[str, Options] = {
            "shifting bottleneck, then one generation": {"algorithm": "pbga", "parameters": {"generations": 1}},
            "to the end": {"algorithm": "pbga"},
            "the whole Pareto set, proved": {"algorithm": "cp-sat"},
        }
        results = self.results(guliashki_example(), list(runs.values()))
        for name, result in zip(runs, results, strict=True):
            plans = (", ".join(f"{value:.0f}" for value in point) for point in points(result))
            yield [name, " ".join(f"({plan})" for plan in plans)]

    def shimizu(self) -> Rows:
        """Five random shops of each size. Direct optimization is the best utility on the front that `auto` finds."""
        criteria = ["total_tardiness", "setup_cost"]
        weights = np.array([0.3, 0.7])
        norms = (1, 2, np.inf)
        for size in ((1, 1, 7), (2, 1, 10), (2, 2, 10)):
            shares: dict[float, list[float]] = {norm: [] for norm in norms}  # of the best utility, on each shop
            for seed in range(5):
                shop = flow_shop(*size, seed)
                front = points(solve(shop, criteria=criteria, time_limit=self.scale / 2))
                utopia, nadir = front.min(axis=0), front.max(axis=0)
                judges = [VirtualDecisionMaker(weights, norm, utopia, 2 * nadir - utopia) for norm in norms]
                runs: list[Options] = [{"preference": judge.preference(criteria)} for judge in judges]
                for judge, result in zip(judges, self.results(shop, runs, algorithm="moon2r"), strict=True):
                    shares[judge.norm].append(judge.utility(points(result))[0] / judge.utility(front).max())
            yield [size, *map(_utility_cell, shares.values())]


def _utility_cell(shares: list[float]) -> str:
    equal = sum(share > 1 - 1e-9 for share in shares)
    return f"{np.mean(shares):.1%}, {equal} of {len(shares)} equal"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the time limits")
    parser.add_argument("--only", help="of moga-rmp, gmd, censga, pbga and moon2r, separated by commas")
    arguments = parser.parse_args()
    prepare_kernels("gmd")
    print(hardware())
    with ProcessPoolExecutor() as pool:
        experiments = Experiments(arguments.folder, arguments.scale, pool)
        tables: dict[str, tuple[Callable[[], Rows], list[str]]] = {
            "censga": (experiments.rahmati, ["diversity", "spacing", "MID", "NOS", "best makespan", "time"]),
            "moga-rmp": (experiments.bezoui, ["gap, nsga2", "gap, moga-rmp", "plans, nsga2", "plans, moga-rmp"]),
            "gmd": (experiments.garcia_leon, [*REGULAR, "NFC of T1 to T4, %"]),
            "pbga": (experiments.guliashki, ["makespan, total and heaviest workload; the recommended plan first"]),
            "moon2r": (experiments.shimizu, ["p = 1", "p = 2", "p = ∞"]),
        }
        for name in arguments.only.split(",") if arguments.only else tables:
            rows, columns = tables[name]
            print_table([name, *columns], rows())


if __name__ == "__main__":
    main()
