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

from benchmarks.common import WORKLOADS, Rows, hardware, print_table
from benchmarks.paper_examples import GMD_ELITE, RAHMATI_TABLE_II, flow_shop, guliashki_example
from shopfront import compare_fronts, read_instance
from shopfront.fronts.comparison import front_of
from shopfront.fronts.pareto import Points
from shopfront.options import Options
from shopfront.preferences.ranking import build_model
from shopfront.preferences.simulated import VirtualDecisionMaker, demanding_rmp
from shopfront.v1.comparison_pb2 import FrontGroup
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Result
from shopfront_solver import solve
from shopfront_solver.kernel_warmup import prepare_kernels

REGULAR = ["makespan", "max_tardiness", "total_tardiness", "tardy_jobs", "total_completion"]
BALANCE = ["makespan", "total_workload", "workload_variance"]
STRATEGIES = ("T1", "T2", "T3", "T4")


def points(result: Result) -> Points:
    return np.array([[plan.values[name] for name in result.criteria] for plan in result.plans])


def _solved(instance: bytes, options: Options) -> bytes:
    result = solve(Instance.FromString(instance), **options | {"threads": 1, "max_plans": 1000})
    for plan in result.plans:
        del plan.operations[:]
    return result.SerializeToString()


class Lab:
    """Runs take one thread each, as in the papers, and as many go at once as there are cores."""

    def __init__(self, folder: Path, scale: float, pool: ProcessPoolExecutor) -> None:
        self.folder, self.scale, self._pool = folder, scale, pool

    def read(self, name: str, due_factor: float | None = None) -> Instance:
        return read_instance(self.folder / f"{name}.fjs", due_factor=due_factor)

    def results(self, instance: Instance, runs: list[Options], **common: Unpack[Options]) -> list[Result]:
        solved = self._pool.map(partial(_solved, instance.SerializeToString()), [common | run for run in runs])
        return list(map(Result.FromString, solved))

    def bezoui(self) -> Rows:
        """Their figures 5 and 6: the gap to the best category, and the plans in each run's own best category."""
        for name in ("kacem3", "kacem4", "fattahi19", "fattahi20", "mk01", "mk02"):
            instance = self.read(name)
            front = points(solve(instance, criteria=BALANCE, time_limit=self.scale, max_plans=1000))
            models = [demanding_rmp(BALANCE, front, np.random.default_rng(seed)) for seed in range(6)]
            runs: list[Options] = [{"preference": model, "seed": seed} for seed, model in enumerate(models)]
            gaps, counts = [], []
            for algorithm in ("nsga2", "moga-rmp"):
                results = self.results(instance, runs, algorithm=algorithm, time_limit=1.5 * self.scale)
                scores = [
                    (build_model(m).scores(points(r)), build_model(m).scores(front).max())
                    for m, r in zip(models, results, strict=True)
                ]
                gaps.append(f"{np.mean([max(0, 1 - own.max() / best) for own, best in scores]):.1%}")
                counts.append(f"{np.mean([(own == own.max()).sum() for own, _ in scores]):.1f}")
            yield [name, *gaps, *counts]

    def garcia_leon(self) -> Rows:
        ratios = []
        for name, paper in GMD_ELITE.items():
            runs: list[Options] = [{"parameters": {"strategy": strategy}} for strategy in STRATEGIES]
            results = self.results(
                self.read(name, 1.3), runs, algorithm="gmd", criteria=REGULAR, time_limit=4 * self.scale
            )
            groups = compare_fronts(
                REGULAR, [FrontGroup(fronts=[front_of(result, REGULAR)]) for result in results]
            ).groups
            best = np.vstack(list(map(points, results))).min(axis=0)
            ratios += [ours / theirs for ours, theirs in zip(best, paper, strict=True) if theirs]
            shares = " ".join(f"{100 * group.summary.values['nfc']:.0f}" for group in groups)
            yield [name, *(f"{ours:.0f} ({theirs})" for ours, theirs in zip(best, paper, strict=True)), shares]
        yield [f"mean difference {np.mean(ratios) - 1:+.1%}", *[""] * (len(REGULAR) + 1)]

    def rahmati(self) -> Rows:
        for name, paper in RAHMATI_TABLE_II.items():
            results = self.results(self.read(name), [{"seed": 1}, {"seed": 2}], algorithm="censga", time_limit=600)
            (group,) = compare_fronts(WORKLOADS, [FrontGroup(fronts=[front_of(r, WORKLOADS) for r in results])]).groups
            ours = (group.summary.values[indicator] for indicator in ("spread", "spacing", "mid", "solutions"))
            seconds = max(result.effort.search_duration.ToMilliseconds() for result in results) / 1000
            cells = (f"{mine:.4g} ({theirs:g})" for mine, theirs in zip(ours, paper, strict=True))
            yield [name, *cells, f"{group.summary.elite['makespan']:.0f}", f"{seconds:.1f} s"]

    def guliashki(self) -> Rows:
        runs: dict[str, Options] = {
            "shifting bottleneck, then one generation": {"algorithm": "pbga", "parameters": {"generations": 1}},
            "to the end": {"algorithm": "pbga"},
            "the whole Pareto set, proved": {"algorithm": "cp-sat"},
        }
        for name, result in zip(runs, self.results(guliashki_example(), list(runs.values())), strict=True):
            yield [name, " ".join(f"({', '.join(f'{value:.0f}' for value in point)})" for point in points(result))]

    def shimizu(self) -> Rows:
        """Five random shops of each size. Direct optimization is the best utility on the front that `auto` finds."""
        criteria = ["total_tardiness", "setup_cost"]
        for size in ((1, 1, 7), (2, 1, 10), (2, 2, 10)):
            cells: dict[float, list[float]] = {1: [], 2: [], np.inf: []}
            for seed in range(5):
                shop = flow_shop(*size, seed)
                front = points(solve(shop, criteria=criteria, time_limit=self.scale / 2))
                utopia, nadir = front.min(axis=0), front.max(axis=0)
                judges = [VirtualDecisionMaker(np.array([0.3, 0.7]), p, utopia, 2 * nadir - utopia) for p in cells]
                results = self.results(
                    shop, [{"preference": judge.preference(criteria)} for judge in judges], algorithm="moon2r"
                )
                for judge, result in zip(judges, results, strict=True):
                    cells[judge.norm].append(judge.utility(points(result))[0] / judge.utility(front).max())
            yield [
                size,
                *(
                    f"{np.mean(shares):.1%}, {sum(s > 1 - 1e-9 for s in shares)} of 5 equal"
                    for shares in cells.values()
                ),
            ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the time limits")
    parser.add_argument("--only", help="of moga-rmp, gmd, censga, pbga and moon2r, separated by commas")
    arguments = parser.parse_args()
    prepare_kernels("gmd")
    print(hardware())
    with ProcessPoolExecutor() as pool:
        lab = Lab(arguments.folder, arguments.scale, pool)
        experiments: dict[str, tuple[Callable[[], Rows], list[str]]] = {
            "censga": (lab.rahmati, ["diversity", "spacing", "MID", "NOS", "best makespan", "time"]),
            "moga-rmp": (lab.bezoui, ["gap, nsga2", "gap, moga-rmp", "plans, nsga2", "plans, moga-rmp"]),
            "gmd": (lab.garcia_leon, [*REGULAR, "NFC of T1 to T4, %"]),
            "pbga": (lab.guliashki, ["makespan, total and heaviest workload; the recommended plan first"]),
            "moon2r": (lab.shimizu, ["p = 1", "p = 2", "p = ∞"]),
        }
        for name in arguments.only.split(",") if arguments.only else experiments:
            print_table([name, *experiments[name][1]], experiments[name][0]())


if __name__ == "__main__":
    main()
