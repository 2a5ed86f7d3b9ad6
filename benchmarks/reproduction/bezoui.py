"""Bezoui, Olteanu and Sevaux, section 5: NSGA-II ranked afterwards, against the algorithm that an RMP model guides."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import print_table
from benchmarks.reproduction.experiment import Experiment, one_thread, paired_p
from shopfront import read_instance
from shopfront.fronts.pareto import Points, non_dominated
from shopfront.preferences.decision_makers import demanding_rmp
from shopfront.preferences.registry import build_model
from shopfront.v1.preference_pb2 import Preference
from shopfront_solver.published import nsga2

# On Kacem's instances any machine can do any operation, and a population takes longer to converge.
GENERATIONS = {"kacem3": 200, "kacem4": 400, "fattahi19": 100, "fattahi20": 100, "mk01": 100, "mk02": 100}
CRITERIA = ["makespan", "total_workload", "workload_variance"]
ALGORITHMS = ("nsga2", "moga-rmp")
# The paper gives no population, and has 50 decision makers and runs of an hour.
POPULATION = 50
LONG_RUN_FACTOR = 6
LONG_SEED = 1000
DECISION_MAKERS = 12


class Run(NamedTuple):
    points: Points  # by generation, individual and criterion
    distinct_rows: list[int]  # of the last population: one for each assignment


class Outcome(NamedTuple):
    """Each has a row for each decision maker, and a column for each algorithm."""

    mean_gaps: Points  # over all generations: the area under the paper's curve
    last_gaps: Points
    plans: Points  # distinct ones in the last population's own best category
    distinct: Points


def decision_maker(front: Points, seed: int) -> Preference:
    return demanding_rmp(CRITERIA, front, np.random.default_rng(seed))


def run(path: Path, generations: int, duplicates: str, seed: int, guiding_front: list[list[float]] | None) -> Run:
    """NSGA-II, or `moga-rmp` for the decision maker that this seed draws from a front."""
    with one_thread(
        read_instance(path),
        algorithm="moga-rmp" if guiding_front else "nsga2",
        preference=decision_maker(np.array(guiding_front), seed) if guiding_front else None,
        seed=seed,
        parameters={"population": POPULATION, "generations": generations, "duplicates": duplicates},
    ) as (thread, options):
        populations = list(nsga2.populations(thread, options))
    assignments = [populations[-1].genes_of(row)[0] for row in range(POPULATION)]
    points = np.array([population.values[:, thread.session.values] for population in populations])
    return Run(points, np.unique(assignments, axis=0, return_index=True)[1].tolist())


def outcome(experiment: Experiment, name: str, duplicates: str) -> Outcome:
    """Section 5.1: decision makers from a long run's front. A gap is to the best score in any population of any run."""
    path, generations = experiment.path(name), experiment.length(GENERATIONS[name])
    (long_run,) = experiment.runs(run, [(path, LONG_RUN_FACTOR * generations, "last", LONG_SEED, None)])
    front = long_run.points[-1][non_dominated(long_run.points[-1])]
    seeds = experiment.seed_range(DECISION_MAKERS)
    plain = experiment.runs(run, [(path, generations, duplicates, seed, None) for seed in seeds])
    guided = experiment.runs(run, [(path, generations, duplicates, seed, front.tolist()) for seed in seeds])
    all_points = np.vstack([each.points.reshape(-1, len(CRITERIA)) for each in (long_run, *plain, *guided)])
    best_known = all_points[non_dominated(all_points)]

    result = Outcome(*np.zeros((len(Outcome._fields), len(seeds), len(ALGORITHMS))))
    for seed in seeds:
        model = build_model(decision_maker(front, seed))
        for column, each in enumerate((plain[seed], guided[seed])):
            scores = model.scores(each.points.reshape(-1, len(CRITERIA))).reshape(-1, POPULATION)
            gaps = 1 - scores.max(axis=1) / model.scores(best_known).max()
            result.mean_gaps[seed, column] = gaps.mean()
            result.last_gaps[seed, column] = gaps[-1]
            result.plans[seed, column] = (scores[-1, each.distinct_rows] == scores[-1].max()).sum()
            result.distinct[seed, column] = len(each.distinct_rows)
    return result


def _row(label: str, result: Outcome) -> list[str]:
    def cell(figures: Points, form: str) -> str:
        plain, guided = figures.T
        return f"{plain.mean():{form}} / {guided.mean():{form}} (p = {paired_p(plain, guided)})"

    gaps = [cell(result.mean_gaps, ".1%"), cell(result.last_gaps, ".1%")]
    return [label, *gaps, cell(result.plans, ".1f"), f"{result.distinct.mean():.0f}"]


def report(experiment: Experiment) -> None:
    outcomes = [outcome(experiment, name, "last") for name in GENERATIONS]
    together = Outcome(*map(np.vstack, zip(*outcomes, strict=True)))
    print_table(
        ["nsga2 / moga-rmp", "mean gap", "last gap", "plans in the best category", f"distinct of {POPULATION}"],
        [
            *map(_row, GENERATIONS, outcomes),
            _row("all six", together),
            _row("kacem4, `duplicates=alike`", outcome(experiment, "kacem4", "alike")),
        ],
    )
