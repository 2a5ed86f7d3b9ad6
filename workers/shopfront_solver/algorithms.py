"""What each algorithm's threads do. `shopfront.algorithms` is their registry."""

from collections.abc import Callable
from importlib import import_module

from shopfront.algorithms import PUBLISHED
from shopfront.v1.result_pb2 import StopReason
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver import published
from shopfront_solver.exact.proving import Prover, Proving, profits_from_proofs
from shopfront_solver.search.auto import Auto, front_pursuits
from shopfront_solver.search.delivery import delivery_pursuits
from shopfront_solver.search.session import Lane, Session

ThreadBody = Callable[[Lane], None]

_PROVING_SHARE = 0.15
_HINTING_SHARE = 0.1


def auto(session: Session, options: SolveOptions) -> ThreadBody:
    if profits_from_proofs(session):
        # So small a shop has time for its whole front, which a proof needs.
        pursuits = [*front_pursuits(session), Proving(session, _PROVING_SHARE)]
    elif session.delivery and len(session.values) > 1:
        pursuits = delivery_pursuits(session, session.delivery)
    else:
        pursuits = front_pursuits(session)
    return Auto(session, pursuits).search


def cp_sat(session: Session, options: SolveOptions) -> ThreadBody:
    """A short heuristic search for hints, then CP-SAT on all threads."""
    heuristic, budget = Auto(session, front_pursuits(session)), session.budget
    # Several CP-SAT workers race each other, so only one can repeat exactly.
    prover = Prover(session, workers=1 if options.iteration_limit else session.threads)

    def search(lane: Lane) -> None:
        tools = heuristic.begin(lane)
        while (
            budget.fraction < _HINTING_SHARE and budget.iterations < 4 + session.problem.size and not budget.is_over()
        ):
            heuristic.step(tools)
        effort = min(budget.seconds / 4, 60.0) if len(session.values) > 1 else budget.seconds
        while lane.number == 0 and not budget.is_over():
            prover.attempt(lane, effort)
            effort *= 2
            if prover.is_spent:
                budget.stop(StopReason.STOP_REASON_COMPLETED)

    return search


def published_search(algorithm: str) -> Callable[[Lane, SolveOptions], None]:
    search: Callable[[Lane, SolveOptions], None] = import_module(f"{published.__name__}.{PUBLISHED[algorithm]}").search
    return search


def thread_body(session: Session, options: SolveOptions) -> ThreadBody:
    if options.algorithm in PUBLISHED:
        return lambda lane: published_search(options.algorithm)(lane, options)
    return {"auto": auto, "cp-sat": cp_sat}[options.algorithm](session, options)
