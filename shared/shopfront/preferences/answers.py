"""A planner's answers: validation, and their form as arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.errors import Faults
from shopfront.fronts.pareto import Points
from shopfront.v1.preference_pb2 import Answer, Choice

MAX_ANSWERS = 800
_USUAL_STRENGTH = 3
_SIGNS = {Choice.CHOICE_FIRST: 1, Choice.CHOICE_SECOND: -1, Choice.CHOICE_EQUAL: 0}


class Comparisons(NamedTuple):
    first: NDArray[np.intp]
    second: NDArray[np.intp]
    sign: NDArray[np.intp]  # 1 where the first is better
    strength: NDArray[np.intp]

    @property
    def leads(self) -> Points:
        """Judgments from -1 (the second, extremely) to 1: the inverse of Shimizu and Tanaka's equation 7."""
        return self.sign * (self.strength - 1) / 8


def comparisons_of(answers: Sequence[Answer], alternatives: int, path: str, faults: Faults) -> Comparisons:
    if len(answers) > MAX_ANSWERS:
        faults.add(path, f"{len(answers):,} answers are more than the limit of {MAX_ANSWERS}.")
    for index, answer in enumerate(answers[:MAX_ANSWERS]):
        if (
            not (0 <= answer.first < alternatives and 0 <= answer.second < alternatives)
            or answer.first == answer.second
        ):
            cause = f"{answer.first} and {answer.second} are not two different indices from 0 to {alternatives - 1}."
            faults.add(f"{path}[{index}]", cause)
        check_judgment(answer.choice, answer.strength, f"{path}[{index}].", faults)
    faults.raise_any()
    rows = [(a.first, a.second, _SIGNS[a.choice], a.strength or _USUAL_STRENGTH) for a in answers]
    return Comparisons(*np.array(rows, np.intp).reshape(-1, 4).T)


def check_judgment(choice: Choice.ValueType, strength: int, prefix: str, faults: Faults) -> None:
    if choice not in _SIGNS:
        faults.add(f"{prefix}choice", "choose CHOICE_FIRST, CHOICE_SECOND or CHOICE_EQUAL.")
    if not 0 <= strength <= 9:
        faults.add(f"{prefix}strength", f"{strength} is not on the scale from 1 to 9.")


def graded_answer(first: int, second: int, lead: float) -> Answer:
    """The judgment for a lead from -1 to 1, by equation 7."""
    strength = min(9, 1 + int(8 * abs(lead) + 0.5))
    choice = Choice.CHOICE_EQUAL if strength == 1 else Choice.CHOICE_FIRST if lead > 0 else Choice.CHOICE_SECOND
    return Answer(first=first, second=second, choice=choice, strength=strength)
