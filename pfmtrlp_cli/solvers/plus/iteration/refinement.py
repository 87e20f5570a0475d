"""Refining Newton's direction by conjugate residuals, which cannot make its error worse."""

import math

import numpy as np

from pfmtrlp_cli.linalg.augmented_system import AugmentedSystem
from pfmtrlp_cli.linalg.kernels import dot
from pfmtrlp_cli.model.arrays import Vector

# Refinement gains a digit or more for each solve, once it has got past a few that gain little.
_MOST_CORRECTIONS, _LEAST_GAIN = 10, 1e-3


class Refinement:
    """For one factorisation. Its flaws affect all directions alike, so they share corrections."""

    def __init__(self, system: AugmentedSystem, W: Vector | None, allowed_miss: float) -> None:
        self._system, self._W, self._allowed = system, W, allowed_miss * allowed_miss
        self._corrections: list[tuple[Vector, Vector, Vector]] = []
        """x, y and Ax + Wy. The last are orthonormal."""
        self._is_spent = False

    def refine(self, dx: Vector, dy: Vector, r: Vector) -> Vector:
        """Changes dx and dy so that A dx + W dy nears r. Returns what they still miss."""
        miss = r - self._image(dx, dy)
        size, used = dot(miss, miss), 0
        while size > self._allowed:
            is_new = used == len(self._corrections)
            if is_new and (self._is_spent or not self._add_correction(miss, size)):
                self._is_spent = True
                break
            x, y, image = self._corrections[used]
            length = miss.dot(image)
            dx += length * x
            dy += length * y
            miss -= length * image
            size, used = miss.dot(miss), used + 1
        return miss

    def _add_correction(self, miss: Vector, size: float) -> bool:
        """False if it would gain too little."""
        x = np.empty(self._system.A.width)
        y = self._system.solve_pair(np.zeros_like(x), miss, x)
        image = self._image(x, y)
        for old_x, old_y, old_image in self._corrections:
            overlap = image.dot(old_image)
            x -= overlap * old_x
            y -= overlap * old_y
            image -= overlap * old_image
        square = image.dot(image)
        if not miss.dot(image) ** 2 > _LEAST_GAIN * size * square:
            return False
        scale = 1 / math.sqrt(square)
        self._corrections.append((scale * x, scale * y, scale * image))
        self._is_spent = len(self._corrections) >= _MOST_CORRECTIONS
        return True

    def _image(self, x: Vector, y: Vector) -> Vector:
        A = self._system.A
        return A @ x if self._W is None else A.add_product(x, self._W * y)
