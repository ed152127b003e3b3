"""Arrays of points, as complex numbers and as (x, y) pairs."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Points = NDArray[np.complex128]


def as_points(pairs: ArrayLike) -> Points:
    """A coordinate that is not finite leaves the other as it is, and -0.0 becomes 0.0."""
    return np.add(pairs, 0.0, dtype=np.float64, order="C").view(np.complex128)[..., 0]


def as_pairs(points: ArrayLike) -> NDArray[np.float64]:
    return np.array(points, np.complex128, order="C")[..., None].view(np.float64)


def following(values: NDArray) -> NDArray:
    """Each item's successor round the ring."""
    return np.concatenate((values[1:], values[:1]))


def preceding(values: NDArray) -> NDArray:
    return np.concatenate((values[-1:], values[:-1]))
