"""Proving that a sparse symmetric matrix is positive definite, in bounded memory and a slice at a time.

Rows with few entries and none in common are eliminated together, for as long as what remains is sparse. The rest is
factorised as a dense matrix. That is Cholesky's method in another order, so its rounding analysis holds unchanged.
"""

from collections.abc import Generator
from typing import Any

import numpy as np

from uniqcover.base.arrays import Flags, Floats
from uniqcover.solver import params, work


def elimination_order(matrix: Any) -> Generator[int, None, list[Flags] | None]:
    """For each sparse stage, which of the remaining rows it eliminates. None if too many remain after the last."""
    from scipy.sparse import csr_array, eye_array

    pattern = csr_array(matrix.astype(bool) + eye_array(matrix.shape[0], dtype=bool))
    stages: list[Flags] = []
    rng = np.random.default_rng(0)
    while (order := pattern.shape[0]) > params.CHOLESKY_SMALL:
        degree = np.diff(pattern.indptr).astype(np.int64)
        rank = degree + rng.permutation(order) / order
        pivots = rank == np.minimum.reduceat(rank[pattern.indices], pattern.indptr[:-1])
        pivots &= degree <= np.median(degree)
        entries = pattern.nnz + int((degree[pivots] ** 2).sum())
        cost = work.cholesky_stage(entries, order)
        saved = work.cholesky(order) - work.cholesky(order - int(pivots.sum()))
        if entries > params.CHOLESKY_ENTRIES or cost > saved or len(stages) == params.CHOLESKY_STAGES:
            break
        rest = pattern[~pivots]
        border = rest[:, pivots]
        pattern = rest[:, ~pivots] + border @ border.T
        stages.append(pivots)
        yield cost
    return stages if order <= params.CHOLESKY_DENSE else None


def is_positive_definite(matrix: Any, stages: list[Flags]) -> Generator[int, None, bool]:
    """Whether the factorisation succeeds in floating point. ``stages`` is the order for the pattern of ``matrix``."""
    for pivots in stages:
        diagonal = matrix.diagonal()[pivots]
        if not (diagonal > 0).all():
            return False
        rest = matrix[~pivots]
        border = rest[:, pivots]
        border.data /= np.sqrt(diagonal)[border.indices]
        matrix = rest[:, ~pivots] - border @ border.T
        yield work.cholesky_stage(matrix.nnz, matrix.shape[0])
    return (yield from is_dense_positive_definite(matrix.toarray()))


def is_dense_positive_definite(dense: Floats) -> Generator[int, None, bool]:
    """The same for a dense matrix, which it overwrites, a panel of columns at a time."""
    order = len(dense)
    width = order if order <= params.CHOLESKY_SMALL else params.CHOLESKY_PANEL
    for start in range(0, order, max(1, width)):
        end = min(order, start + width)
        panel = dense[start:, start:end]
        panel -= dense[start:, :start] @ dense[start:end, :start].T
        try:
            corner = np.linalg.cholesky(panel[: end - start])
        except np.linalg.LinAlgError:
            return False
        if not np.isfinite(corner).all():
            return False
        if end < order:
            from scipy.linalg import solve_triangular

            below = panel[end - start :]
            below[:] = solve_triangular(corner, below.T, lower=True, check_finite=False).T
        yield work.cholesky_panel(order, start, end)
    return True
