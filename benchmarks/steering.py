"""What steering by a preference gains over ranking an unsteered front afterwards. Give it large plants with due dates.

Simulated decision makers take their targets and scales from a pilot run. Each then judges the plan that a steered run
recommends against the plan that its model picks from the whole front of an unsteered run of the same length.
"""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.stats import binomtest

from benchmarks.common import Rows, hardware, points, print_table
from shopfront import read_instance
from shopfront.fronts.pareto import Points
from shopfront.options import Options, complete_options, options_message
from shopfront.preferences.decision_makers import VirtualDecisionMaker, demanding_rmp
from shopfront.preferences.ranking import order_by
from shopfront.preferences.registry import build_model
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.preference_pb2 import LexicographicModel, Preference, PrometheeModel
from shopfront_solver.api import solve_shop
from shopfront_solver.solver import Solver

CRITERIA = ["weighted_tardiness", "makespan", "tardy_jobs", "setup_time", "total_workload"]
LEXICOGRAPHIC = "lexicographic"
# The pilot run has a seed of its own, so that no target is drawn from a front that is then judged by it.
PILOT_SEED = 1000
# With five criteria, the nine trials that suit two would leave most of the box unexplored.
RBF_TRIALS = 12


class DecisionMaker(NamedTuple):
    """The preference that a search is given, and what its owner really thinks of some plans: higher is better."""

    preference: Preference
    worth: Callable[[Points], Points]


def rmp_decision_maker(criteria: Sequence[str], pilot: Points, random: np.random.Generator) -> DecisionMaker:
    """That of Bezoui et al. A plan is worth its RMP score."""
    preference = demanding_rmp(criteria, pilot, random)
    return DecisionMaker(preference, build_model(preference).scores)


def promethee_decision_maker(criteria: Sequence[str], pilot: Points, random: np.random.Generator) -> DecisionMaker:
    """Random weights, and the default thresholds of the pilot front. A plan is worth its net flow against that."""
    message = PrometheeModel(weights=random.dirichlet(np.ones(len(criteria))))
    for deviation in pilot.std(axis=0):
        message.functions.add(indifference=deviation / 10, preference=2 * deviation)
    preference = Preference(criteria=criteria, promethee=message)
    model = build_model(preference)
    return DecisionMaker(preference, lambda plans: model.scores_against(plans, pilot))


def rbf_decision_maker(criteria: Sequence[str], pilot: Points, random: np.random.Generator) -> DecisionMaker:
    """That of Shimizu and Tanaka, with p = 1 or 2. A plan is worth its true utility, which no search sees."""
    weights = random.dirichlet(np.ones(len(criteria)))
    judge = VirtualDecisionMaker(weights, float(random.integers(1, 3)), pilot.min(axis=0), pilot.max(axis=0))
    return DecisionMaker(judge.preference(criteria, RBF_TRIALS), judge.utility)


DECISION_MAKERS = {"rmp": rmp_decision_maker, "promethee": promethee_decision_maker, "rbf": rbf_decision_maker}


class Plant:
    """Searches of one shop, all with the same criteria, time and threads."""

    def __init__(self, path: Path, criteria: list[str], seconds: float, threads: int) -> None:
        self.name = path.stem
        self.criteria = criteria
        self._shop = build_shop(read_instance(path))
        self._options: Options = {"criteria": criteria, "time_limit": seconds, "threads": threads}

    def unsteered_front(self, seed: int) -> Points:
        """All of it: a result would be thinned, which would flatter steering."""
        options = options_message(self._options | {"seed": seed})
        solver = Solver(self._shop, complete_options(options, self._shop))
        solver.run(on_tick=lambda: None)
        return solver.session.front.points

    def recommended(self, options: Options) -> Points:
        """The values of a run's first plan."""
        result = solve_shop(self._shop, options_message(self._options | options | {"max_plans": 1}))
        values: Points = points(result)[0]
        return values


def steering_rows(plant: Plant, models: Sequence[str], count: int, unsteered_runs: int) -> Rows:
    """A row for each model. Its `count` decision makers take turns with the unsteered fronts."""
    pilot = plant.unsteered_front(PILOT_SEED)
    fronts = [plant.unsteered_front(seed) for seed in range(min(count, unsteered_runs))]
    for name in models:
        leads = np.zeros(count)
        for seed in range(count):
            judge = DECISION_MAKERS[name](plant.criteria, pilot, np.random.default_rng(seed))
            front = fronts[seed % len(fronts)]
            afterwards = front[order_by(build_model(judge.preference), front).rows[0]]
            steered = plant.recommended({"preference": judge.preference, "seed": seed})
            steered_worth, afterwards_worth = judge.worth(np.array([steered, afterwards]))
            leads[seed] = steered_worth - afterwards_worth
        wins, losses = int((leads > 0).sum()), int((leads < 0).sum())
        p_value = binomtest(wins, wins + losses).pvalue if wins + losses else 1.0
        tally = f"{wins}, {count - wins - losses}, {losses}"
        yield [plant.name, name, f"{wins / count:.0%}", tally, f"{np.median(leads):+.3f}", f"{p_value:.2g}"]


def lexicographic_row(plant: Plant, runs: int) -> list[object]:
    """The mean of the first criterion, under a lexicographic preference and in a search for it alone."""
    preference = Preference(criteria=plant.criteria, lexicographic=LexicographicModel())
    ordered = np.mean([plant.recommended({"preference": preference, "seed": seed})[0] for seed in range(runs)])
    alone = np.mean([plant.recommended({"criteria": plant.criteria[:1], "seed": seed})[0] for seed in range(runs)])
    return [plant.name, f"{ordered:,.0f}", f"{alone:,.0f}", f"{ordered / alone - 1:+.1%}" if alone else ""]


def main() -> None:
    kinds = [*DECISION_MAKERS, LEXICOGRAPHIC]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plants", type=Path, nargs="+")
    parser.add_argument("--models", nargs="+", choices=kinds, default=kinds)
    parser.add_argument("--criteria", nargs="+", default=CRITERIA, help="in their lexicographic order")
    parser.add_argument("--decision-makers", type=int, default=10, help="for each model and plant")
    parser.add_argument("--runs", type=int, default=3, help="unsteered ones, and of each kind for lexicographic")
    parser.add_argument("--seconds", type=float, default=10, help="of each run")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    if min(arguments.decision_makers, arguments.runs) < 1:
        parser.error("--decision-makers and --runs must be at least 1")
    plants = [Plant(path, arguments.criteria, arguments.seconds, arguments.threads) for path in arguments.plants]
    print(f"{hardware()}; {arguments.seconds:g} s on {arguments.threads} threads; {', '.join(arguments.criteria)}")
    if models := [name for name in arguments.models if name != LEXICOGRAPHIC]:
        print_table(
            ["plant", "model", "steering wins", "wins, ties, losses", "median lead", "p, sign test"],
            (row for each in plants for row in steering_rows(each, models, arguments.decision_makers, arguments.runs)),
        )
    if LEXICOGRAPHIC in arguments.models:
        print_table(
            ["plant", f"{arguments.criteria[0]}, lexicographic", "alone", "difference"],
            (lexicographic_row(plant, arguments.runs) for plant in plants),
        )


if __name__ == "__main__":
    main()
