"""`nsga2` and `moga-rmp`: the genetic algorithm of Bezoui, Olteanu and Sevaux (2023), without and with RMP."""

from collections.abc import Iterator

import numpy as np

from shopfront.preferences.models.rmp import Rmp
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.kernels.arrays import Floats, Indices
from shopfront_solver.published.evolution import Population, evolve, population_of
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


def fronts_with_duplicates_last(points: Floats, choices: Indices) -> Rows:
    """Each row's front, where a repeat of an earlier row's assignment comes behind all fronts."""
    first_rows: dict[bytes, int] = {}
    is_repeat = [first_rows.setdefault(genes.tobytes(), row) != row for row, genes in enumerate(choices)]
    fronts = front_numbers(points)
    return np.where(is_repeat, fronts.max() + 1, fronts)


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


def populations(thread: SearchThread, options: SolveOptions) -> Iterator[Population]:
    """A random population of assignments, and then each generation's."""
    parameters, session = options.nsga2, thread.session
    size = parameters.population
    decoder = Decoder(thread, exact=parameters.decoder == "exact")
    choices = random_choices(thread.problem, size, thread.random)
    individuals = decoder.decode(choices)
    preference = None
    if options.algorithm == "moga-rmp":
        first_points = population_of(individuals).values[:, session.values]
        preference = session.preference_or(_neutral_preference(session, first_points))

    for generation in range(parameters.generations + 1):
        points = fitness_points(session, population_of(individuals).values)
        is_alike = parameters.duplicates == "alike"
        fronts = front_numbers(points) if is_alike else fronts_with_duplicates_last(points, choices)
        scores = preference.model.scores(points[:, preference.columns]) if preference else np.ones(len(points))
        kept = survivors(fronts, scores, crowding_distances(points, fronts), size)
        individuals = [individuals[row] for row in kept]
        yield population_of(individuals)
        if generation == parameters.generations:
            return
        # A generation whose children are all known calls no kernel, and must still count and give way.
        thread.count_iteration()
        secondary: Floats = np.ones(size)
        if preference and isinstance(preference.model, Rmp):
            secondary = rmp_star(preference.model, points[kept][:, preference.columns])
        fitness = roulette_fitness(fronts[kept], secondary, parameters.alpha)
        children = _children(thread, choices[kept], fitness, parameters.mutation_rate)
        individuals = [*individuals, *decoder.decode(children)]
        choices = np.vstack([choices[kept], children])


def search(thread: SearchThread, options: SolveOptions) -> None:
    """Evolve a random population of assignments for the given number of generations."""
    evolve(thread, populations(thread, options), options.nsga2.result)
