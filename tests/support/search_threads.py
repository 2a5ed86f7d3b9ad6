from shopfront.shop.plan_builder import spell_out
from shopfront.shop.shop_builder import build_shop
from shopfront.verify.verifier import verify
from shopfront_solver.search.budget import Budget
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.session import Session


def thread_for(instance, criteria=("makespan",), iterations=0):
    """A thread that has its turn for good, in a search that ends only after so many iterations, if any."""
    shop = build_shop(instance)
    encoding = (SerialEncoding if shop.side_constraints else Encoding)(shop)
    session = Session(encoding, dict.fromkeys(criteria, -1e9), Budget(1e9, iterations), threads=1, seed=[1])
    session.turns._take(0)
    return SearchThread(session, 0)


def verdict_on(thread, found):
    """What the verifier says of a plan that an operator has returned."""
    encoding = thread.session.encoding
    thread.evaluate(thread.session.plain_objective, found.genes)
    return verify(encoding.shop, spell_out(encoding.shop, encoding.slots(thread.solution, found.genes)))
