"""`pbga`: the PROMETHEE-based genetic algorithm of Guliashki and Kirilov."""

import hashlib

import numpy as np

from shopfront.preferences.promethee import Promethee
from shopfront.v1.preference_pb2 import Preference, PrometheeModel
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.layout import CHOICES, ORDER, Floats, Genes, new_genes
from shopfront_solver.kernels.published.greedy import assign_by_load
from shopfront_solver.published.bottleneck import ShiftingBottleneck
from shopfront_solver.published.evolution import fitness_points, option_ranges
from shopfront_solver.search.session import Found, Lane

_START_SHARE = 0.5


def shifting_bottleneck_start(lane: Lane) -> Found:
    """The procedure needs an assignment, which the paper's own machine selection gives."""
    session, genes = lane.session, new_genes(lane.problem)
    genes[ORDER] = np.argsort(session.encoding.features.depths, kind="stable")
    assign_by_load(lane.problem, lane.plan, genes, 0)
    lane.evaluate(session.plain_goal, genes.copy())
    procedure, budget = (
        ShiftingBottleneck(lane.problem, session.encoding.features.links, genes[CHOICES]),
        session.budget,
    )

    def is_late() -> bool:
        return budget.is_cut_short() or (not budget.iteration_limit and budget.fraction > _START_SHARE)

    while lane.run(procedure.fix_bottleneck, is_late):
        pass
    genes[ORDER] = procedure.order()
    return lane.evaluate(session.plain_goal, genes)


def operation_string(lane: Lane, genes: Genes) -> Genes:
    """The same plan, with its order by start, then job."""
    lane.evaluate(lane.session.plain_goal, genes)
    steps, jobs = lane.plan.steps[: lane.problem.size], lane.problem.operations["job"][: lane.problem.size]
    # Work of no duration may start with its successor, and must stay ahead of it.
    zero_depths = np.where(steps["duration"] > 0, lane.problem.size, lane.session.encoding.features.depths)
    return np.stack([genes[CHOICES], np.lexsort((jobs, zero_depths, steps["start"])).astype(np.uint32)])


def modified_crossover(lane: Lane, string: Genes, position: int) -> Genes:
    """Give one operation its fastest other machine, and rebuild the rest of the string by the paper's heuristic."""
    child, operation = string.copy(), string[ORDER, position]
    fastest = lane.problem.operations["first_option"][operation]
    child[CHOICES, operation] = fastest + (string[CHOICES, operation] == fastest)
    rest = string[ORDER, position + 1 :]
    child[ORDER, position + 1 :] = rest[np.argsort(lane.session.encoding.features.depths[rest], kind="stable")]
    assign_by_load(lane.problem, lane.plan, child, position + 1)
    return child


def search(lane: Lane, options: SolveOptions) -> None:
    parameters = options.pbga
    session = lane.session
    model, columns = session.guide_or(Preference(criteria=session.criteria, promethee=PrometheeModel()))
    assert isinstance(model, Promethee)

    def positive_flows(individuals: list[Found]) -> Floats:
        points = fitness_points(session, np.array([each.values for each in individuals]))
        return model.flows(points[:, columns])[0] @ model.importance

    population, is_flexible = [shifting_bottleneck_start(lane)], option_ranges(lane.problem)[1] > 1
    untried: dict[bytes, list[int]] = {}
    for _ in range(parameters.generations):
        string = operation_string(lane, population[int(positive_flows(population).argmax())].genes)
        if (key := hashlib.sha256(string.tobytes()).digest()) not in untried:
            untried[key] = lane.random.permutation(np.flatnonzero(is_flexible[string[ORDER]])).tolist()
        # The operator has no chance in it but the position, so a parent's offspring are soon all known.
        if not untried[key]:
            return
        count = min(len(untried[key]), parameters.population - (len(population) == 1))
        children = (lane.run(modified_crossover, lane, string, untried[key].pop()) for _ in range(count))
        brood = [lane.evaluate(session.plain_goal, child) for child in children]
        session.budget.evaluations += count
        if len(population) < parameters.population:
            population = [*population, *brood][: parameters.population]
            continue
        # One of the brood survives, and must be better than the worst: on a tie the newcomer goes.
        population.append(brood[int(positive_flows([*population, *brood])[len(population) :].argmax())])
        del population[len(population) - 1 - int(positive_flows(population)[::-1].argmin())]
