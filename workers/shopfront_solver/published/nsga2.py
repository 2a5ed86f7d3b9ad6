"""`nsga2` and `moga-rmp`: the genetic algorithm of Bezoui, Olteanu and Sevaux (2023), without and with RMP."""

import numpy as np

from shopfront.preferences.rmp import Rmp
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import Floats, Indices
from shopfront_solver.published import genetic_operators
from shopfront_solver.published.genetic_operators import Rows
from shopfront_solver.published.nsga2_decoders import Sequencer
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session

_NEUTRAL_PROFILES = 5


def roulette_fitness(fronts: Rows, secondary: Floats, alpha: float) -> Floats:
    """Section 4.2. `secondary` is RMP*, from 0 to 1."""
    fitness: Floats = ((fronts.max() - fronts + secondary) / (fronts.max() + 1)) ** alpha
    return fitness


def rmp_star(model: Rmp, points: Floats) -> Floats:
    distance, gain = model.distances(points)
    return (model.scores(points) + gain + 1 - distance) / 3


def survivors(fronts: Rows, scores: Floats, distances: Floats, places: int) -> Rows:
    """Whole fronts while they fit. The next is shared among its RMP scores in proportion to them, then by crowding."""
    last = np.searchsorted(np.cumsum(np.bincount(fronts)), places)
    kept = fronts < last
    while (left := places - int(kept.sum())) > 0:
        waiting = (fronts == last) & ~kept
        levels = np.unique(scores[waiting])[::-1]
        shares = np.ceil(left * np.cumsum(levels + 1e-12) / (levels + 1e-12).sum() - 1e-9).astype(int)
        for level, count in zip(levels, np.diff(shares, prepend=0), strict=True):
            kept[genetic_operators.least_crowded(np.flatnonzero(waiting & (scores == level)), distances, count)] = True
    return np.flatnonzero(kept)


def _neutral(session: Session, points: Floats) -> Preference:
    """Equal weights, and profiles evenly from the first population's medians down to the bounds, the easiest first."""
    preference = Preference(criteria=session.criteria)
    for levels in np.linspace(np.median(points, axis=0), session.bounds, _NEUTRAL_PROFILES, endpoint=False):
        preference.rmp.profiles.add(levels=levels)
    return preference


def search(thread: SearchThread, options: SolveOptions) -> None:
    parameters, with_rmp = options.nsga2, options.algorithm == "moga-rmp"
    session, random, size = thread.session, thread.random, parameters.population
    sequencer = Sequencer(thread, exact=parameters.decoder == "exact")
    firsts, counts = genetic_operators.option_ranges(thread.problem)
    choices: Indices = (firsts + random.integers(counts, size=(size, thread.problem.size))).astype(np.uint32)
    values = np.array([sequencer.values(row) for row in choices])
    guide = session.guide_or(_neutral(session, values[:, session.values])) if with_rmp else None

    for _ in range(parameters.generations):
        # A generation whose children are all known calls no kernel, and must still count and give way.
        thread.count_iteration()
        points = genetic_operators.fitness_points(session, values)
        fronts = genetic_operators.front_numbers(points)
        scores = guide.model.scores(points[:, guide.columns]) if guide else np.ones(len(points))
        rows = survivors(fronts, scores, genetic_operators.crowding(points, fronts), size)
        secondary: Floats = np.ones(size)
        if guide and isinstance(guide.model, Rmp):
            secondary = rmp_star(guide.model, points[rows][:, guide.columns])
        # Accepting a random individual with its fitness as the chance, as the paper does, draws in this proportion.
        fitness = roulette_fitness(fronts[rows], secondary, parameters.alpha) + 1e-300
        first, second = choices[random.choice(rows, size=(2, (size + 1) // 2), p=fitness / fitness.sum())]
        children = np.vstack(genetic_operators.uniform_crossover(first, second, random))
        mutated = random.random(children.shape) < parameters.mutation_rate
        children[mutated] = genetic_operators.changed_options(thread.problem, children[mutated], random)
        values = np.vstack([values[rows], *map(sequencer.values, children)])
        choices = np.vstack([choices[rows], children])
