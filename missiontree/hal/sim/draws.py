"""Random numbers for the parts that want a few on every step."""

from collections.abc import Iterator

import numpy as np

_ROWS_AT_ONCE = 256  # a call to numpy costs as much as a hundred numbers


def normal_rows(rng: np.random.Generator, width: int) -> Iterator[list[float]]:
    """Rows of standard normal numbers, without end."""
    while True:
        yield from rng.standard_normal((_ROWS_AT_ONCE, width)).tolist()
