"""Shares the effort among the strategies, and shifts it toward those that advance the front."""

from collections.abc import Sequence

import numpy as np

from shopfront_solver.kernels.arrays import Floats
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.strategies.strategy import Strategy

# How much of the effort follows recent gains, and over how many slices those are remembered.
_ADAPTIVE_SHARE = 0.5
_MEMORY = 60.0
# A step is charged at least so many slices, so that a strategy that does nothing cannot have every turn.
_LEAST_CHARGE = 0.1


class Portfolio:
    """Gives each step to the strategy that is furthest behind its share."""

    def __init__(self, strategies: Sequence[Strategy]) -> None:
        self.strategies = strategies
        self._first_shares = np.array([strategy.share for strategy in strategies])
        self._spent = np.zeros(len(strategies))  # slices over share
        self._recent_gains = np.zeros(len(strategies))
        self._recent_slices = np.zeros(len(strategies))
        self._usual_slices = np.ones(len(strategies))

    def step(self, operators: Operators) -> None:
        is_due = np.array([strategy.is_due() for strategy in self.strategies])
        is_due |= not is_due.any()
        number = int(np.where(is_due, self._spent, np.inf).argmin())
        # A strategy that is not due saves nothing up.
        self._spent = np.maximum(self._spent, self._spent[number])
        share = self._shares(is_due)[number]
        # Charged in advance, so that threads spread over the strategies.
        advance = self._usual_slices[number]
        self._spent[number] += advance / share

        thread = operators.thread
        slices_before, gain_before = thread.slices, thread.gain
        self.strategies[number].step(operators)
        slices = max(_LEAST_CHARGE, thread.slices - slices_before)

        self._usual_slices[number] = slices
        self._spent[number] += (slices - advance) / share
        fading = np.exp(-slices / _MEMORY)
        self._recent_gains[number] = self._recent_gains[number] * fading + thread.gain - gain_before
        self._recent_slices[number] = self._recent_slices[number] * fading + slices

    def _shares(self, is_due: np.typing.NDArray[np.bool_]) -> Floats:
        shares: Floats = self._first_shares / self._first_shares[is_due].sum()
        rates = is_due * self._recent_gains / (self._recent_slices + 1)
        if rates.any():
            adapted = (1 - _ADAPTIVE_SHARE) * shares + _ADAPTIVE_SHARE * rates / rates.sum()
            shares = np.maximum(adapted, shares * [strategy.keeps_its_share for strategy in self.strategies])
        return shares
