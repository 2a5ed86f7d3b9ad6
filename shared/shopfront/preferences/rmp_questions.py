"""Chooses questions for RMP by keeping a crowd of models that fit the answers, and asking where they disagree.

The crowd is a sample of the posterior, by sequential Monte Carlo. It allows for slips, and it is quick enough for a
dialogue, which one exact fit for each candidate question would not be.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points, nearest_ideal_first, scaled
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.inference import MOST_PROFILES
from shopfront.v1.preference_pb2 import RmpModel

_CROWD = 3000
_MOVES = 80
_SLIP = 0.01
_CONTENDERS = 24
_WORK = 9_000_000
# Five reached weights, as digits to this base, fit a double exactly.
_BASE = 1024.0


class Crowd:
    """Each model is weights, and for each criterion levels as shares of its range, whose order `turns` shuffles."""

    def __init__(self, points: Points, answers: Comparisons) -> None:
        self._points, self._places = points, scaled(points).astype(np.float32)
        self._random = random = np.random.default_rng(len(answers.sign))
        rows, pairs = np.unique([answers.first, answers.second], return_inverse=True)
        self._asked, self._pairs, self._signs = self._places[rows], pairs.reshape(2, -1), answers.sign
        self._middle = self._places[nearest_ideal_first(points)[0]]
        size = int(
            np.clip(_WORK / (MOST_PROFILES * points.shape[1] * max(len(points) / 4, 8 * len(rows))), 200, _CROWD)
        )
        self._models = self._drawn(size)
        self._misfits = self._count_misfits(self._models)
        for move in range(_MOVES if len(rows) else 0):
            # The answers are brought in gradually, over the first half of the moves.
            strictness = -np.log(_SLIP) * min(1, 2 * (move + 1) / _MOVES)
            if 2 * move < _MOVES and move % 5 == 0:
                chances = np.exp(np.log(_SLIP) * 10 / _MOVES * self._misfits)
                kept = np.searchsorted(np.cumsum(chances / chances.sum()), (np.arange(size) + random.random()) / size)
                self._models, self._misfits = [part[kept % size] for part in self._models], self._misfits[kept % size]
            self._move(strictness)
        self._values = self._values_of(self._models, self._places)
        self._is_best = self._values == self._values.max(axis=1, keepdims=True)

    def _drawn(self, size: int) -> list[NDArray[np.float32]]:
        """From the prior. Levels fall anywhere, but as often below the front's best-balanced point as above it."""
        random, shape = self._random, (size, MOST_PROFILES, len(self._middle))
        shares = random.random(shape, np.float32)
        levels = np.where(random.random(shape) < 0.4, shares * self._middle, self._middle + shares * (1 - self._middle))
        weights, turns = random.standard_exponential(shape[::2], np.float32), random.random(shape[:2], np.float32)
        return [weights, levels, turns, random.choice(np.array([1, 2, 3, 3, 4, 4, 5, 5, 5], np.float32), (size, 1))]

    def _move(self, strictness: float) -> None:
        """Metropolis-Hastings, drawing a few of each model's numbers afresh from the prior."""
        random, size = self._random, len(self._misfits)
        proposed = [
            np.where(random.random(old.shape) < 0.12, new, old)
            for old, new in zip(self._models, self._drawn(size), strict=True)
        ]
        misfits = self._count_misfits(proposed)
        accepted = np.log(random.random(size)) < strictness * (self._misfits - misfits)
        self._misfits[accepted] = misfits[accepted]
        for old, new in zip(self._models, proposed, strict=True):
            old[accepted] = new[accepted]

    @staticmethod
    def _profiles(models: list[NDArray[np.float32]]) -> NDArray[np.float32]:
        """In the order of consultation. Unused ones come last, with levels that everything reaches."""
        _, levels, turns, counts = models
        is_unused = np.arange(MOST_PROFILES) >= counts
        ladders = np.sort(np.where(is_unused[:, :, np.newaxis], np.float32(2), levels), axis=1)
        return np.take_along_axis(ladders, np.argsort(turns + is_unused, axis=1)[:, :, np.newaxis], axis=1)

    @staticmethod
    def _weights(models: list[NDArray[np.float32]]) -> NDArray[np.float32]:
        weights: NDArray[np.float32] = np.floor(models[0] / models[0].sum(axis=1, keepdims=True) * (_BASE - 64)) + 1
        return weights

    def _values_of(self, models: list[NDArray[np.float32]], places: NDArray[np.float32]) -> Points:
        """For each model and point, a number that orders the points as the model does."""
        profiles, weights = self._profiles(models), self._weights(models)
        reached = np.zeros((len(weights), MOST_PROFILES, len(places)), np.float32)
        for column in range(places.shape[1]):
            reached += (places[:, column] <= profiles[:, :, [column]]) * weights[:, column, np.newaxis, np.newaxis]
        return _BASE ** np.arange(MOST_PROFILES)[::-1] @ reached

    def _count_misfits(self, models: list[NDArray[np.float32]]) -> NDArray[np.intp]:
        values = self._values_of(models, self._asked)
        misfits: NDArray[np.intp] = (np.sign(values[:, self._pairs[0]] - values[:, self._pairs[1]]) != self._signs).sum(
            axis=1
        )
        return misfits

    def question(self, asked: set[frozenset[int]]) -> tuple[int, int] | None:
        """The pair whose answer is hardest to foresee and most likely to change which plan is best."""
        is_best = self._is_best.astype(np.float32)
        contenders, uncovered = list[int](), np.ones(len(is_best), np.float32)
        for _ in range(min(_CONTENDERS, is_best.shape[1])):
            support = uncovered @ is_best
            support[contenders] = -1
            contenders.append(int(support.argmax()))
            uncovered *= 1 - 0.7 * is_best[:, contenders[-1]]
        pairs = [pair for pair in combinations(contenders, 2) if frozenset(pair) not in asked]
        if not pairs:
            return None
        signs = np.sign(self._values[:, [pair[0] for pair in pairs]] - self._values[:, [pair[1] for pair in pairs]])
        merits = np.zeros(len(pairs))
        for sign in (-1, 0, 1):
            says = (signs == sign).astype(np.float32).T
            share, support = says.mean(axis=1), says @ is_best[:, contenders] / len(is_best)
            merits += support.max(axis=1) - 0.15 * share * np.log(share + 1e-9)
        return pairs[int(merits.argmax())]

    def model(self) -> RmpModel:
        """Of the models that fit best, the simplest whose recommendation the crowd most believes in."""
        by_nearness = nearest_ideal_first(self._points)
        support = self._is_best.mean(axis=0)[by_nearness[self._is_best[:, by_nearness].argmax(axis=1)]]
        chosen = np.lexsort((self._models[3][:, 0], -support, self._misfits))[0]
        model = [part[[chosen]] for part in self._models]
        weights, found = self._weights(model)[0].astype(float), RmpModel()
        found.weights.extend(weights / weights.sum())
        for shares in self._profiles(model)[0, : int(model[3][0, 0])]:
            # The worst real value that reaches a level says the same in a planner's own numbers.
            reaching = np.where(self._places <= shares, self._points, -np.inf).max(axis=0)
            found.profiles.add(levels=reaching)
        return found
