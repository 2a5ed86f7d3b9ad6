"""A planner's answers, which are pairwise comparisons: their validation, and their form as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.errors import Faults
from shopfront.fronts.pareto import Points
from shopfront.v1.preference_pb2 import Answer, Choice

MAX_ANSWERS = 800
# Saaty's scale runs from 1, equal, to 9, extremely better. An answer without a strength is "moderately better".
MAX_STRENGTH = 9
SCALE_STEPS = MAX_STRENGTH - 1
_DEFAULT_STRENGTH = 3
_SIGNS = {Choice.CHOICE_FIRST: 1, Choice.CHOICE_SECOND: -1, Choice.CHOICE_EQUAL: 0}

Pair = tuple[int, int]
AskedPairs = set[frozenset[int]]


class Comparisons(NamedTuple):
    """Answers as columns. `first` and `second` are rows of a table of alternatives."""

    first: NDArray[np.intp]
    second: NDArray[np.intp]
    sign: NDArray[np.intp]  # 1 where the first is better, -1 where the second is, and 0 where they are equal
    strength: NDArray[np.intp]

    @property
    def leads(self) -> Points:
        """Judgments from -1 (the second, extremely) to 1: the inverse of Shimizu and Tanaka's equation 7."""
        return self.sign * (self.strength - 1) / SCALE_STEPS

    @property
    def compared_rows(self) -> NDArray[np.intp]:
        """The rows that any answer names, in ascending order."""
        return np.union1d(self.first, self.second)

    def asked_pairs(self) -> AskedPairs:
        return set(map(frozenset, zip(self.first.tolist(), self.second.tolist(), strict=True)))


def comparisons_of(answers: Sequence[Answer], alternative_count: int, path: str, faults: Faults) -> Comparisons:
    """Check answers and turn them into columns. Raises if `faults` then holds any, even from before."""
    if len(answers) > MAX_ANSWERS:
        faults.add(path, f"{len(answers):,} answers are more than the limit of {MAX_ANSWERS}.")
    last = alternative_count - 1
    for index, answer in enumerate(answers[:MAX_ANSWERS]):
        first, second = answer.first, answer.second
        if first == second or not (0 <= first <= last and 0 <= second <= last):
            faults.add(f"{path}[{index}]", f"{first} and {second} are not two different indices from 0 to {last}.")
        check_judgment(answer.choice, answer.strength, f"{path}[{index}].", faults)
    faults.raise_any()
    rows = [(each.first, each.second, _SIGNS[each.choice], each.strength or _DEFAULT_STRENGTH) for each in answers]
    return Comparisons(*np.array(rows, np.intp).reshape(-1, len(Comparisons._fields)).T)


def check_judgment(choice: Choice.ValueType, strength: int, prefix: str, faults: Faults) -> None:
    """Add what is wrong with a choice and its strength to `faults`, with `prefix` before the field's name."""
    if choice not in _SIGNS:
        faults.add(f"{prefix}choice", "choose CHOICE_FIRST, CHOICE_SECOND or CHOICE_EQUAL.")
    if not 0 <= strength <= MAX_STRENGTH:
        faults.add(f"{prefix}strength", f"{strength} is not on the scale from 1 to {MAX_STRENGTH}.")


def graded_answer(first: int, second: int, lead: float) -> Answer:
    """The answer for the first alternative's lead over the second, from -1 to 1, by equation 7."""
    strength = min(MAX_STRENGTH, 1 + int(SCALE_STEPS * abs(lead) + 0.5))
    if strength == 1:
        choice = Choice.CHOICE_EQUAL
    elif lead > 0:
        choice = Choice.CHOICE_FIRST
    else:
        choice = Choice.CHOICE_SECOND
    return Answer(first=first, second=second, choice=choice, strength=strength)
