"""Runs a genetic algorithm to its end, and decides which of its plans the run returns."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from shopfront_solver.kernels.arrays import Floats, Genes
from shopfront_solver.published.genetic_operators import fitness_points, front_numbers
from shopfront_solver.search.budget import SearchOver
from shopfront_solver.search.pareto_front import ParetoFront
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate


class Population(NamedTuple):
    """The survivors of one generation."""

    values: Floats  # a row for each
    genes_of: Callable[[int], Genes]  # the plan of a row


def population_of(individuals: Sequence[Candidate]) -> Population:
    genes = [each.genes for each in individuals]
    return Population(np.array([each.values for each in individuals]), genes.__getitem__)


def evolve(thread: SearchThread, populations: Iterator[Population], result: str) -> None:
    """Go through the generations. If `result` is "population", only one thread does, and only its last one counts."""
    if result != "population":
        for _ in populations:
            pass
    elif thread.number == 0:
        last = None
        with suppress(SearchOver):
            for population in populations:
                last = population
        # A plan that has reached every lower bound ends the search before it can join a population.
        if last and not thread.session.is_proved:
            _replace_front(thread, last)


def _replace_front(thread: SearchThread, population: Population) -> None:
    session = thread.session
    session.front = ParetoFront(len(session.values), session.front.capacity)
    for row in np.flatnonzero(front_numbers(fitness_points(session, population.values)) == 0).tolist():
        thread.evaluate(session.plain_objective, population.genes_of(row))
