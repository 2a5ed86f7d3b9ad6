"""Rahmati, section IV: table II, from the last population as there, and from the archive."""

from pathlib import Path

import numpy as np
from scipy.stats import mannwhitneyu

from benchmarks.common import WORKLOADS, Rows, print_table
from benchmarks.paper_figures import RAHMATI_TABLE_II
from benchmarks.reproduction.experiment import Experiment, group_of, one_thread, paired_p
from shopfront import compare_fronts, read_instance
from shopfront.fronts.pareto import Points
from shopfront_solver.published import censga

INDICATORS = {"diversity": "spread", "spacing": "spacing", "MID": "mid", "NOS": "solutions"}
RUNS = 5


def run(path: Path, seed: int) -> tuple[Points, Points]:
    """The points of the last population, and those of the archive."""
    with one_thread(read_instance(path), algorithm="censga", seed=seed) as (thread, options):
        for population in censga.populations(thread, options.censga):
            last = population.values[:, thread.session.values]
    return last, thread.session.front.points


def _rows(experiment: Experiment) -> Rows:
    medians = []  # by instance, then population or archive, then indicator
    for name, paper in RAHMATI_TABLE_II.items():
        runs = experiment.runs(run, [(experiment.path(name), seed) for seed in experiment.seed_range(RUNS)])
        groups = compare_fronts(WORKLOADS, [group_of(*fronts) for fronts in zip(*runs, strict=True)]).groups
        medians.append([[group.summary.values[each] for each in INDICATORS.values()] for group in groups])
        yield [name, *(f"{ours:.4g} ({theirs:g})" for ours, theirs in zip(medians[-1][0], paper, strict=True))]
    populations, archives = np.transpose(medians, (1, 2, 0))
    papers = np.transpose(list(RAHMATI_TABLE_II.values()))
    pairs = list(zip(populations, papers, strict=True))
    yield ["total", *(f"{ours.sum():.0f} ({theirs.sum():.0f})" for ours, theirs in pairs)]
    yield ["p, Mann-Whitney as in the paper", *(f"{mannwhitneyu(*pair).pvalue:.2g}" for pair in pairs)]
    yield ["p, paired", *(paired_p(*pair) for pair in pairs)]
    yield ["total with `result=archive`", *(f"{column.sum():.0f}" for column in archives)]


def report(experiment: Experiment) -> None:
    print_table(["censga", *INDICATORS], _rows(experiment))
