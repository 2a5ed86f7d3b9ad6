"""Elicitation with simulated decision makers, and the speed of ranking. Give it shops whose fronts are large."""

import argparse
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import WORKLOADS, hardware, print_table
from shopfront import elicit, rank, read_instance
from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.ranking import best_first, build_model
from shopfront.preferences.simulated import VirtualDecisionMaker, demanding_rmp
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Alternative, Preference, PrometheeModel, Shape
from shopfront_solver import solve

QUESTIONS = 15
SCENARIOS = {"RMP": None, "RBF, p = 1": 1.0, "RBF, p = 2": 2.0, "RBF, p = ∞": np.inf}


def dialogue(fronts: list[Points], norm: float | None, wrong_share: float, seed: int) -> tuple[bool, float]:
    """Whether the recommendation is good enough, and the longest wait for a question."""
    front, random = fronts[seed % len(fronts)], np.random.default_rng(seed)
    if norm is None:
        ranks = best_first(build_model(demanding_rmp(WORKLOADS, front, random)), front)[1]
        worth, is_good = -ranks.astype(float), ranks == 1
    else:
        worth = VirtualDecisionMaker(random.dirichlet(np.ones(3)), norm, front.min(axis=0), front.max(axis=0)).utility(
            front
        )
        is_good = worth >= np.sort(worth)[-int(0.05 * len(front))]
    alternatives = [Alternative(values=point) for point in front]
    state, longest = Elicitation(model="rbf" if norm else "rmp", criteria=WORKLOADS, alternatives=alternatives), 0.0
    while True:
        began = time.monotonic()
        state = elicit(state)
        longest = max(longest, time.monotonic() - began)
        if len(state.answers) == QUESTIONS or not state.HasField("question"):
            return bool(is_good[state.recommended]), longest
        lead = worth[state.question.first] - worth[state.question.second]
        if random.random() < wrong_share:
            # The other plan by as much, or either where they were equal.
            lead = -lead if abs(lead) >= 1 / 16 else random.choice([-0.25, 0.25])
        state.answers.append(graded_answer(state.question.first, state.question.second, lead))


def elicitation_rows(fronts: list[Points], seeds: int) -> Iterator[list[object]]:
    with ProcessPoolExecutor() as pool:
        for name, norm in SCENARIOS.items():
            outcomes = [
                np.array(list(pool.map(partial(dialogue, fronts, norm, share), range(seeds)))) for share in (0, 0.1)
            ]
            yield [
                name,
                *(f"{outcome[:, 0].mean():.0%}" for outcome in outcomes),
                f"{np.max([o[:, 1] for o in outcomes]):.2f} s",
            ]


def ranking_rows() -> Iterator[list[object]]:
    random = np.random.default_rng(0)
    points = 1000 * random.dirichlet(np.ones(3), 2000)
    judge = VirtualDecisionMaker(np.full(3, 1 / 3), 2, points.min(axis=0), points.max(axis=0))
    plain: Callable[..., Preference] = partial(Preference, criteria=WORKLOADS)
    gaussian = PrometheeModel()
    for _ in WORKLOADS:
        gaussian.functions.add(shape=Shape.SHAPE_GAUSSIAN)
    models = {
        "weighted": plain(weighted={}),
        "lexicographic": plain(lexicographic={}),
        "rmp": demanding_rmp(WORKLOADS, points, random),
        "promethee, linear": plain(promethee={}),
        "promethee, Gaussian": plain(promethee=gaussian),
        "rbf, 9 trials": judge.preference(WORKLOADS),
        "rbf, 40 trials": judge.preference(WORKLOADS, 40),
    }
    alternatives = [Alternative(values=point) for point in points]
    for name, preference in models.items():
        began = time.monotonic()
        rank(preference, alternatives)
        yield [name, f"{time.monotonic() - began:.3f} s"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="+")
    parser.add_argument("--seeds", type=int, default=30)
    arguments = parser.parse_args()
    results = (
        solve(read_instance(path), criteria=WORKLOADS, iteration_limit=2400, threads=2, max_plans=1000)
        for path in arguments.instances
    )
    fronts = [np.array([[plan.values[name] for name in WORKLOADS] for plan in result.plans]) for result in results]
    print(f"{hardware()}; fronts of {' and '.join(str(len(front)) for front in fronts)} plans; {arguments.seeds} seeds")
    print_table(["model", "time to rank 2,000 plans"], ranking_rows())
    print_table(
        ["decision maker", "good recommendation", "with 10% wrong answers", "longest wait"],
        elicitation_rows(fronts, arguments.seeds),
    )


if __name__ == "__main__":
    main()
