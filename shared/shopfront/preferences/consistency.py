"""How well graded judgments agree (Saaty, 1980), with Harker's (1987) treatment of pairs that were not judged."""

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points
from shopfront.preferences.answers import Comparisons, graded_answer
from shopfront.v1.preference_pb2 import Consistency

Places = NDArray[np.intp]

_ACCEPTABLE = 0.1
_MOST_DOUBTS = 3
_NOTABLE_RATIO = 1.5


def priorities(matrix: Points) -> tuple[Points, float]:
    """The principal eigenvector, summing to 1, and its eigenvalue. A 0 in the matrix is a pair that was not judged."""
    values, vectors = np.linalg.eig(matrix + np.diag((matrix == 0).sum(axis=1)))
    vector = np.abs(vectors[:, values.real.argmax()].real)
    return vector / vector.sum(), float(values.real.max())


def _implied(first: Places, second: Places, stated: Points, counted: NDArray[np.bool_]) -> tuple[Points, float]:
    """The logarithm of each judgment as the counted ones imply it, and their largest eigenvalue."""
    count = max(first.max(), second.max()) + 1
    sums, times = np.zeros((count, count)), np.eye(count)
    # A pair that was judged more than once gets the geometric mean.
    for rows, columns, logs in ((first, second, stated), (second, first, -stated)):
        np.add.at(sums, (rows, columns), logs * counted)
        np.add.at(times, (rows, columns), counted)
    weights, largest = priorities(np.exp(sums / np.maximum(times, 1)) * (times > 0))
    # Alternatives that no judgment connects to the least consistent ones get no weight, and raise no doubt.
    connected = np.minimum(weights[first], weights[second]) > 1e-9
    return np.where(connected, np.log(weights[first] + 1e-30) - np.log(weights[second] + 1e-30), stated), largest


def consistency_of(judgments: Comparisons) -> Consistency:
    judged, places = np.unique([judgments.first, judgments.second], return_inverse=True)
    if len(judged) < 3:
        return Consistency(acceptable=True)
    (first, second), stated = places.reshape(2, -1), np.log(judgments.strength.astype(float)) * judgments.sign
    implied, largest = _implied(first, second, stated, np.ones(len(stated), bool))
    index = max(0.0, round((largest - len(judged)) / (len(judged) - 1), 9))
    consistency = Consistency(index=index, acceptable=index <= _ACCEPTABLE)
    for number in np.argsort(-np.abs(stated - implied), kind="stable")[:_MOST_DOUBTS].tolist():
        if index > 0 and abs(stated[number] - implied[number]) > np.log(_NOTABLE_RATIO):
            by_others = _implied(first, second, stated, np.arange(len(stated)) != number)[0][number]
            lead = np.sign(by_others) * np.expm1(abs(by_others)) / 8
            suggested = graded_answer(int(judgments.first[number]), int(judgments.second[number]), lead)
            consistency.doubts.add(judgment=number, suggested=suggested)
    return consistency
