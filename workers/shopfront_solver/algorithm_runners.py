"""What each algorithm's threads do. `shopfront.algorithms` is their registry."""

from collections.abc import Callable
from importlib import import_module

from shopfront.algorithms import PUBLISHED
from shopfront.v1.result_pb2 import StopReason
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver import published
from shopfront_solver.exact.prover import ProofAttempts, Prover, profits_from_proofs
from shopfront_solver.search.auto import Auto, front_strategies
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session
from shopfront_solver.search.strategies.delivery_first import delivery_strategies
from shopfront_solver.search.strategies.preferred_plan import needs_one_long_search, preference_strategies

ThreadBody = Callable[[SearchThread], None]

# Of the effort of `auto`: most of a small shop's front is found sooner than it is proved.
_PROVING_SHARE = 0.15
# Of the budget of `cp-sat`: a good hint is worth more to it than that time.
_HINTING_SHARE = 0.1


def auto(session: Session, options: SolveOptions) -> ThreadBody:
    if profits_from_proofs(session):
        # So small a shop has time for its whole front, which a proof needs.
        strategies = [*front_strategies(session), ProofAttempts(session, _PROVING_SHARE)]
    elif session.delivery and len(session.values) > 1:
        strategies = delivery_strategies(session, session.delivery)
    elif session.preference and needs_one_long_search(session):
        strategies = preference_strategies(session, session.preference)
    else:
        strategies = front_strategies(session)
    return Auto(session, strategies).search


def cp_sat(session: Session, options: SolveOptions) -> ThreadBody:
    """A short heuristic search for hints, then CP-SAT on all threads."""
    heuristic, budget = Auto(session, front_strategies(session)), session.budget
    # Several CP-SAT workers race each other, so only one can repeat exactly.
    prover = Prover(session, workers=1 if options.iteration_limit else session.threads)

    def search(thread: SearchThread) -> None:
        operators = heuristic.begin(thread)
        while (
            budget.fraction < _HINTING_SHARE and budget.iterations < 4 + session.problem.size and not budget.is_over()
        ):
            heuristic.step(operators)
        effort = min(budget.seconds / 4, 60.0) if len(session.values) > 1 else budget.seconds
        while thread.number == 0 and not budget.is_over():
            prover.attempt(thread, effort)
            effort *= 2
            if prover.is_spent:
                budget.stop(StopReason.STOP_REASON_COMPLETED)

    return search


def published_search(algorithm: str) -> Callable[[SearchThread, SolveOptions], None]:
    search: Callable[[SearchThread, SolveOptions], None] = import_module(
        f"{published.__name__}.{PUBLISHED[algorithm]}"
    ).search
    return search


def thread_body(session: Session, options: SolveOptions) -> ThreadBody:
    if options.algorithm in PUBLISHED:
        return lambda thread: published_search(options.algorithm)(thread, options)
    return {"auto": auto, "cp-sat": cp_sat}[options.algorithm](session, options)
