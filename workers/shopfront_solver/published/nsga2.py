"""`nsga2` and `moga-rmp`: the genetic algorithm of Bezoui, Olteanu and Sevaux (2023), without and with RMP."""

import numpy as np

from shopfront.preferences.models.rmp import Rmp
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import Floats, Indices
from shopfront_solver.published.genetic_operators import (
    Rows,
    changed_options,
    crowding_distances,
    fitness_points,
    front_numbers,
    least_crowded,
    random_choices,
    uniform_crossover,
)
from shopfront_solver.published.nsga2_decoders import Decoder
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session

# As many as the paper's decision makers have.
_NEUTRAL_PROFILES = 5
# These keep shares defined where every score, or every fitness, is 0.
_LEAST_SCORE = 1e-12
_LEAST_FITNESS = 1e-300
_ROUNDING_ERROR = 1e-9


def roulette_fitness(fronts: Rows, secondary: Floats, alpha: float) -> Floats:
    """Section 4.2: each individual's weight in selection. `secondary` is RMP*, from 0 to 1."""
    fitness: Floats = ((fronts.max() - fronts + secondary) / (fronts.max() + 1)) ** alpha
    return fitness


def rmp_star(model: Rmp, points: Floats) -> Floats:
    """The paper's RMP*: the mean of a point's score, its nearness to the next level, and what that level would gain."""
    distances, gains = model.distances_and_gains(points)
    return (model.scores(points) + gains + 1 - distances) / 3


def survivors(fronts: Rows, scores: Floats, distances: Floats, places: int) -> Rows:
    """Whole fronts while they fit. The next is shared among its RMP scores in proportion to them, then by crowding."""
    split_front = np.searchsorted(np.cumsum(np.bincount(fronts)), places)
    is_kept = fronts < split_front
    while (places_left := places - int(is_kept.sum())) > 0:
        is_waiting = (fronts == split_front) & ~is_kept
        distinct_scores = np.unique(scores[is_waiting])[::-1]
        weights = distinct_scores + _LEAST_SCORE
        places_so_far = np.ceil(places_left * np.cumsum(weights) / weights.sum() - _ROUNDING_ERROR).astype(int)
        for score, count in zip(distinct_scores, np.diff(places_so_far, prepend=0), strict=True):
            rows = np.flatnonzero(is_waiting & (scores == score))
            is_kept[least_crowded(rows, distances, count)] = True
    return np.flatnonzero(is_kept)


def _neutral_preference(session: Session, points: Floats) -> Preference:
    """Equal weights, and profiles evenly from the first population's medians down to the bounds, the easiest first."""
    preference = Preference(criteria=session.criteria)
    for levels in np.linspace(np.median(points, axis=0), session.bounds, _NEUTRAL_PROFILES, endpoint=False):
        preference.rmp.profiles.add(levels=levels)
    return preference


def _children(thread: SearchThread, choices: Indices, fitness: Floats, mutation_rate: float) -> Indices:
    """As many as there are rows of `choices`, rounded up to pairs: by roulette, uniform crossover and mutation."""
    random = thread.random
    # Accepting a random individual with its fitness as the chance, as the paper does, draws in this proportion.
    weights = fitness + _LEAST_FITNESS
    pair_count = (len(choices) + 1) // 2
    first, second = choices[random.choice(len(choices), size=(2, pair_count), p=weights / weights.sum())]
    children: Indices = np.vstack(uniform_crossover(first, second, random))
    is_mutated = random.random(children.shape) < mutation_rate
    children[is_mutated] = changed_options(thread.problem, children[is_mutated], random)
    return children


def search(thread: SearchThread, options: SolveOptions) -> None:
    """Evolve a random population of assignments for the given number of generations."""
    parameters, session = options.nsga2, thread.session
    size = parameters.population
    decoder = Decoder(thread, exact=parameters.decoder == "exact")
    choices = random_choices(thread.problem, size, thread.random)
    values = np.array([decoder.values(row) for row in choices])
    preference = None
    if options.algorithm == "moga-rmp":
        preference = session.preference_or(_neutral_preference(session, values[:, session.values]))

    for _ in range(parameters.generations):
        # A generation whose children are all known calls no kernel, and must still count and give way.
        thread.count_iteration()
        points = fitness_points(session, values)
        fronts = front_numbers(points)
        scores = preference.model.scores(points[:, preference.columns]) if preference else np.ones(len(points))
        kept = survivors(fronts, scores, crowding_distances(points, fronts), size)
        secondary: Floats = np.ones(size)
        if preference and isinstance(preference.model, Rmp):
            secondary = rmp_star(preference.model, points[kept][:, preference.columns])
        fitness = roulette_fitness(fronts[kept], secondary, parameters.alpha)
        children = _children(thread, choices[kept], fitness, parameters.mutation_rate)
        values = np.vstack([values[kept], *map(decoder.values, children)])
        choices = np.vstack([choices[kept], children])
