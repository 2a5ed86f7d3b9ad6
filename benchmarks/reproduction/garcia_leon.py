"""García-León, Dauzère-Pérès and Mati, section 6: tables 4, 5, 8 to 11 and 13."""

from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import Rows, print_table
from benchmarks.paper_figures import GMD_ELITE, GMD_TABLE_4, GMD_TABLE_4_MEANS, GMD_TABLE_5_MEANS, GMD_TABLE_13
from benchmarks.reproduction.experiment import Experiment, one_thread, paired_p
from shopfront import read_instance
from shopfront.fronts.indicators import ReferenceSet, coverage_and_outperformance, net_front_contribution
from shopfront.fronts.pareto import Points, non_dominated
from shopfront_solver.published import gmd

CRITERIA = ["makespan", "max_tardiness", "total_tardiness", "tardy_jobs", "total_completion"]
# The paper's three sets are the first so many of those. It has ten runs of each; set B has most of its tables.
SET_SIZES = {"A": 3, "B": 4, "C": 5}
RUNS = {"A": 2, "B": 5, "C": 2}
NEIGHBOURHOODS = ("N1", "N2")
STRATEGIES = ("T1", "T2", "T3", "T4")
DUE_FACTOR = 1.3
# In place of the paper's 300 s.
ITERATIONS = 20


class Run(NamedTuple):
    """One run in the paper's sense: a search for each neighbourhood and strategy."""

    instance: str
    criteria_set: str
    fronts: dict[tuple[str, str], Points]

    def front(self, neighbourhood: str) -> Points:
        """That of the four strategies together."""
        points = np.vstack([self.fronts[neighbourhood, strategy] for strategy in STRATEGIES])
        return points[non_dominated(points)]

    def neighbourhood_figures(self) -> list[float]:
        """A row of table 4: the NFC of N1 and of N2, and whether N1 weakly outperforms N2, and N2 N1."""
        first, second = map(self.front, NEIGHBOURHOODS)
        outperformance = coverage_and_outperformance(first, second)[2]
        return [*_contributions([first, second]), 100 * (outperformance == 1), 100 * (outperformance == -1)]

    def strategy_figures(self) -> list[float]:
        """A row of table 5: each strategy's NFC under N2."""
        return _contributions([self.fronts["N2", strategy] for strategy in STRATEGIES])


def _contributions(fronts: list[Points]) -> list[float]:
    reference_set = ReferenceSet(fronts)
    return [100 * net_front_contribution(front, reference_set) for front in fronts]


def searches(path: Path, criteria_count: int, iterations: int, seed: int) -> dict[tuple[str, str], Points]:
    instance = read_instance(path, due_factor=DUE_FACTOR)
    fronts = {}
    for neighbourhood, strategy in product(NEIGHBOURHOODS, STRATEGIES):
        with one_thread(
            instance,
            algorithm="gmd",
            criteria=CRITERIA[:criteria_count],
            iteration_limit=iterations,
            seed=seed,
            parameters={"neighbourhood": neighbourhood, "strategy": strategy},
        ) as (thread, options):
            gmd.search(thread, options)
        fronts[neighbourhood, strategy] = thread.session.front.points
    return fronts


def scaled_indicators(front: Points, jobs: int) -> tuple[float, float]:
    """Section 6.5, for set B: equation 2 against its reference point, and MID with the total tardiness per job."""
    reference = np.array([10_000, 10_000, 100_000, 2 * jobs])
    mean_box = (1 - front / reference).prod(axis=1).mean()
    return float(mean_box), float(np.linalg.norm(front / [1, 1, jobs, 1], axis=1).mean())


def _beside(ours: Points, theirs: tuple[float, ...]) -> list[str]:
    return [f"{one:.0f} ({other:.0f})" for one, other in zip(ours, theirs, strict=True)]


def _neighbourhood_rows(runs: list[Run]) -> Rows:
    groups = {f"{name}, set B": (_of(runs, "B", name), paper) for name, paper in GMD_TABLE_4.items()}
    groups |= {f"all, set {name}": (_of(runs, name), paper) for name, paper in GMD_TABLE_4_MEANS.items()}
    for label, (members, paper) in groups.items():
        figures = np.array([run.neighbourhood_figures() for run in members])
        yield [label, *_beside(figures.mean(axis=0), paper), paired_p(figures[:, 0], figures[:, 1])]


def _strategy_rows(runs: list[Run]) -> Rows:
    for name, paper in GMD_TABLE_5_MEANS.items():
        figures = np.array([run.strategy_figures() for run in _of(runs, name)])
        p_values = (paired_p(figures[:, other], figures[:, STRATEGIES.index("T3")]) for other in (0, 1, 3))
        yield [f"set {name}", *_beside(figures.mean(axis=0), paper), ", ".join(p_values)]


def _elite_rows(runs: list[Run]) -> Rows:
    for name, paper in GMD_ELITE.items():
        bests = [run.front("N2").min(axis=0) for run in runs if run.instance == name]
        elite = [min(best[column] for best in bests if column < len(best)) for column in range(len(CRITERIA))]
        yield [name, *_beside(np.array(elite), paper)]


def _indicator_rows(experiment: Experiment, runs: list[Run]) -> Rows:
    means = []
    for name, (paper_box, paper_distance) in GMD_TABLE_13.items():
        jobs = len(read_instance(experiment.path(name)).jobs)
        boxes, distances = np.transpose([scaled_indicators(run.front("N2"), jobs) for run in _of(runs, "B", name)])
        means.append((boxes.mean(), distances.mean()))
        box = f"{boxes.mean():.2f} ± {boxes.std(ddof=1):.2f} ({paper_box:.2f})"
        yield [name, box, f"{distances.mean():.1f} ± {distances.std(ddof=1):.1f} ({paper_distance:.1f})"]
    ratios = np.array(means) / list(GMD_TABLE_13.values())
    yield ["ours over theirs", *(f"{column.mean():.3f} (p = {paired_p(column, 1)})" for column in ratios.T)]


def _of(runs: list[Run], criteria_set: str, instance: str | None = None) -> list[Run]:
    return [run for run in runs if run.criteria_set == criteria_set and instance in (None, run.instance)]


def report(experiment: Experiment) -> None:
    runs = []
    for (criteria_set, size), name in product(SET_SIZES.items(), GMD_ELITE):
        seeds = experiment.seed_range(RUNS[criteria_set])
        arguments = [(experiment.path(name), size, experiment.length(ITERATIONS), seed) for seed in seeds]
        runs += [Run(name, criteria_set, fronts) for fronts in experiment.runs(searches, arguments)]
    outperformance = ["N1 outperforms", "N2 outperforms"]
    print_table(["table 4, %", "NFC of N1", "NFC of N2", *outperformance, "p for NFC"], _neighbourhood_rows(runs))
    print_table(["table 5, NFC in %", *STRATEGIES, "p of T1, T2 and T4 against T3"], _strategy_rows(runs))
    print_table(["tables 8 to 11", *CRITERIA], _elite_rows(runs))
    print_table(["table 13", "equation 2", "MID"], _indicator_rows(experiment, runs))
