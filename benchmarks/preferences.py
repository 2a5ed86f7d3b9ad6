"""Elicitation with simulated decision makers, and the speed of ranking. Give it shops whose fronts are large."""

import argparse
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import WORKLOADS, Rows, hardware, points, print_table
from shopfront import elicit, rank, read_instance
from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import graded_answer
from shopfront.preferences.decision_makers import VirtualDecisionMaker, demanding_rmp
from shopfront.preferences.ranking import order_by
from shopfront.preferences.registry import build_model
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.preference_pb2 import Alternative, Preference, PrometheeModel, Shape
from shopfront_solver import solve

QUESTIONS = 15
# The norm of each simulated decision maker's utility, or None for one who follows an RMP model, and how far beyond
# the front's ideal point its utopia may lie, in spans. The dialogue's prior knows no utopia but the ideal point.
SCENARIOS = {
    "RMP": (None, 0.0),
    "RBF, p = 1": (1.0, 0.0),
    "RBF, p = 2": (2.0, 0.0),
    "RBF, p = ∞": (np.inf, 0.0),
    "RBF, p = ∞, another utopia": (np.inf, 0.3),
}
WRONG_SHARES = (0, 0.1)
# With a utility, a recommendation is good if it is among this share of the front.
GOOD_SHARE = 0.05
# A smaller lead is answered with "equal".
LEAST_LEAD = 1 / 16


def dialogue(fronts: list[Points], scenario: str, wrong_share: float, seed: int) -> tuple[bool, float]:
    """Whether the recommendation is good enough, and the longest wait for a question."""
    norm, reach = SCENARIOS[scenario]
    front = fronts[seed % len(fronts)]
    random = np.random.default_rng(seed)
    if norm is None:
        ranks = order_by(build_model(demanding_rmp(WORKLOADS, front, random)), front).ranks
        worth = -ranks.astype(float)
        is_good = ranks == 1
    else:
        judge = VirtualDecisionMaker(random.dirichlet(np.ones(3)), norm, front.min(axis=0), front.max(axis=0))
        if reach:
            judge = judge._replace(utopia=judge.utopia - random.uniform(0, reach, 3) * judge.spans)
        worth = judge.utility(front)
        is_good = worth >= np.sort(worth)[-int(GOOD_SHARE * len(front))]
    alternatives = [Alternative(values=point) for point in front]
    state = Elicitation(model="rbf" if norm else "rmp", criteria=WORKLOADS, alternatives=alternatives)
    longest = 0.0
    while True:
        began = time.monotonic()
        state = elicit(state)
        longest = max(longest, time.monotonic() - began)
        if len(state.answers) == QUESTIONS or not state.HasField("question"):
            return bool(is_good[state.recommended]), longest
        lead = worth[state.question.first] - worth[state.question.second]
        if random.random() < wrong_share:
            # The other plan by as much, or either where they were equal.
            lead = -lead if abs(lead) >= LEAST_LEAD else random.choice([-0.25, 0.25])
        state.answers.append(graded_answer(state.question.first, state.question.second, lead))


def elicitation_rows(fronts: list[Points], seeds: int) -> Rows:
    with ProcessPoolExecutor() as pool:
        for name in SCENARIOS:
            cells = []
            longest = 0.0
            for wrong_share in WRONG_SHARES:
                outcomes = pool.map(partial(dialogue, fronts, name, wrong_share), range(seeds))
                is_good, waits = zip(*outcomes, strict=True)
                cells.append(f"{np.mean(is_good):.0%}")
                longest = max(longest, *waits)
            yield [name, *cells, f"{longest:.2f} s"]


def ranking_rows() -> Rows:
    random = np.random.default_rng(0)
    front = 1000 * random.dirichlet(np.ones(3), 2000)
    judge = VirtualDecisionMaker(np.full(3, 1 / 3), 2, front.min(axis=0), front.max(axis=0))
    plain: Callable[..., Preference] = partial(Preference, criteria=WORKLOADS)
    gaussian = PrometheeModel()
    for _ in WORKLOADS:
        gaussian.functions.add(shape=Shape.SHAPE_GAUSSIAN)
    models = {
        "weighted": plain(weighted={}),
        "lexicographic": plain(lexicographic={}),
        "rmp": demanding_rmp(WORKLOADS, front, random),
        "promethee, linear": plain(promethee={}),
        "promethee, Gaussian": plain(promethee=gaussian),
        "rbf, 9 trials": judge.preference(WORKLOADS),
        "rbf, 40 trials": judge.preference(WORKLOADS, 40),
    }
    alternatives = [Alternative(values=point) for point in front]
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
    fronts = [points(result) for result in results]
    print(f"{hardware()}; fronts of {' and '.join(str(len(front)) for front in fronts)} plans; {arguments.seeds} seeds")
    print_table(["model", "time to rank 2,000 plans"], ranking_rows())
    print_table(
        ["decision maker", "good recommendation", "with 10% wrong answers", "longest wait"],
        elicitation_rows(fronts, arguments.seeds),
    )


if __name__ == "__main__":
    main()
