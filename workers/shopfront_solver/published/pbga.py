"""`pbga`: the PROMETHEE-based genetic algorithm of Guliashki and Kirilov."""

import hashlib

import numpy as np

from shopfront.preferences.promethee import Promethee
from shopfront.v1.preference_pb2 import Preference, PrometheeModel
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import CHOICES, ORDER, Floats, Genes, new_genes
from shopfront_solver.kernels.published.greedy_assignment import assign_by_load
from shopfront_solver.published.genetic_operators import fitness_points, option_ranges
from shopfront_solver.published.shifting_bottleneck import ShiftingBottleneck
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

_START_SHARE = 0.5


def shifting_bottleneck_start(thread: SearchThread) -> Candidate:
    """The procedure needs an assignment, which the paper's own machine selection gives."""
    session, genes = thread.session, new_genes(thread.problem)
    genes[ORDER] = np.argsort(session.encoding.features.depths, kind="stable")
    assign_by_load(thread.problem, thread.solution, genes, 0)
    thread.evaluate(session.plain_objective, genes.copy())
    procedure, budget = (
        ShiftingBottleneck(thread.problem, session.encoding.features.links, genes[CHOICES]),
        session.budget,
    )

    def is_late() -> bool:
        return budget.is_cut_short() or (not budget.iteration_limit and budget.fraction > _START_SHARE)

    while thread.run(procedure.fix_bottleneck, is_late):
        pass
    genes[ORDER] = procedure.order()
    return thread.evaluate(session.plain_objective, genes)


def operation_string(thread: SearchThread, genes: Genes) -> Genes:
    """The same plan, with its order by start, then job."""
    thread.evaluate(thread.session.plain_objective, genes)
    steps, jobs = thread.solution.steps[: thread.problem.size], thread.problem.operations["job"][: thread.problem.size]
    # Work of no duration may start with its successor, and must stay ahead of it.
    zero_depths = np.where(steps["duration"] > 0, thread.problem.size, thread.session.encoding.features.depths)
    return np.stack([genes[CHOICES], np.lexsort((jobs, zero_depths, steps["start"])).astype(np.uint32)])


def modified_crossover(thread: SearchThread, string: Genes, position: int) -> Genes:
    """Give one operation its fastest other machine, and rebuild the rest of the string by the paper's heuristic."""
    child, operation = string.copy(), string[ORDER, position]
    fastest = thread.problem.operations["first_option"][operation]
    child[CHOICES, operation] = fastest + (string[CHOICES, operation] == fastest)
    rest = string[ORDER, position + 1 :]
    child[ORDER, position + 1 :] = rest[np.argsort(thread.session.encoding.features.depths[rest], kind="stable")]
    assign_by_load(thread.problem, thread.solution, child, position + 1)
    return child


def search(thread: SearchThread, options: SolveOptions) -> None:
    parameters = options.pbga
    session = thread.session
    model, columns = session.guide_or(Preference(criteria=session.criteria, promethee=PrometheeModel()))
    assert isinstance(model, Promethee)

    def positive_flows(individuals: list[Candidate]) -> Floats:
        points = fitness_points(session, np.array([each.values for each in individuals]))
        return model.flows(points[:, columns])[0] @ model.importance

    population, is_flexible = [shifting_bottleneck_start(thread)], option_ranges(thread.problem)[1] > 1
    untried: dict[bytes, list[int]] = {}
    for _ in range(parameters.generations):
        string = operation_string(thread, population[int(positive_flows(population).argmax())].genes)
        if (key := hashlib.sha256(string.tobytes()).digest()) not in untried:
            untried[key] = thread.random.permutation(np.flatnonzero(is_flexible[string[ORDER]])).tolist()
        # The operator has no chance in it but the position, so a parent's offspring are soon all known.
        if not untried[key]:
            return
        count = min(len(untried[key]), parameters.population - (len(population) == 1))
        children = (thread.run(modified_crossover, thread, string, untried[key].pop()) for _ in range(count))
        brood = [thread.evaluate(session.plain_objective, child) for child in children]
        session.budget.evaluations += count
        if len(population) < parameters.population:
            population = [*population, *brood][: parameters.population]
            continue
        # One of the brood survives, and must be better than the worst: on a tie the newcomer goes.
        population.append(brood[int(positive_flows([*population, *brood])[len(population) :].argmax())])
        del population[len(population) - 1 - int(positive_flows(population)[::-1].argmin())]
