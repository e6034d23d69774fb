"""The array types that the package passes around. One dtype for each role keeps each kernel to one compilation."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Longs = NDArray[np.int64]
"""Row offsets, positions and scaled weights."""
Ints = NDArray[np.int32]
"""The members of a sparse row, and cover counts."""
Indexes = NDArray[np.uint32]
"""Members as kernels see them: unsigned, which spares each look-up the test for a negative index."""
Signs = NDArray[np.int8]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Amounts = NDArray[Any]
"""Weights or costs: floats, or Python integers when all are whole and a float could not hold one of them."""

FEW_ENTRIES = 2**18
"""NumPy sorts so many entries of a sparse matrix sooner than SciPy is imported."""


def row_positions(offsets: Longs, rows: Longs) -> tuple[Longs, Longs]:
    """For some rows of a sparse matrix: their offsets as a matrix of their own, and where their entries stand."""
    starts = offsets[rows]
    sizes = offsets[rows + 1] - starts
    packed = np.zeros(len(rows) + 1, np.int64)
    np.cumsum(sizes, out=packed[1:])
    return packed, np.arange(packed[-1]) + np.repeat(starts - packed[:-1], sizes)
