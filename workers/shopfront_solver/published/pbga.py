"""`pbga`: the PROMETHEE-based genetic algorithm of Guliashki and Kirilov."""

import hashlib
from collections.abc import Iterator

import numpy as np

from shopfront.preferences.models.promethee import Promethee
from shopfront.v1.parameters_pb2 import PbgaParameters
from shopfront.v1.preference_pb2 import Preference, PrometheeModel
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import CHOICES, ORDER, Floats, Genes, new_genes
from shopfront_solver.kernels.published.greedy_assignment import assign_by_load
from shopfront_solver.published.evolution import Population, evolve, population_of
from shopfront_solver.published.genetic_operators import fitness_points, option_ranges
from shopfront_solver.published.shifting_bottleneck import ShiftingBottleneck
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

# On a large shop the first parent could take all the time. It gets at most this share.
_START_SHARE = 0.5


def shifting_bottleneck_start(thread: SearchThread) -> Candidate:
    """The first parent. The procedure needs an assignment, which the paper's own machine selection gives."""
    session, budget = thread.session, thread.session.budget
    features = session.encoding.features
    genes = new_genes(thread.problem)
    genes[ORDER] = np.argsort(features.depths, kind="stable")
    assign_by_load(thread.problem, thread.solution, genes, 0)
    thread.evaluate(session.plain_objective, genes.copy())

    def is_out_of_time() -> bool:
        return budget.is_cut_short() or (not budget.iteration_limit and budget.fraction > _START_SHARE)

    procedure = ShiftingBottleneck(thread.problem, features.links, genes[CHOICES])
    while thread.run(procedure.sequence_bottleneck, is_out_of_time):
        pass
    genes[ORDER] = procedure.order()
    return thread.evaluate(session.plain_objective, genes)


def operation_string(thread: SearchThread, genes: Genes) -> Genes:
    """The paper's chromosome: the same plan, with its order by start, then job."""
    size = thread.problem.size
    thread.evaluate(thread.session.plain_objective, genes)
    steps = thread.solution.steps[:size]
    jobs = thread.problem.operations["job"][:size]
    # Work of no duration may start with its successor, and must stay ahead of it.
    zero_depths = np.where(steps["duration"] > 0, size, thread.session.encoding.features.depths)
    order = np.lexsort((jobs, zero_depths, steps["start"])).astype(np.uint32)
    return np.stack([genes[CHOICES], order])


def modified_crossover(thread: SearchThread, parent: Genes, position: int, machines: str = "least-loaded") -> Genes:
    """Give the operation at a position its fastest other machine, and rebuild the rest by the paper's heuristic.

    That names two rules for the `machines` of the rest: "least-loaded" in its formula, and "fastest" in its words.
    """
    child = parent.copy()
    operation = parent[ORDER, position]
    fastest = thread.problem.operations["first_option"][operation]
    child[CHOICES, operation] = fastest + 1 if parent[CHOICES, operation] == fastest else fastest
    rest = parent[ORDER, position + 1 :]
    child[ORDER, position + 1 :] = rest[np.argsort(thread.session.encoding.features.depths[rest], kind="stable")]
    if machines == "fastest":
        child[CHOICES, rest] = thread.problem.operations["first_option"][rest]
    else:
        assign_by_load(thread.problem, thread.solution, child, position + 1)
    return child


class _UntriedPositions:
    """The operator has no chance in it but the position, so a parent's offspring are soon all known."""

    def __init__(self, thread: SearchThread) -> None:
        self._thread = thread
        _, self._option_counts = option_ranges(thread.problem)
        self._by_digest: dict[bytes, list[int]] = {}

    def of(self, parent: Genes) -> list[int]:
        """In a random order. The caller removes those that it tries."""
        digest = hashlib.sha256(parent.tobytes()).digest()
        if digest not in self._by_digest:
            flexible_positions = np.flatnonzero(self._option_counts[parent[ORDER]] > 1)
            self._by_digest[digest] = self._thread.random.permutation(flexible_positions).tolist()
        return self._by_digest[digest]


def populations(thread: SearchThread, parameters: PbgaParameters) -> Iterator[Population]:
    """The first parent alone, and then each generation's population, until no parent has untried offspring."""
    session = thread.session
    preference = session.preference_or(Preference(criteria=session.criteria, promethee=PrometheeModel()))
    model = preference.model
    assert isinstance(model, Promethee)

    def fitness(individuals: list[Candidate]) -> Floats:
        points = fitness_points(session, np.array([each.values for each in individuals]))
        return model.flows(points[:, preference.columns]).positive @ model.importance

    population = [shifting_bottleneck_start(thread)]
    yield population_of(population)
    untried = _UntriedPositions(thread)
    for _ in range(parameters.generations):
        best_first = np.argsort(-fitness(population), kind="stable")
        eligible = best_first if parameters.parent == "next-best" else best_first[:1]
        strings = (operation_string(thread, population[row].genes) for row in eligible)
        parent = next((string for string in strings if untried.of(string)), None)
        if parent is None:
            return
        positions = untried.of(parent)
        # The first parent is one of the first population.
        wanted = parameters.population - 1 if len(population) == 1 else parameters.population
        offspring = []
        for _ in range(min(len(positions), wanted)):
            child = thread.run(modified_crossover, thread, parent, positions.pop(), parameters.machines)
            offspring.append(thread.evaluate(session.plain_objective, child))
        session.budget.evaluations += len(offspring)
        if len(population) < parameters.population:
            population = [*population, *offspring][: parameters.population]
        else:
            # One of the offspring survives, and must be better than the worst: on a tie the newcomer goes.
            offspring_fitness = fitness([*population, *offspring])[len(population) :]
            population.append(offspring[int(offspring_fitness.argmax())])
            worst_from_the_end = int(fitness(population)[::-1].argmin())
            del population[-1 - worst_from_the_end]
        yield population_of(population)


def search(thread: SearchThread, options: SolveOptions) -> None:
    """Breed from the best individual, until the generations are over or there is no untried offspring."""
    evolve(thread, populations(thread, options.pbga), options.pbga.result)
