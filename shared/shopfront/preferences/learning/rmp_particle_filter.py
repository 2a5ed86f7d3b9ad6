"""A particle filter over RMP models: a sample of the posterior, given a planner's answers, by sequential Monte Carlo.

It allows for slips, and is quick enough for a dialogue, which an exact fit for each possible question would not be.
Every array has the particles on its last axis and holds small integers, which numpy handles many at a time.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopfront.fronts.pareto import Points, nearest_ideal_first, scaled
from shopfront.preferences.answers import Comparisons
from shopfront.preferences.models.rmp import MAX_LEARNED_PROFILES
from shopfront.v1.preference_pb2 import RmpModel

# Particles times criteria times comparisons, for about half a second. The number of particles follows, within limits.
_WORK = 50_000_000
_FEWEST_PARTICLES = 200
_MOST_PARTICLES = 2000
# The answers come in up to so many stages, each followed by so many Metropolis-Hastings moves.
_STAGES = 15
_MOVES = 12
# The odds of a wrong answer.
_SLIP_ODDS = 0.03
# How many of every 256 parameters one move draws afresh. Few enough that many moves are accepted.
_REDRAWN_OF_256 = 30
# The prior: the number of profiles is one of these, and this share of levels is beyond the best-balanced point.
_PROFILE_COUNTS = np.array([1, 2, 3, 3, 4, 4, 5, 5, 5], np.int8)
_DEMANDING_SHARE = 0.4
# Levels and values are on a grid of so many steps, which fits an int16.
_GRID_STEPS = 2**15
# Five reached weights, as digits to this base, fit a double exactly.
_BASE = 1024.0


class _Parameters(NamedTuple):
    """Independent random numbers that make up the particles. Any of them can be drawn afresh."""

    levels: NDArray[np.int16]  # profile, criterion, particle; the laxest of each criterion are the first profile's
    importances: NDArray[np.float32]  # criterion, particle
    order_keys: NDArray[np.float32]  # profile, particle; the least is consulted first
    profile_count: NDArray[np.int8]  # how many are consulted at all

    def taken(self, particles: NDArray[np.intp]) -> "_Parameters":
        return _Parameters._make(np.take(part, particles, axis=-1) for part in self)

    def replaced(self, masks: Iterable[NDArray[np.bool_]], others: "_Parameters") -> "_Parameters":
        """A copy that has the others' numbers wherever a field's mask is true."""
        fields: Iterable[tuple[Any, Any, Any]] = zip(masks, others, self, strict=False)
        return _Parameters._make(np.where(mask, other, own) for mask, other, own in fields)


class _Particles:
    """The RMP models that some parameters define. `grid` is the points' values, by criterion and point."""

    def __init__(self, parameters: _Parameters) -> None:
        self.parameters = parameters
        shares = parameters.importances / parameters.importances.sum(axis=0)
        # Each weight is at least 1, and their sum stays below the base.
        self.weights = (shares * (_BASE - 1 - len(shares))).astype(np.int16) + 1
        self.positions = _count(parameters.order_keys[:, np.newaxis] > parameters.order_keys, axis=1)
        self.is_consulted = self.positions < parameters.profile_count

    def reached_weights(self, grid: NDArray[np.int16]) -> list[NDArray[np.int16]]:
        """For each profile, by point and particle. Counting the levels that a value reaches spares sorting them."""
        reached = _count(grid[:, :, np.newaxis] <= self.parameters.levels[:, :, np.newaxis], axis=0)
        weights = self.weights[:, np.newaxis]
        return [((reached > profile) * weights).sum(axis=0, dtype=np.int16) for profile in range(MAX_LEARNED_PROFILES)]

    def misfits(self, grid: NDArray[np.int16], answers: Comparisons) -> NDArray[np.int8]:
        """How many of the answers each particle contradicts."""
        count = len(answers.sign)
        # Each profile's vote outweighs those of all the later ones.
        first_vote = np.int8(1 << (MAX_LEARNED_PROFILES - 1))
        votes = (first_vote >> self.positions) * self.is_consulted
        reached = self.reached_weights(grid[:, np.concatenate([answers.first, answers.second])])
        leads = (weights[:count] - weights[count:] for weights in reached)
        total = sum(_sign(lead) * vote for lead, vote in zip(leads, votes, strict=True))
        return _count(_sign(np.asarray(total)) != answers.sign.astype(np.int8)[:, np.newaxis], axis=0)


