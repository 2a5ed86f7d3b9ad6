"""What dispatching rules know of each option."""

from functools import cached_property

import numpy as np

from shopfront_solver.kernels.arrays import NEVER, NONE, Floats, Indices, Integers, Problem, Solution

CONGESTION_LEFT, DEARNESS, MACHINE_CHANGE = 3, 7, 8


class Features:
    """The columns of `table` follow the first fields of a Rule. Only the expected queueing is learned."""

    def __init__(self, problem: Problem, reach: int) -> None:
        self.problem, options, size = problem, problem.options, problem.size
        specs, self.owners = problem.operations[:size], options["operation"].astype(np.intp)
        self._firsts = specs["first_option"].astype(np.intp)
        self._counts = np.diff(self._firsts, append=len(options))
        self.links = [
            (row, int(successor))
            for row, (first, more, end) in enumerate(specs[["successor", "more_successors", "end_links"]].tolist())
            for successor in ([first, *problem.links[more:end]] if end > more else [first])
            if successor < size
        ][::-1]
        jobs, unit = problem.jobs[specs["job"]], problem.mean_duration
        self.durations = self._mean(options["duration"])
        self.work_left = self._downstream(self.durations + specs["lag"])
        has_due = jobs["due"] != NEVER
        latest_due = jobs["due"][has_due].max(initial=0) + self.work_left.max()
        # A part is due when the assembly that needs it is.
        self.due = -self._downstream(np.zeros(size), -np.where(has_due, jobs["due"], latest_due).astype(float))
        self.weights = weights = self._downstream(np.zeros(size), jobs["weight"])

        extra_cost = options["cost"] - np.minimum.reduceat(options["cost"], self._firsts)[self.owners]
        self.table = np.column_stack(
            [
                -np.log(weights + 1e-3 * weights.max() + 1e-9)[self.owners],
                np.log(options["duration"] / unit + 0.05),
                np.log(self.work_left / unit + 0.05)[self.owners],
                np.log(self.work_left / unit + 0.05)[self.owners],
                self.work_left[self.owners] / unit,
                self.due[self.owners] / unit,
                (options["duration"] - options["duration"][self._firsts][self.owners]) / unit,
                extra_cost / (options["cost"].mean() or 1.0),
                options["changes_machine"],
            ]
        )
        self.queues_left = np.zeros(size)
        self.hard_start = self._hard_starts(reach)
        self.pins, self.first_pins = _book_pins(problem)

    @cached_property
    def depths(self) -> Integers:
        """How many operations precede each along its longest chain: in a plain routing, its index."""
        depths = [0] * self.problem.size
        for row, successor in reversed(self.links):
            depths[successor] = max(depths[successor], depths[row] + 1)
        return np.array(depths)

    @cached_property
    def paced_order(self) -> Indices:
        """The operations by the share of their longest chain that lies before them: all jobs advance together."""
        own = (self.durations + self.problem.operations["lag"][: self.problem.size]).tolist()
        before = [0.0] * len(own)
        for row, successor in reversed(self.links):
            before[successor] = max(before[successor], before[row] + own[row])
        odds = (np.array(before) + self.problem.mean_duration) / (self.work_left + self.problem.mean_duration)
        return np.argsort(odds, kind="stable").astype(np.uint32)

    def _mean(self, of_options: Floats) -> Floats:
        mean: Floats = np.add.reduceat(of_options.astype(float), self._firsts) / self._counts
        return mean

    def _downstream(self, own: Floats, at_least: Floats | None = None) -> Floats:
        """For each operation, its own amount plus the largest such sum among its successors."""
        amounts, sums = own.tolist(), (own if at_least is None else at_least).tolist()
        for row, successor in self.links:
            sums[row] = max(sums[row], amounts[row] + sums[successor])
        return np.array(sums)

    def _hard_starts(self, reach: int) -> Floats | None:
        """When each operation must start for the pins and deadlines behind it."""
        problem = self.problem
        specs = problem.operations[: problem.size]
        deadlines = problem.jobs["deadline"][specs["job"]]
        pins = np.where(specs["latest_start"] == NEVER, np.inf, specs["latest_start"])
        limits = np.minimum(pins, np.where(deadlines < reach, deadlines - self.durations, np.inf))
        if np.isinf(limits).all():
            return None
        return -self._downstream(self.durations + specs["lag"], -limits)

    def learn_queues(self, solution: Solution) -> None:
        """Take each machine's mean queueing time from a plan. Arrays are replaced, so shallow copies keep theirs."""
        problem, steps = self.problem, solution.steps
        specs, own = problem.operations[: problem.size], steps[: problem.size]
        ready = np.maximum(specs["release"], steps["end"][specs["predecessor"]].astype(np.int64) + specs["wait"])
        count = len(problem.machines)
        waits = np.bincount(own["machine"], own["start"] - ready, count) / (
            np.bincount(own["machine"], None, count) + 1
        )
        expected = self._mean(waits[problem.options["machine"]])
        self.queues_left = self._downstream(expected) - expected
        congestion = self._downstream(self.durations * (0.05 + expected / max(1.0, expected.mean())))
        self.table = self.table.copy()
        self.table[:, CONGESTION_LEFT] = np.log(congestion / problem.mean_duration + 0.01)[self.owners]


def _book_pins(problem: Problem) -> tuple[Integers, Integers]:
    """Give each pinned start a machine on which it clashes with no earlier one, where there is one."""
    specs = problem.operations[: problem.size]
    booked: list[list[int]] = [[] for _ in problem.machines]
    free = [-NEVER] * len(booked)
    pinned = specs[specs["latest_start"] != NEVER]
    for start, first, end in sorted(pinned[["latest_start", "first_option", "end_option"]].tolist()):
        options = problem.options[first:end]
        number = next((n for n, machine in enumerate(options["machine"]) if free[machine] <= start), 0)
        booked[options["machine"][number]].append(first + number)
        free[options["machine"][number]] = start + int(options["duration"][number])
    firsts = np.cumsum([0, *(len(options) + 1 for options in booked)])
    return np.array([option for options in booked for option in (*options, NONE)]), firsts
