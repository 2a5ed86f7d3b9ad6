"""A radial-basis-function network with a ridge term, and its incremental operations (Orr, 1996)."""

import numpy as np

from shopfront.fronts.pareto import Points


def gaussians(inputs: Points, centres: Points, width: float) -> Points:
    """The activation of each centre's basis function at each input, with a row for each input."""
    squares = np.square(inputs).sum(axis=1)[:, np.newaxis] + np.square(centres).sum(axis=1) - 2 * inputs @ centres.T
    activations: Points = np.exp(np.maximum(squares, 0) / -(width**2))
    return activations


class RbfNetwork:
    """g(x) = Σ w_j exp(-|x - c_j|² / width²), with the weights that minimize squared error plus ridge * |w|².

    It keeps A⁻¹ = (HᵀH + ridge I)⁻¹, so adding or removing a pattern or a basis costs a rank-one update instead of a
    new inversion. Inputs and centres are rows; there is one output for each input.
    """

    def __init__(self, inputs: Points, outputs: Points, centres: Points, width: float, ridge: float) -> None:
        self.inputs = inputs
        self.outputs = outputs
        self.centres = centres
        self.width = width
        self.ridge = ridge
        self._design = gaussians(inputs, centres, width)
        self._inverse = np.linalg.inv(self._design.T @ self._design + ridge * np.eye(len(centres)))

    @property
    def weights(self) -> Points:
        """The weight of each basis function."""
        weights = self._inverse @ (self._design.T @ self.outputs)
        # Wide bases make A ill-conditioned; one step of refinement wins back what its inverse loses.
        residual = self._design.T @ (self.outputs - self._design @ weights) - self.ridge * weights
        return weights + self._inverse @ residual

    def predict(self, inputs: Points) -> Points:
        """The network's output for each row of inputs."""
        return gaussians(inputs, self.centres, self.width) @ self.weights

    def _rank_one_update(self, row: Points, sign: int) -> None:
        """Shimizu and Tanaka's equations 10 and 11. As printed, 11 has the wrong sign in its denominator."""
        projected = self._inverse @ row
        self._inverse = self._inverse - sign * np.outer(projected, projected) / (1 + sign * row @ projected)

    def add_pattern(self, pattern: Points, output: float) -> None:
        """Learn one more input and its output."""
        row = gaussians(pattern[np.newaxis], self.centres, self.width)
        self._rank_one_update(row[0], 1)
        self._design = np.vstack([self._design, row])
        self.inputs = np.vstack([self.inputs, pattern])
        self.outputs = np.append(self.outputs, output)

    def remove_pattern(self, index: int) -> None:
        """Forget the input and the output at an index."""
        self._rank_one_update(self._design[index], -1)
        self._design = np.delete(self._design, index, axis=0)
        self.inputs = np.delete(self.inputs, index, axis=0)
        self.outputs = np.delete(self.outputs, index)

    def add_basis(self, centre: Points) -> None:
        """Add a basis function around a centre."""
        column = gaussians(self.inputs, centre[np.newaxis], self.width)[:, 0]
        overlap = self._design.T @ column
        border = np.append(self._inverse @ overlap, -1)
        remainder = self.ridge + column @ column - overlap @ border[:-1]
        self._inverse = np.pad(self._inverse, (0, 1)) + np.outer(border, border) / remainder
        self._design = np.column_stack([self._design, column])
        self.centres = np.vstack([self.centres, centre])

    def remove_basis(self, index: int) -> None:
        """Remove the basis function at an index."""
        border = self._inverse[index]
        reduced = self._inverse - np.outer(border, border) / border[index]
        self._inverse = np.delete(np.delete(reduced, index, axis=0), index, axis=1)
        self._design = np.delete(self._design, index, axis=1)
        self.centres = np.delete(self.centres, index, axis=0)