class RmpParticleFilter:
    """The particles after all the answers. The seed is fixed, so the same answers give the same particles."""

    def __init__(self, points: Points, answers: Comparisons) -> None:
        self.points = points
        self._grid = _on_grid(points)
        self._random = np.random.default_rng(0)
        answer_count = len(answers.sign)
        self._size = _particle_count(points, answer_count)
        self._particles = _Particles(self._sample_prior())
        self.misfits = np.zeros(self._size, np.int8)  # how many answers each particle contradicts
        stage_ends = np.unique(np.linspace(0, answer_count, _STAGES + 1).astype(int))[1:]
        for end in stage_ends:
            self._update(Comparisons(*(column[:end] for column in answers)))

    def _sample_prior(self) -> _Parameters:
        random, size = self._random, self._size
        criteria = len(self._grid)
        return _Parameters(
            levels=random.integers(0, _GRID_STEPS, (MAX_LEARNED_PROFILES, criteria, size), np.int16),
            importances=random.standard_exponential((criteria, size), np.float32),
            order_keys=random.random((MAX_LEARNED_PROFILES, size), np.float32),
            profile_count=random.choice(_PROFILE_COUNTS, size),
        )

    def _likelihood_ratios(self, misfits: NDArray[np.int8]) -> Points:
        """How much less likely these misfits make each particle than its present ones."""
        ratios: Points = _SLIP_ODDS ** (misfits - self.misfits).astype(float)
        return ratios

    def _update(self, answers: Comparisons) -> None:
        """Resample systematically by the fit to the latest answers, then move the copies apart."""
        misfits = self._particles.misfits(self._grid, answers)
        cumulative = np.cumsum(self._likelihood_ratios(misfits))
        quantiles = (np.arange(self._size) + self._random.random()) / self._size
        kept = np.searchsorted(cumulative / cumulative[-1], quantiles)
        parameters = self._particles.parameters.taken(kept)
        self.misfits = misfits[kept]
        for _ in range(_MOVES):
            parameters = self._metropolis_hastings_move(parameters, answers)
        self._particles = _Particles(parameters)

    def _metropolis_hastings_move(self, parameters: _Parameters, answers: Comparisons) -> _Parameters:
        """Propose to draw a few of each particle's numbers afresh. Returns the parameters that stand."""
        fresh = self._sample_prior()
        masks = [self._random.integers(0, 256, part.shape, np.uint8) < _REDRAWN_OF_256 for part in parameters]
        proposed = parameters.replaced(masks, fresh)
        misfits = _Particles(proposed).misfits(self._grid, answers)
        is_accepted = self._random.random(self._size) < self._likelihood_ratios(misfits)
        self.misfits = np.where(is_accepted, misfits, self.misfits)
        return parameters.replaced(repeat(is_accepted), proposed)

    @property
    def profile_counts(self) -> NDArray[np.int8]:
        return self._particles.parameters.profile_count

    @cached_property
    def values(self) -> Points:
        """By point and particle, a number that orders the points as the particle does."""
        particles = self._particles
        place_values = _BASE ** (MAX_LEARNED_PROFILES - 1 - particles.positions) * particles.is_consulted
        return np.asarray(sum(map(np.multiply, particles.reached_weights(self._grid), place_values)))

    @cached_property
    def is_best(self) -> NDArray[np.bool_]:
        """By point and particle."""
        return np.asarray(self.values == self.values.max(axis=0))

    def model_of(self, particle: int) -> RmpModel:
        """One particle as a message."""
        particles = self._particles
        weights = particles.weights[:, particle]
        laxest_first = np.sort(particles.parameters.levels[:, :, particle], axis=0)[::-1]
        consulted = np.argsort(particles.positions[:, particle])[: self.profile_counts[particle]]
        model = RmpModel(weights=weights / weights.sum())
        for levels in laxest_first[consulted]:
            # The worst real value that reaches a level says the same in a planner's own numbers.
            model.profiles.add(levels=np.where(levels >= self._grid.T, self.points, -np.inf).max(axis=0))
        return model


def _particle_count(points: Points, answer_count: int) -> int:
    """As many as the work allows, for the filter itself or for scoring all points, whichever takes longer."""
    comparisons = max(_MOVES * min(answer_count, _STAGES) * answer_count / 2, 4 * len(points))
    return int(np.clip(_WORK / (points.shape[1] * comparisons), _FEWEST_PARTICLES, _MOST_PARTICLES))


def _on_grid(points: Points) -> NDArray[np.int16]:
    """The values by criterion and point, on the scale on which the prior's levels are uniform."""
    shares = scaled(points)
    middle = shares[nearest_ideal_first(points)[0]]
    below = np.divide(shares, middle, out=np.zeros_like(shares), where=middle > 0)
    above = np.divide(shares - middle, 1 - middle, out=np.zeros_like(shares), where=middle < 1)
    quantiles = np.where(shares <= middle, _DEMANDING_SHARE * below, _DEMANDING_SHARE + (1 - _DEMANDING_SHARE) * above)
    return np.ascontiguousarray(quantiles.T * (_GRID_STEPS - 1), np.int16)


def _count(flags: NDArray[np.bool_], axis: int) -> NDArray[np.int8]:
    counts: NDArray[np.int8] = flags.view(np.int8).sum(axis=axis, dtype=np.int8)
    return counts


def _sign(numbers: NDArray[np.signedinteger]) -> NDArray[np.int8]:
    return (numbers > 0).view(np.int8) - (numbers < 0).view(np.int8)
