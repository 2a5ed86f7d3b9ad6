"""A radial-basis-function network with a ridge term, and its incremental operations (Orr, 1996)."""

import numpy as np

from shopfront.fronts.pareto import Points


def gaussians(inputs: Points, centres: Points, width: float) -> Points:
    squares = np.square(inputs).sum(axis=1)[:, np.newaxis] + np.square(centres).sum(axis=1) - 2 * inputs @ centres.T
    activations: Points = np.exp(np.maximum(squares, 0) / -(width**2))
    return activations


class RbfNetwork:
    """g(x) = Σ w_j exp(-|x - c_j|² / width²), with the weights that minimize squared error plus ridge * |w|².

    It keeps A⁻¹ = (HᵀH + ridge I)⁻¹, so adding or removing a pattern or a basis costs a rank-one update instead of a
    new inversion. Inputs and centres are rows; there is one output for each input.
    """

    def __init__(self, inputs: Points, outputs: Points, centres: Points, width: float, ridge: float) -> None:
        self.inputs, self.outputs, self.centres, self.width, self.ridge = inputs, outputs, centres, width, ridge
        self._design = gaussians(inputs, centres, width)
        self._inverse = np.linalg.inv(self._design.T @ self._design + ridge * np.eye(len(centres)))

    @property
    def weights(self) -> Points:
        weights = self._inverse @ (self._design.T @ self.outputs)
        # Wide bases make A ill-conditioned; one step of refinement wins back what its inverse loses.
        residual = self._design.T @ (self.outputs - self._design @ weights) - self.ridge * weights
        return weights + self._inverse @ residual

    def predict(self, inputs: Points) -> Points:
        return gaussians(inputs, self.centres, self.width) @ self.weights

    def _update(self, row: Points, sign: int) -> None:
        """Shimizu and Tanaka's equations 10 and 11. As printed, 11 has the wrong sign in its denominator."""
        projected = self._inverse @ row
        self._inverse = self._inverse - sign * np.outer(projected, projected) / (1 + sign * row @ projected)

    def add_pattern(self, pattern: Points, output: float) -> None:
        row = gaussians(pattern[np.newaxis], self.centres, self.width)
        self._update(row[0], 1)
        self._design, self.inputs = np.vstack([self._design, row]), np.vstack([self.inputs, pattern])
        self.outputs = np.append(self.outputs, output)

    def remove_pattern(self, index: int) -> None:
        self._update(self._design[index], -1)
        self._design, self.inputs = np.delete(self._design, index, axis=0), np.delete(self.inputs, index, axis=0)
        self.outputs = np.delete(self.outputs, index)

    def add_basis(self, centre: Points) -> None:
        column = gaussians(self.inputs, centre[np.newaxis], self.width)[:, 0]
        overlap = self._design.T @ column
        border = np.append(self._inverse @ overlap, -1)
        remainder = self.ridge + column @ column - overlap @ border[:-1]
        self._inverse = np.pad(self._inverse, (0, 1)) + np.outer(border, border) / remainder
        self._design, self.centres = np.column_stack([self._design, column]), np.vstack([self.centres, centre])

    def remove_basis(self, index: int) -> None:
        border = self._inverse[index]
        reduced = self._inverse - np.outer(border, border) / border[index]
        self._inverse = np.delete(np.delete(reduced, index, axis=0), index, axis=1)
        self._design, self.centres = np.delete(self._design, index, axis=1), np.delete(self.centres, index, axis=0)
