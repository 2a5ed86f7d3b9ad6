"""Points in time of a CP-SAT model, and where they lie in some open hours."""

from ortools.sat.python import cp_model

from shopfront.shop.calendars import Span
from shopfront.shop.open_hours import OpenHours

Expression = cp_model.LinearExprT
Variable = cp_model.IntVar


class Timeline:
    """From `now` to a horizon. A point's open time is `now` plus the open units since then.

    Each constraint holds only if the flag `when` is true.
    """

    def __init__(self, model: cp_model.CpModel, now: int, horizon: int) -> None:
        self.model = model
        self.now = now
        self.horizon = horizon
        self._earliest: dict[int, int] = {}  # of each point, by its variable's index
        self._open_times: dict[tuple[int, OpenHours, int], Variable] = {}
        self._clamped: dict[tuple[int, Span], Variable] = {}

    def new_point(self, earliest: int, latest: int | None = None) -> Variable:
        point = self.model.new_int_var(earliest, self.horizon if latest is None else latest, "")
        self._earliest[point.index] = earliest
        return point

    def earliest(self, point: Variable) -> int:
        return self._earliest[point.index]

    def new_interval(self, start: Variable, end: Variable, when: Variable, least: int = 0) -> cp_model.IntervalVar:
        """An interval whose length is not known, but for its least."""
        length = self.model.new_int_var(least, max(least, self.horizon - self.now), "")
        return self.model.new_optional_interval_var(start, length, end, when, "")

    def open_time(self, point: Variable, hours: OpenHours, when: Variable, *, is_end: bool = False) -> Variable:
        """The open time of a point that begins an open unit, or that ends one."""
        if hours.always_open:
            return point
        key = (point.index, hours, when.index)
        if key not in self._open_times:
            self._open_times[key] = self.new_point(self.now)
            self.tie(point, self._open_times[key], hours, when, is_end=is_end)
        return self._open_times[key]

    def tie(self, point: Variable, open_time: Expression, hours: OpenHours, when: Variable, *, is_end: bool) -> None:
        """The point begins or ends an open unit, and has that open time."""
        model = self.model
        if hours.always_open:
            model.add(point == open_time).only_enforce_if(when)
            return
        flags = []  # one for each window
        open_so_far = self.now
        for opens, closes in hours.windows(self.now, self.horizon):
            closed_so_far = opens - open_so_far
            open_so_far += closes - opens
            first, last = (opens + 1, closes) if is_end else (opens, closes - 1)
            if last >= self.earliest(point):
                is_here = model.new_bool_var("")
                model.add_linear_constraint(point, first, last).only_enforce_if(is_here)
                model.add(point == open_time + closed_so_far).only_enforce_if(is_here)
                flags.append(is_here)
        model.add_exactly_one([*flags, ~when])

    def keep_unbroken(self, start: Variable, length: int, hours: OpenHours, when: Variable) -> None:
        """The hours stay open for so long from the start."""
        if not hours.always_open:
            windows = hours.windows(self.now, self.horizon)
            starts = [[opens, closes - length] for opens, closes in windows if closes - opens >= length]
            domain = cp_model.Domain.from_intervals(starts)
            self.model.add_linear_expression_in_domain(start, domain).only_enforce_if(when)

    def clamped(self, point: Variable, span: Span) -> Variable:
        """The point of a span that is nearest to a point."""
        key = (point.index, span)
        if key not in self._clamped:
            first, last = span
            raised = self.new_point(first)
            self.model.add_max_equality(raised, [point, first])
            self._clamped[key] = self.new_point(first, last)
            self.model.add_min_equality(self._clamped[key], [raised, last])
        return self._clamped[key]
