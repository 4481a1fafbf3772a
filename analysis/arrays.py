"""Array types, and the reading of boolean masks as stretches of time."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Indices = NDArray[np.integer]
Mask = NDArray[np.bool_]
Image = NDArray[np.uint8]


def true_runs(mask: Mask) -> list[tuple[int, int]]:
    """The (start, stop) slice bounds of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
