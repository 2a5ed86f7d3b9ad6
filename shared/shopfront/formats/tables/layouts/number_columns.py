"""Tells columns of durations from those that number steps or machines, by their numbers alone."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import correlation, median

# So many columns of numbers may as well be a step, a machine and a duration.
FEW_COLUMNS = 3
# One machine is seldom slower than another by more than this factor throughout.
_WIDEST_SPREAD = 8
# A column of ids agrees with itself at least so many times as often as with the other columns.
_LEAST_SELF_AGREEMENT = 3
# Columns rise and fall together if so many rows correlate so well.
_LEAST_CORRELATED_ROWS = 5
_LEAST_CORRELATION = 0.9


class NumberColumns:
    """The numbers of some columns. Machines' durations are alike in kind, so a column that stands out is none."""

    def __init__(self, jobs: Sequence[str], columns: Sequence[Sequence[float | None]]) -> None:
        """`jobs` has each row's job. A column has None where its cell is no plain number."""
        self._jobs = jobs
        self._cells = columns
        self._numbers = [[number for number in column if number is not None] for column in columns]

    def has_ids(self, *, may_have_steps: bool) -> bool:
        """Whether a column seems to hold the numbers of machines, or of steps if the table `may_have_steps`."""
        if len(self._numbers) < 2 or self._rise_together():
            return False
        whole = [
            column
            for column, numbers in enumerate(self._numbers)
            if len(numbers) == len(self._jobs) and all(number.is_integer() for number in numbers)
        ]
        return any(self._numbers_machines(c) or (may_have_steps and self._numbers_steps(c)) for c in whole)

    def are_of_one_size(self) -> bool:
        """Whether the columns could count the same. The more columns, the less likely any other reading."""
        sizes = [median(positive) for numbers in self._numbers if (positive := list(filter(None, numbers)))]
        if len(self._jobs) < 2 or not sizes or self._rise_together():
            return True
        are_apart = max(min(numbers) for numbers in self._numbers if numbers) > min(
            max(numbers) for numbers in self._numbers if numbers
        )
        return not are_apart or max(sizes) <= min(sizes) * _WIDEST_SPREAD * (len(self._numbers) - 1) ** 2

    def _rise_together(self) -> bool:
        """Whether an operation that is long in one column is long in the next, as it is on any machine."""
        rows = {row for row in zip(*self._cells, strict=True) if None not in row}
        columns = list(zip(*rows, strict=True))
        if len(rows) < _LEAST_CORRELATED_ROWS or any(len(set(column)) < _LEAST_CORRELATED_ROWS for column in columns):
            return False
        return all(correlation(one, other) > _LEAST_CORRELATION for one, other in pairwise(columns))

    def _by_job(self, column: int) -> list[list[float]]:
        runs = groupby(zip(self._jobs, self._numbers[column], strict=False), key=lambda pair: pair[0])
        return [[number for _, number in run] for _, run in runs]

    def _numbers_steps(self, column: int) -> bool:
        """Whether a column counts up within each job, from the same start."""
        jobs = self._by_job(column)
        pairs = [pair for numbers in jobs for pair in pairwise(numbers)]
        rises = sum(earlier < later for earlier, later in pairs) > 1 and all(a <= b for a, b in pairs)
        return rises and len({numbers[0] for numbers in jobs}) == 1 and _counts(self._numbers[column])

    def _numbers_machines(self, column: int) -> bool:
        """Whether a column repeats a few numbers in a way that the others do not."""
        own = self._numbers[column]
        rest = [other for other in range(len(self._numbers)) if other != column]
        others = [number for other in rest for number in self._numbers[other]]
        if not others or len(set(own)) < 2:
            return False
        if self._is_visited_by_all(column):
            return not all(map(self._is_visited_by_all, rest))
        counts, other_counts = Counter(own), Counter(others)
        repeats = len(own) - len(counts)
        with_itself = sum(count * (count - 1) for count in counts.values()) / (len(own) * (len(own) - 1))
        with_others = sum(count * other_counts[number] for number, count in counts.items()) / (len(own) * len(others))
        stands_apart = with_itself > _LEAST_SELF_AGREEMENT * with_others
        lowest, highest = min(own), max(own)
        outside = sum(not lowest <= number <= highest for number in others) / len(others)
        if len(self._numbers) > FEW_COLUMNS:
            return repeats >= len(counts) and stands_apart and _counts(own)
        if _counts(own):
            return outside > (1 / 3 if repeats > 1 else 3 / 4)
        return stands_apart and (repeats >= len(counts) or (repeats > 0 and outside > 3 / 4))

    def _is_visited_by_all(self, column: int) -> bool:
        """Whether every job has each of a column's numbers once, as in a classic job shop."""
        jobs, count = self._by_job(column), len(set(self._numbers[column]))
        return len(jobs) > 1 and count > 1 and all(len(numbers) == len(set(numbers)) == count for numbers in jobs)


def _counts(numbers: Sequence[float]) -> bool:
    """Whether numbers count without a gap, as 1, 2, 3 and 101, 102 and 10, 20 do."""
    distinct = sorted(set(numbers))
    strides = {later - earlier for earlier, later in pairwise(distinct)}
    return (strides == {1} and distinct[0] % 100 <= 1) or (strides == {10} and distinct[0] == 10)
