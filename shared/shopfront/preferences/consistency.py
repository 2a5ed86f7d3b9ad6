"""How well graded judgments agree (Saaty, 1980), with Harker's (1987) treatment of pairs that were not judged."""

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import SCALE_STEPS, Comparisons, graded_answer
from shopfront.v1.preference_pb2 import Consistency

Rows = NDArray[np.intp]

# Saaty's own limit.
ACCEPTABLE_INDEX = 0.1
# A planner is asked to revise only a few judgments, and only those that are off by more than this ratio.
_MOST_DOUBTS = 3
_NOTABLE_RATIO = 1.5
# A smaller priority is rounding noise, and the far smaller offset only keeps its logarithm finite.
_LEAST_PRIORITY = 1e-9
_LOG_OFFSET = 1e-30


def priorities(matrix: Points) -> tuple[Points, float]:
    """The principal eigenvector, summing to 1, and its eigenvalue. A 0 in the matrix is a pair that was not judged."""
    values, vectors = np.linalg.eig(matrix + np.diag((matrix == 0).sum(axis=1)))
    vector = np.abs(vectors[:, values.real.argmax()].real)
    return vector / vector.sum(), float(values.real.max())


def _implied_judgments(first: Rows, second: Rows, stated: Points, counted: NDArray[np.bool_]) -> tuple[Points, float]:
    """Each judgment as the counted ones imply it, and their largest eigenvalue. Judgments are logarithms of ratios."""
    size = max(first.max(), second.max()) + 1
    sums, counts = np.zeros((size, size)), np.eye(size)
    # A pair that was judged more than once gets the geometric mean.
    for rows, columns, logs in ((first, second, stated), (second, first, -stated)):
        np.add.at(sums, (rows, columns), logs * counted)
        np.add.at(counts, (rows, columns), counted)
    weights, eigenvalue = priorities(np.exp(sums / np.maximum(counts, 1)) * (counts > 0))
    implied = np.log(weights[first] + _LOG_OFFSET) - np.log(weights[second] + _LOG_OFFSET)
    # Alternatives that no judgment connects to the least consistent ones get no weight, and raise no doubt.
    is_connected = np.minimum(weights[first], weights[second]) > _LEAST_PRIORITY
    return np.where(is_connected, implied, stated), eigenvalue


def consistency_of(judgments: Comparisons) -> Consistency:
    """Saaty's consistency index, and the judgments most worth revising, each with what the others suggest."""
    judged, rows = np.unique([judgments.first, judgments.second], return_inverse=True)
    if len(judged) < 3:
        return Consistency(acceptable=True)
    first, second = rows.reshape(2, -1)
    stated = np.log(judgments.strength.astype(float)) * judgments.sign
    implied, eigenvalue = _implied_judgments(first, second, stated, counted=np.ones(len(stated), bool))
    index = max(0.0, round((eigenvalue - len(judged)) / (len(judged) - 1), 9))
    consistency = Consistency(index=index, acceptable=index <= ACCEPTABLE_INDEX)
    errors = np.abs(stated - implied)
    for number in np.argsort(-errors, kind="stable")[:_MOST_DOUBTS].tolist():
        if index > 0 and errors[number] > np.log(_NOTABLE_RATIO):
            by_others, _ = _implied_judgments(first, second, stated, counted=np.arange(len(stated)) != number)
            lead = np.sign(by_others[number]) * np.expm1(abs(by_others[number])) / SCALE_STEPS
            suggested = graded_answer(int(judgments.first[number]), int(judgments.second[number]), lead)
            consistency.doubts.add(judgment=number, suggested=suggested)
    return consistency
