"""Shimizu and Tanaka, section 3: annealing on the learned value function, against the same on the true utility."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common import Rows, points, print_table
from benchmarks.reproduction.experiment import Experiment, one_thread, paired_p
from examples.paper_shops import flow_shop
from shopfront import read_instance
from shopfront.fronts.pareto import Points
from shopfront.preferences.decision_makers import VirtualDecisionMaker
from shopfront_solver import solve
from shopfront_solver.published import moon2r

CRITERIA = ["total_tardiness", "setup_cost"]
WEIGHTS = np.array([0.3, 0.7])
# Stages, machines at each stage, and jobs.
SIZES = ((1, 1, 7), (2, 1, 10), (2, 2, 10))
SHOPS = 10
DIRECT_SEEDS = 1000
# The effort of `auto` for the front that gives utopia and nadir.
FRONT_ITERATIONS = 80
# A refinement's box reaches so far from the last result, as a share of the way from utopia to nadir.
REFINED_REACH = 0.2
# A norm, and whether the result is refined, which the paper does for p = ∞ only.
DECISION_MAKERS = {"1": (1.0, False), "2": (2.0, False), "∞": (np.inf, False), "∞, refined": (np.inf, True)}
Parameters = dict[str, float | str]
# Insertion moves and one cooling, which is all that the paper describes.
PLAIN: Parameters = {"machines": "earliest", "placement": "last", "reheat_after": 0}
VARIANTS: tuple[Parameters, ...] = (*({name: value} for name, value in PLAIN.items()), PLAIN, {"moves": 1})
DUE_FACTOR = 1.3


class Case(NamedTuple):
    """A random shop, with the best front that is known for it."""

    size: tuple[int, int, int]
    seed: int
    front: list[list[float]]

    def judge(self, norm: float) -> VirtualDecisionMaker:
        return VirtualDecisionMaker(WEIGHTS, norm, np.min(self.front, axis=0), np.max(self.front, axis=0))


def case_of(size: tuple[int, int, int], seed: int, iterations: int) -> Case:
    result = solve(flow_shop(*size, seed), criteria=CRITERIA, iteration_limit=iterations, threads=1)
    return Case(size, seed, points(result).tolist())


def learned(case: Case, norm: float, parameters: Parameters, around: list[float] | None) -> Points:
    """The plan that `moon2r` recommends, from trials all over the box or only `around` an earlier result."""
    judge, box = case.judge(norm), None
    if around:
        centre = np.clip(around, judge.utopia, judge.nadir)
        box = np.clip(centre + np.outer([-REFINED_REACH, REFINED_REACH], judge.spans), judge.utopia, judge.nadir)
    with one_thread(
        flow_shop(*case.size, case.seed),
        algorithm="moon2r",
        preference=judge.preference(CRITERIA, box=box),
        parameters=parameters,
        seed=case.seed,
    ) as (thread, options):
        moon2r.search(thread, options)
    front, preference = thread.session.front.points, thread.session.preference
    assert preference
    best: Points = front[preference.best_first(front)[0]]
    return best


def direct(case: Case, norm: float) -> Points:
    """The best plan of the same annealing on the true utility. It has other random numbers, lest they agree by that."""
    judge, seed = case.judge(norm), DIRECT_SEEDS + case.seed
    with one_thread(flow_shop(*case.size, case.seed), algorithm="moon2r", seed=seed) as (thread, options):
        moon2r.anneal(thread, moon2r.utility_function(judge, thread.archive.criteria), options.moon2r)
    front = thread.session.front.points
    best: Points = front[judge.utility(front).argmax()]
    return best


def makespan(path: Path, parameters: Parameters, seed: int) -> float:
    """Of the recommended plan for a job shop with due dates, with the default criteria and no preference."""
    instance = read_instance(path, due_factor=DUE_FACTOR)
    return solve(instance, algorithm="moon2r", parameters=parameters, seed=seed, threads=1).plans[0].values["makespan"]


def _utilities(cases: list[Case], norm: float, plans: list[Points]) -> Points:
    return np.array([case.judge(norm).utility(plan) for case, plan in zip(cases, plans, strict=True)])


def _best_known(cases: list[Case], norm: float) -> Points:
    return np.array([case.judge(norm).utility(np.array(case.front)).max() for case in cases])


def _size_rows(experiment: Experiment, cases: list[Case]) -> Rows:
    for label, (norm, is_refined) in DECISION_MAKERS.items():
        plans = experiment.runs(learned, [(case, norm, {}, None) for case in cases])
        if is_refined:
            firsts = zip(cases, plans, strict=True)
            plans = experiment.runs(learned, [(case, norm, {}, first.tolist()) for case, first in firsts])
        ours = _utilities(cases, norm, plans)
        theirs = _utilities(cases, norm, experiment.runs(direct, [(case, norm) for case in cases]))
        shares = [f"{np.mean(ours / theirs):.1%}", f"{np.min(ours / theirs):.1%}"]
        equal = f"{np.isclose(ours, theirs).sum()} of {len(cases)}"
        yield [
            cases[0].size,
            label,
            *shares,
            equal,
            paired_p(ours, theirs),
            f"{np.mean(ours / _best_known(cases, norm)):.1%}",
        ]


def _variant_rows(experiment: Experiment, cases: list[Case]) -> Rows:
    def shares(parameters: Parameters) -> Points:
        plans = experiment.runs(learned, [(case, 1.0, parameters, None) for case in cases])
        return _utilities(cases, 1, plans) / _best_known(cases, 1)

    usual = shares({})
    for parameters in ({}, *VARIANTS):
        varied = shares(parameters) if parameters else usual
        label = ", ".join(f"`{name}={value}`" for name, value in parameters.items()) or "defaults"
        makespans = experiment.runs(makespan, [(experiment.path("mk01"), parameters, case.seed) for case in cases])
        p_value = paired_p(varied, usual) if parameters else ""
        yield [label, f"{varied.mean():.1%}", p_value, f"{min(makespans):.0f} to {max(makespans):.0f}"]


def report(experiment: Experiment) -> None:
    iterations, seeds = experiment.length(FRONT_ITERATIONS), experiment.seed_range(SHOPS)
    by_size = [experiment.runs(case_of, [(size, seed, iterations) for seed in seeds]) for size in SIZES]
    print_table(
        ["moon2r", "norm", "of direct", "at worst", "equal", "p", "of the best on the front"],
        (row for cases in by_size for row in _size_rows(experiment, cases)),
    )
    print_table(
        ["parameters", f"{SIZES[-1]}, norm 1: of the best on the front", "p", "makespan on mk01"],
        _variant_rows(experiment, by_size[-1]),
    )
