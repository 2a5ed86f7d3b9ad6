"""Which plans of a search under way go into a checkpoint or an island's post, and in what form."""

from collections.abc import Iterable

from shopfront.v1.store_pb2 import Sketches
from shopfront_solver.search.pareto_front import Member
from shopfront_solver.solver import Solver

# Of all the plans together, which keeps each write to Redis small.
_MOST_OPERATIONS = 100_000


def members_to_store(solver: Solver) -> list[Member]:
    """As much of the front as fits, but always each criterion's best."""
    fewest = len(solver.options.criteria) + 1
    return solver.leading(max(fewest, _MOST_OPERATIONS // len(solver.shop.operations)))


def stored_form(solver: Solver, members: Iterable[Member]) -> Sketches:
    """Only each operation's machine and start, which is enough to search on from."""
    return Sketches(plans=[solver.sketch(member.genes) for member in members])
