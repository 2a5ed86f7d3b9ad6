"""Finds out how far calendars must be expanded."""

from shopfront.shop.model import Shop
from shopfront_solver.kernels import measures
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Session

# Calendars reach so many times as far as a dispatched plan, since the search also passes through worse ones.
_ROOM = 1.5


def encoding_of(shop: Shop, stretch: int = 1) -> Encoding:
    """The encoding whose kernels keep all the shop's rules."""
    return SerialEncoding(shop, stretch) if shop.side_constraints else Encoding(shop, stretch)


def encoding_with_room(shop: Shop) -> Encoding:
    """Encode a shop with its calendars expanded far enough.

    Workload alone cannot tell how long a plan is, since work may waste most of each window. A dispatched plan can.
    """
    stretch = 1
    while (encoding := encoding_of(shop, stretch)).reach < shop.horizon:
        session = Session(encoding, {"makespan": 0}, Budget(1, 0), threads=1, seed=[0])
        found = Operators(SearchThread(session, 0)).first_plan(session.plain_objective)
        if _ROOM * (found.values[measures.MAKESPAN] - shop.now) <= encoding.reach - shop.now:
            break
        stretch *= 4
    return encoding
