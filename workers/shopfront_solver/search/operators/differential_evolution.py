"""Differential evolution of a rule's coefficients, among the best rules so far."""

import numpy as np

from shopfront_solver.kernels.arrays import Floats

_ELITE = 12
# A variant draws one of each: the share of coefficients to mutate, and the size of the mutation in steps.
_MUTATION_RATES = (0.15, 0.4)
_MUTATION_SIZES = (0.3, 1.0, 2.0)
_LARGEST_DIFFERENCE_WEIGHT = 0.8


class DifferentialEvolution:
    def __init__(self, first: Floats, steps: Floats, not_negative: slice) -> None:
        """`steps` has a typical mutation of each coefficient."""
        self.tried = 0
        self._first = first
        self._steps = steps
        self._not_negative = not_negative
        self._elite: list[tuple[float, Floats]] = []  # costs and coefficients, the best first
        self.suggested: list[Floats] = []  # rules from elsewhere, to be tried before any variant

    @property
    def best(self) -> Floats:
        return self._elite[0][1] if self._elite else self._first

    def propose(self, random: np.random.Generator, count: int) -> list[Floats]:
        """So many variants, or only the first rule while none has been tried."""
        if self._elite and self.suggested:
            return [self.suggested.pop() for _ in range(min(count, len(self.suggested)))]
        return [self._variant(random) for _ in range(count)] if self._elite else [self._first]

    def record(self, costs: list[float], vectors: list[Floats]) -> None:
        self.tried += len(vectors)
        self._elite = sorted([*self._elite, *zip(costs, vectors, strict=True)], key=lambda pair: pair[0])[:_ELITE]

    def _variant(self, random: np.random.Generator) -> Floats:
        # The lesser of two draws favours the better rules.
        picks = np.minimum(*random.integers(len(self._elite), size=(2, 3)))
        base, one, other = (self._elite[pick][1] for pick in picks)
        is_mutated = random.random(len(self._steps)) < random.choice(_MUTATION_RATES)
        vector: Floats = base + random.uniform(0, _LARGEST_DIFFERENCE_WEIGHT) * (one - other)
        vector += is_mutated * random.normal(0, self._steps) * random.choice(_MUTATION_SIZES)
        vector[self._not_negative] = np.abs(vector[self._not_negative])
        return vector
