"""Finds out how far calendars must be expanded."""

from shopfront.shop.model import Shop
from shopfront_solver.kernels import cells as at
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.rules import Dispatching, usual_rule
from shopfront_solver.search.session import Lane, Session

_ROOM = 1.5


def roomy_encoding(shop: Shop) -> Encoding:
    """Workload alone cannot tell how long a plan is, since work may waste most of each window. A trial plan can."""
    stretch = 1
    while (encoding := Encoding(shop, stretch)).reach < shop.horizon:
        trial = Session(encoding, {"makespan": 0}, Budget(1, 0), threads=1, seed=[0])
        found = Dispatching(Lane(trial, 0)).at_once(trial.plain_goal, usual_rule(at.MAKESPAN))
        if _ROOM * (found.values[at.MAKESPAN] - shop.now) <= encoding.reach - shop.now:
            break
        stretch *= 4
    return encoding
