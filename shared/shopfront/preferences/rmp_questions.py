"""What to ask next, and which model to answer with, given a crowd of RMP models."""

from itertools import combinations

import numpy as np

from shopfront.fronts.pareto import nearest_ideal_first
from shopfront.preferences.rmp_crowd import Crowd
from shopfront.v1.preference_pb2 import RmpModel

_CONTENDERS = 24
_COVERED = 0.3  # what a model still counts for, once a contender is among its best plans
_TIE_BREAK = 0.01


def next_question(crowd: Crowd, asked: set[frozenset[int]]) -> tuple[int, int] | None:
    """The pair whose answer tells most about which plan is best; on a tie, the one hardest to foresee."""
    pairs = [pair for pair in combinations(_contenders(crowd), 2) if frozenset(pair) not in asked]
    if not pairs:
        return None
    # A model votes for the most widely favoured of its best plans, since finding any one of them is enough.
    votes = crowd.is_best[np.argsort(-crowd.is_best.sum(axis=1), kind="stable")].argmax(axis=0)
    ballots = (votes[:, np.newaxis] == np.unique(votes)).astype(np.float32) / len(votes)
    first, second = crowd.values[np.transpose(pairs)]
    doubt = np.zeros(len(pairs))
    for says in (first > second, first == second, first < second):
        joint = says.astype(np.float32) @ ballots
        doubt += _entropy(joint) - (1 + _TIE_BREAK) * _entropy(joint.sum(axis=1, keepdims=True))
    return pairs[int(doubt.argmin())]


def likeliest_model(crowd: Crowd) -> RmpModel:
    """Of the models that fit best, the simplest whose recommendation the crowd most believes in."""
    by_nearness = nearest_ideal_first(crowd.points)
    support = crowd.is_best.mean(axis=1)[by_nearness[crowd.is_best[by_nearness].argmax(axis=0)]]
    return crowd.member(int(np.lexsort((crowd.profile_counts, -support, crowd.misfits))[0]))


def _contenders(crowd: Crowd) -> list[int]:
    """Plans that between them are the best of most models."""
    is_best = crowd.is_best.astype(np.float32)
    contenders, counts_for = list[int](), np.ones(is_best.shape[1], np.float32)
    for _ in range(min(_CONTENDERS, len(is_best))):
        support = is_best @ counts_for
        support[contenders] = -1
        contenders.append(int(support.argmax()))
        counts_for[crowd.is_best[contenders[-1]]] *= _COVERED
    return contenders


def _entropy(chances: np.typing.NDArray[np.float32]) -> np.typing.NDArray[np.float32]:
    entropy: np.typing.NDArray[np.float32] = -(chances * np.log(chances + 1e-12)).sum(axis=1)
    return entropy
