"""What every strategy does."""

from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate, Session


class Strategy:
    """A line of search that all threads share and that advances in steps."""

    keeps_its_share = False  # even while it does not advance the front

    def __init__(self, session: Session, share: float) -> None:
        self.session = session
        self.share = share  # of the effort, before gains are known

    def is_due(self) -> bool:
        """Whether it has anything to do just now."""
        return True

    def step(self, operators: Operators) -> None:
        """Search for a while, on the thread that owns the operators."""
        raise NotImplementedError

    def adopt(self, thread: SearchThread, found: Candidate) -> None:
        """Take note of a plan from outside, which the thread holds."""
