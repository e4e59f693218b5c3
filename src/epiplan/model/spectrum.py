"""The top eigenvalue of M = B diag(y) Bᵀ, from products with the sparse B alone."""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from epiplan.model.arrays import Floats, Sparse, scaled

DENSE_ROWS = 400


class Contacts:
    """B, groups × places: how much each group meets others in each place."""

    def __init__(self, matrix: Sparse, guess: Floats) -> None:
        self.matrix = matrix
        self.guess = guess  # positive, and near the top eigenvector when everything is open
        self.is_small = matrix.shape[0] <= DENSE_ROWS and matrix.shape[1] <= 4 * DENSE_ROWS
        self._forward = matrix.toarray() if self.is_small else matrix
        self._backward = self._forward.T

    @cached_property
    def squared(self) -> Sparse:
        """B with each entry squared: the diagonal of M is `squared @ y`."""
        matrix = self.matrix
        return sparse.csr_array((matrix.data**2, matrix.indices, matrix.indptr), matrix.shape)

    def to_places(self, weights: Floats) -> Floats:
        """Bᵀw."""
        return np.asarray(self._backward @ weights)

    def to_groups(self, loads: Floats) -> Floats:
        """B h."""
        return np.asarray(self._forward @ loads)

    def apply(self, openness: Floats, weights: Floats) -> Floats:
        """M w: one pass."""
        return self.to_groups(openness * self.to_places(weights))

    def dense(self, openness: Floats) -> Floats:
        """M itself, for few groups only."""
        if self.is_small:
            return np.asarray((self._forward * openness) @ self._backward)
        return np.asarray((scaled(self.matrix, columns=openness) @ self._backward).toarray())

    def top(
        self, openness: Floats, start: Floats | None = None, tolerance: float = 1e-10
    ) -> tuple[float, Floats]:
        """The top eigenvalue, never overstated, and its unit eigenvector."""
        guess = self.guess / np.linalg.norm(self.guess)
        # The guess reaches every part of a network, which an earlier eigenvector may not.
        vector = guess if start is None else start / np.linalg.norm(start) + 1e-6 * guess
        vector = vector / np.linalg.norm(vector)
        image = self.apply(openness, vector)
        quotient = float(vector @ image)
        if (image / vector).max() <= quotient * (1 + min(tolerance, 1e-13)):
            return quotient, vector
        size = len(vector)
        if size <= DENSE_ROWS:
            values, vectors = linalg.eigh(self.dense(openness), subset_by_index=(size - 1,) * 2)
        else:
            operator = LinearOperator((size, size), lambda v: self.apply(openness, v), dtype=float)
            values, vectors = eigsh(operator, k=1, which="LA", v0=vector, tol=tolerance)
        return float(values[0]), np.abs(vectors[:, 0])
