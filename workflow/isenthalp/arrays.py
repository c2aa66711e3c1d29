"""Array types, and the blocks that long arrays are worked in."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

BLOCK = 8192  # few enough states that a block's temporaries stay in the processor's cache
LONG_BLOCK = 4 * BLOCK  # where there are few temporaries, and the calls cost more than the cache


def blocks(count: int, size: int = BLOCK) -> Iterator[slice]:
    """Cut `count` items into consecutive slices."""
    return (slice(start, start + size) for start in range(0, count, size))
