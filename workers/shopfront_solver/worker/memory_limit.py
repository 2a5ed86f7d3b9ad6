"""Keeps a run within its worker's memory, whatever `threads` and `max_plans` it asks for.

A worker that is killed for memory takes two more with it before the run fails, so a run gets less than it asked for
instead, and a notice. The estimates are about twice what was measured on shops of 200 to 20,000 operations.
"""

from shopfront.memory import resident_memory
from shopfront.shop.model import Shop
from shopfront.v1.result_pb2 import StopReason
from shopfront.v1.run_pb2 import SolveOptions
from shopfront_solver.cores import usable_cores
from shopfront_solver.solver import Solver

_BYTES_AN_OPTION = 250  # in the arrays that all threads share
_BYTES_A_THREAD = 2**20
_THREAD_BYTES_AN_OPERATION = 600
_THREAD_BYTES_A_GENE = 32  # for each member of a population
_EXACT_THREAD_BYTES_AN_OPTION = 1500
_BYTES_A_PLACED_OPERATION = 600
# A plan's ids are copied when it is spelled out, serialized and sent.
_COPIES_OF_AN_ID = 4
# Of what is free when the search begins.
_THREADS_SHARE = 0.5
_PLANS_SHARE = 0.3
# Of the limit. The rest is for the worker's parent process, and for what grows between two looks.
_USABLE_SHARE = 0.85


class MemoryLimit:
    """The limit for one search. `notices` say what it has changed."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._usable = _USABLE_SHARE * limit
        self._result_bytes = 0
        self.notices: list[str] = []

    def fit(self, options: SolveOptions, shop: Shop) -> None:
        """Lower `threads` and `max_plans` to what there is room for, but not below 1."""
        option_count = sum(len(operation.options) for operation in shop.operations)
        free = self._usable - resident_memory() - _BYTES_AN_OPTION * option_count
        threads = max(1, int(_THREADS_SHARE * free / _thread_bytes(options, len(shop.operations), option_count)))
        if threads < (asked := options.threads or usable_cores()):
            options.threads = threads
            self._note(f"The search used {threads} of {asked} threads")
        plan_bytes = _plan_bytes(shop)
        plans = max(1, int(_PLANS_SHARE * free / plan_bytes))
        if plans < options.max_plans:
            self._note(f"The result has at most {plans:,} plans, not {options.max_plans:,}")
            options.max_plans = plans
        self._result_bytes = options.max_plans * plan_bytes

    def stop_if_reached(self, solver: Solver) -> None:
        """End a search that has outgrown the estimates, while there is still room for its result."""
        is_reached = resident_memory() + self._result_bytes > self._usable
        if is_reached and len(solver.session.front) and not solver.budget.is_over():
            solver.budget.stop(StopReason.STOP_REASON_COMPLETED)
            self._note("The search ended early")

    def _note(self, what: str) -> None:
        self.notices.append(f"{what}, to stay within the worker's {self._limit // 2**20:,} MiB of memory.")


def _thread_bytes(options: SolveOptions, operation_count: int, option_count: int) -> int:
    method = options.WhichOneof("parameters")
    population: int = getattr(getattr(options, method), "population", 0) if method else 0
    size = _BYTES_A_THREAD + (_THREAD_BYTES_AN_OPERATION + _THREAD_BYTES_A_GENE * population) * operation_count
    return size + (_EXACT_THREAD_BYTES_AN_OPTION * option_count if options.algorithm == "cp-sat" else 0)


def _plan_bytes(shop: Shop) -> int:
    longest_machine = max(len(machine.id) for machine in shop.machines)
    ids = sum(len(shop.jobs[each.job].id) + len(each.id) + longest_machine for each in shop.operations)
    return _BYTES_A_PLACED_OPERATION * len(shop.operations) + _COPIES_OF_AN_ID * ids
