"""Conjugate gradients that stop row by row."""

from collections.abc import Callable

import numpy as np

from epiplan.model.arrays import Floats


def conjugate_gradients(
    apply: Callable[[Floats], Floats],
    right: Floats,
    diagonal: Floats,
    allowed: Floats,
    most: int,
) -> Floats:
    """Solve A x = right for a positive definite A, until each residual is within `allowed`.

    A stop on the norm would leave small areas wrong, and the proof needs every row.
    """
    x = np.zeros_like(right)
    residual = right.copy()
    direction = residual / diagonal
    size = float(residual @ direction)
    for _ in range(most):
        if (np.abs(residual) <= allowed).all():
            break
        image = apply(direction)
        curvature = float(direction @ image)
        if curvature <= 0:  # A is not definite after all; the caller checks what it gets
            break
        x += size / curvature * direction
        residual -= size / curvature * image
        scaled = residual / diagonal
        size, before = float(residual @ scaled), size
        direction *= size / before
        direction += scaled
    return x
