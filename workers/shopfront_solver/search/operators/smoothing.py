"""Runs annealing on a smoothed longest path."""

import math

import numpy as np

from shopfront_solver.kernels.arrays import CHOICES, Genes, Objective
from shopfront_solver.kernels.smoothing.annealing import LARGEST_EXPONENT, SWEEPS_A_ROUND, anneal_smoothly
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.scalarization import is_maximum
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate
from shopfront_solver.search.smoothing.graph_encoding import GraphEncoding, has_only_sequences

# Beyond this, one round of sweeps would hold up a cancel.
_MOST_OPERATIONS = 50_000
# In mean durations: the first softness and the last.
_SOFT, _SHARP = 0.3, 0.07
# The first temperature and the last, times the number of sequences.
_HOT, _COLD = 4.0, 0.6
# How much a longer mode counts beyond its paths, since it also takes room from other work.
_THRIFT = 0.5
# Over the last share of a run the temperature falls to 0. From an earlier one on, every plan is timed exactly.
_QUENCHING_SHARE, _WATCHED_FROM = 0.03, 0.6
# The paths' range from exp(-LARGEST_EXPONENT) up can be used nearly twice over.
_USABLE_RANGE = 1.7 * LARGEST_EXPONENT
# The moves that one slice tries, for about SLICE_SECONDS.
_MOVES_A_SLICE = 250_000


def smoothing_suits(encoding: Encoding, lead: int) -> bool:
    return is_maximum(lead) and encoding.problem.size <= _MOST_OPERATIONS and has_only_sequences(encoding)


def sweeps_a_slice(encoding: Encoding) -> int:
    """In a shop that smoothing suits."""
    pools, size = _graph_encoding(encoding).pools, encoding.problem.size
    moves_a_sweep = size * (pools.slot_count + (len(pools.options) > size))
    return SWEEPS_A_ROUND * max(1, _MOVES_A_SLICE // (SWEEPS_A_ROUND * moves_a_sweep))


def smoothed(thread: SearchThread, objective: Objective, genes: Genes, until: float, skip: float = 0.0) -> Candidate:
    """The plan with the shortest longest path on the way from a starting plan, until a share of the budget is used.

    `skip` is the share of the cooling that is left out, so that more of the starting plan survives.
    """
    session, problem = thread.session, thread.problem
    encoding = _graph_encoding(session.encoding)
    thread.evaluate(objective, genes)
    graph = encoding.new_graph(objective.terms["value"][0])
    best = encoding.load(graph, genes, thread.solution.steps)
    state, sequences = graph.state[0], encoding.pools.shared_sequences
    state["mode_tries"] = 1 + int(math.log2(len(graph.modes) / problem.size) / 2)
    sweeps, first_length = sweeps_a_slice(session.encoding), graph.forward.rows["time"].max()
    for progress in thread.progress_until(until):
        cooled = skip + (1 - skip) * progress
        sharpest = min(first_length, state["shortest"]) / _USABLE_RANGE
        state["softness"] = max(sharpest, problem.mean_duration * _SOFT * (_SHARP / _SOFT) ** cooled)
        state["temperature"] = _HOT * (_COLD / _HOT) ** cooled / sequences * min(1, (1 - cooled) / _QUENCHING_SHARE)
        state["thrift"] = _THRIFT / state["softness"] / sequences
        state["watches"] = cooled > _WATCHED_FROM
        thread.run(anneal_smoothly, graph, best, thread.rng, sweeps // SWEEPS_A_ROUND)
        session.budget.evaluations += sweeps * problem.size
    found = encoding.choices_and_order(best)
    if session.is_serial:
        found = thread.list_placement.retimed(objective, found, encoding.picks(best))
    return thread.evaluate(objective, found)


def smoothed_afresh(thread: SearchThread, objective: Objective, genes: Genes, until: float) -> Candidate:
    """As `smoothed`, from an order in which all jobs advance together. Sweeps are slow to get there by themselves."""
    paced = np.stack([genes[CHOICES], thread.session.encoding.features.paced_order])
    return smoothed(thread, objective, paced, until)


def _graph_encoding(encoding: Encoding) -> GraphEncoding:
    graph_encoding = GraphEncoding.of(encoding)
    assert graph_encoding is not None
    return graph_encoding
