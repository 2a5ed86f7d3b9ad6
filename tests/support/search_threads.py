from shopfront.shop.shop_builder import build_shop
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Session


def thread_for(instance, criteria=("makespan",)):
    """A thread that has its turn for good, in a search that never ends by itself."""
    session = Session(
        Encoding(build_shop(instance)), dict.fromkeys(criteria, -1e9), Budget(1e9, 0), threads=1, seed=[1]
    )
    session.turns._take(0)
    return SearchThread(session, 0)
