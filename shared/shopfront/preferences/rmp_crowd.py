"""A crowd of RMP models that fit a planner's answers: a sample of the posterior, by sequential Monte Carlo.

It allows for slips, and is quick enough for a dialogue, which an exact fit for each candidate question would not be.
Every array has the models on its last axis and holds small integers, which numpy handles many at a time.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points, nearest_ideal_first, scaled
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.inference import MOST_PROFILES
from shopfront.v1.preference_pb2 import RmpModel

_LARGEST_CROWD, _SMALLEST_CROWD = 2000, 200
_WORK = 50_000_000  # models times criteria times comparisons, for about half a second
_STAGES, _MOVES = 15, 12
_SLIP = 0.03  # the odds of a wrong answer
_REDRAWN = 30  # of 256 numbers, in one move
_PROFILE_COUNTS = np.array([1, 2, 3, 3, 4, 4, 5, 5, 5], np.int8)
_STEPS = 2**15
_DEMANDING_SHARE = 0.4
# Five reached weights, as digits to this base, fit a double exactly.
_BASE = 1024.0


class _Draws(NamedTuple):
    """Independent random numbers that make up models. Any of them can be drawn afresh."""

    levels: NDArray[np.int16]  # profile, criterion, model; the laxest of each criterion are the first profile's
    importances: NDArray[np.float32]  # criterion, model
    turns: NDArray[np.float32]  # profile, model; the least is consulted first
    profile_count: NDArray[np.int8]  # how many are consulted at all

    def taken(self, models: NDArray[np.intp]) -> "_Draws":
        return _Draws._make(np.take(part, models, axis=-1) for part in self)

    def replaced(self, masks: Iterable[NDArray[np.bool_]], others: "_Draws") -> "_Draws":
        parts: Iterable[tuple[Any, Any, Any]] = zip(masks, others, self, strict=False)
        return _Draws._make(np.where(*part) for part in parts)


class _Models:
    def __init__(self, draws: _Draws) -> None:
        self.draws = draws
        shares = draws.importances / draws.importances.sum(axis=0)
        self.weights = (shares * (_BASE - 1 - len(shares))).astype(np.int16) + 1
        self.positions = _count(draws.turns[:, np.newaxis] > draws.turns, axis=1)
        self.is_consulted = self.positions < draws.profile_count

    def reached_weights(self, places: NDArray[np.int16]) -> list[NDArray[np.int16]]:
        """For each profile, by point and model. Counting the levels that a value reaches spares sorting them."""
        reached = _count(places[:, :, np.newaxis] <= self.draws.levels[:, :, np.newaxis], axis=0)
        weights = self.weights[:, np.newaxis]
        return [((reached > profile) * weights).sum(axis=0, dtype=np.int16) for profile in range(MOST_PROFILES)]

    def misfits(self, places: NDArray[np.int16], answers: Comparisons) -> NDArray[np.int8]:
        count = len(answers.sign)
        # Each profile's say outweighs those of all the later ones.
        says = (np.int8(1 << MOST_PROFILES - 1) >> self.positions) * self.is_consulted
        reached = self.reached_weights(places[:, np.concatenate([answers.first, answers.second])])
        votes = sum(_sign(weights[:count] - weights[count:]) * say for weights, say in zip(reached, says, strict=True))
        return _count(_sign(np.asarray(votes)) != answers.sign.astype(np.int8)[:, np.newaxis], axis=0)


class Crowd:
    def __init__(self, points: Points, answers: Comparisons) -> None:
        self.points, self._places, self._random = points, _places(points), np.random.default_rng(0)
        count = len(answers.sign)
        comparisons = max(_MOVES * min(count, _STAGES) * count / 2, 4 * len(points))
        self._size = int(np.clip(_WORK / (points.shape[1] * comparisons), _SMALLEST_CROWD, _LARGEST_CROWD))
        self._models, self.misfits = _Models(self._drawn()), np.zeros(self._size, np.int8)
        for heard in np.unique(np.linspace(0, count, _STAGES + 1).astype(int))[1:]:
            self._hear(Comparisons(*(column[:heard] for column in answers)))

    def _drawn(self) -> _Draws:
        random, criteria, size = self._random, len(self._places), self._size
        return _Draws(
            random.integers(0, _STEPS, (MOST_PROFILES, criteria, size), np.int16),
            random.standard_exponential((criteria, size), np.float32),
            random.random((MOST_PROFILES, size), np.float32),
            random.choice(_PROFILE_COUNTS, size),
        )

    def _hear(self, answers: Comparisons) -> None:
        """Multiply the models that fit the latest answers, then move the copies apart."""
        misfits = self._models.misfits(self._places, answers)
        chances = np.cumsum(_SLIP ** (misfits - self.misfits).astype(float))
        kept = np.searchsorted(chances / chances[-1], (np.arange(self._size) + self._random.random()) / self._size)
        draws, self.misfits = self._models.draws.taken(kept), misfits[kept]
        for _ in range(_MOVES):
            draws = self._moved(draws, answers)
        self._models = _Models(draws)

    def _moved(self, draws: _Draws, answers: Comparisons) -> _Draws:
        """Metropolis-Hastings, drawing a few of each model's numbers afresh."""
        masks = (self._random.integers(0, 256, part.shape, np.uint8) < _REDRAWN for part in draws)
        proposed = draws.replaced(masks, self._drawn())
        misfits = _Models(proposed).misfits(self._places, answers)
        is_accepted = self._random.random(self._size) < _SLIP ** (misfits - self.misfits).astype(float)
        self.misfits = np.where(is_accepted, misfits, self.misfits)
        return draws.replaced(repeat(is_accepted), proposed)

    @property
    def profile_counts(self) -> NDArray[np.int8]:
        return self._models.draws.profile_count

    @cached_property
    def values(self) -> Points:
        """By point and model, a number that orders the points as the model does."""
        digits = _BASE ** (MOST_PROFILES - 1 - self._models.positions) * self._models.is_consulted
        return np.asarray(sum(map(np.multiply, self._models.reached_weights(self._places), digits)))

    @cached_property
    def is_best(self) -> NDArray[np.bool_]:
        """By point and model."""
        return np.asarray(self.values == self.values.max(axis=0))

    def member(self, index: int) -> RmpModel:
        weights = self._models.weights[:, index]
        ladder = np.sort(self._models.draws.levels[:, :, index], axis=0)[::-1]
        model = RmpModel(weights=weights / weights.sum())
        for levels in ladder[np.argsort(self._models.positions[:, index])[: self.profile_counts[index]]]:
            # The worst real value that reaches a level says the same in a planner's own numbers.
            model.profiles.add(levels=np.where(levels >= self._places.T, self.points, -np.inf).max(axis=0))
        return model


def _places(points: Points) -> NDArray[np.int16]:
    """By criterion and point, on a scale where levels are uniform: a fixed share lies below the best-balanced point."""
    shares = scaled(points)
    middle = shares[nearest_ideal_first(points)[0]]
    below = np.divide(shares, middle, out=np.zeros_like(shares), where=middle > 0)
    above = np.divide(shares - middle, 1 - middle, out=np.zeros_like(shares), where=middle < 1)
    places = np.where(shares <= middle, _DEMANDING_SHARE * below, _DEMANDING_SHARE + (1 - _DEMANDING_SHARE) * above)
    return np.ascontiguousarray(places.T * (_STEPS - 1), np.int16)


def _count(flags: NDArray[np.bool_], axis: int) -> NDArray[np.int8]:
    counts: NDArray[np.int8] = flags.view(np.int8).sum(axis=axis, dtype=np.int8)
    return counts


def _sign(numbers: NDArray[np.signedinteger]) -> NDArray[np.int8]:
    return (numbers > 0).view(np.int8) - (numbers < 0).view(np.int8)
