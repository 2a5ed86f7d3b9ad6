"""What the strategies that fill a front in share. Each of their steps starts from one of its plans."""

from shopfront_solver.search.strategies.strategy import Strategy

# A plan that has often been a start needs a longer search to give anything new.
_EFFORT_GROWTH = 0.7
_MOST_SLICES = 12.0


def growing_effort(first_slices: float, visits: int) -> float:
    """The slices for a search from a plan that has been a start so often."""
    effort: float = min(_MOST_SLICES, first_slices * visits**_EFFORT_GROWTH)
    return effort


class Refinement(Strategy):
    def is_due(self) -> bool:
        return len(self.session.front) > 0
