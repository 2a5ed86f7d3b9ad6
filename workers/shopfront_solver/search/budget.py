"""The stopping criteria of a search: its time limit, its iteration limit, a proof or a cancel."""

import time

from shopfront.v1.result_pb2 import Effort, StopReason

_UNHURRIED = (StopReason.STOP_REASON_UNSPECIFIED, StopReason.STOP_REASON_ITERATION_LIMIT)


class SearchOver(Exception):  # noqa: N818
    """Unwinds a thread's strategy once the search has ended."""


class Budget:
    """The limits of one search, and the work done so far.

    With an iteration limit, `fraction` ignores the clock, so that no choice depends on the machine's speed.
    """

    def __init__(self, seconds: float, iteration_limit: int, spent: Effort | None = None) -> None:
        self.seconds = seconds
        self.iteration_limit = iteration_limit
        spent = spent or Effort()
        self.iterations = spent.iterations
        self.evaluations = spent.evaluations
        self.stop_reason = StopReason.STOP_REASON_UNSPECIFIED
        self._began = time.monotonic() - spent.search_duration.ToMilliseconds() / 1000

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def fraction(self) -> float:
        """The share of the budget that is used, from 0 to 1."""
        used = self.iterations / self.iteration_limit if self.iteration_limit else self.elapsed / self.seconds
        return min(1.0, used)

    def stop(self, reason: StopReason.ValueType) -> None:
        self.stop_reason = self.stop_reason or reason

    def is_cut_short(self) -> bool:
        """For work within an iteration, which another thread's count of iterations must not disturb."""
        return self.elapsed >= self.seconds or self.stop_reason not in _UNHURRIED

    def raise_if_cut_short(self) -> None:
        if self.is_cut_short():
            raise SearchOver

    def is_over(self) -> bool:
        """Whether the search must end. Notes the reason if a limit has just been reached."""
        if self.iteration_limit and self.iterations >= self.iteration_limit:
            self.stop(StopReason.STOP_REASON_ITERATION_LIMIT)
        elif self.elapsed >= self.seconds:
            self.stop(StopReason.STOP_REASON_TIME_LIMIT)
        return bool(self.stop_reason)
