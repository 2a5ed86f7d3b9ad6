"""What to ask next, and which model to answer with, given a particle filter over RMP models."""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import nearest_ideal_first
from shopfront.preferences.answers import AskedPairs, Pair
from shopfront.preferences.learning.rmp_particle_filter import RmpParticleFilter
from shopfront.v1.preference_pb2 import RmpModel

# Every pair of so many plans is weighed as a question.
_CONTENDERS = 24
# What a particle still counts for, once a contender is among its best plans.
_COVERED_WEIGHT = 0.3
# Small enough that an answer's own entropy only breaks ties.
_TIE_WEIGHT = 0.01


def next_question(posterior: RmpParticleFilter, asked: AskedPairs) -> Pair | None:
    """The new pair whose answer tells most about which plan is best; on a tie, the one hardest to foresee."""
    pairs = [pair for pair in combinations(_contenders(posterior), 2) if frozenset(pair) not in asked]
    if not pairs:
        return None
    # A particle votes for the most widely favoured of its best plans, since finding any one of them is enough.
    most_favoured_first = np.argsort(-posterior.is_best.sum(axis=1), kind="stable")
    votes = posterior.is_best[most_favoured_first].argmax(axis=0)
    ballots = (votes[:, np.newaxis] == np.unique(votes)).astype(np.float32) / len(votes)
    first, second = posterior.values[np.transpose(pairs)]
    # The conditional entropy of the vote, given each pair's answer.
    entropy_left = np.zeros(len(pairs))
    for gives_answer in (first > second, first == second, first < second):
        joint = gives_answer.astype(np.float32) @ ballots
        entropy_left += _entropy(joint) - (1 + _TIE_WEIGHT) * _entropy(joint.sum(axis=1, keepdims=True))
    return pairs[int(entropy_left.argmin())]


def likeliest_model(posterior: RmpParticleFilter) -> RmpModel:
    """Of the particles that fit best, the simplest whose recommendation has the most support among all."""
    by_nearness = nearest_ideal_first(posterior.points)
    recommended = by_nearness[posterior.is_best[by_nearness].argmax(axis=0)]
    support = posterior.is_best.mean(axis=1)[recommended]
    particles = np.lexsort((posterior.profile_counts, -support, posterior.misfits))
    return posterior.model_of(int(particles[0]))


def _contenders(posterior: RmpParticleFilter) -> list[int]:
    """Plans that between them are the best of most particles, by a greedy cover."""
    is_best = posterior.is_best.astype(np.float32)
    weights = np.ones(is_best.shape[1], np.float32)
    contenders: list[int] = []
    for _ in range(min(_CONTENDERS, len(is_best))):
        support = is_best @ weights
        support[contenders] = -1
        chosen = int(support.argmax())
        contenders.append(chosen)
        weights[posterior.is_best[chosen]] *= _COVERED_WEIGHT
    return contenders


def _entropy(chances: NDArray[np.float32]) -> NDArray[np.float32]:
    """Of each row."""
    entropy: NDArray[np.float32] = -(chances * np.log(chances + 1e-12)).sum(axis=1)
    return entropy
