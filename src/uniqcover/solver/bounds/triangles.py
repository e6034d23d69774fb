"""The semidefinite bound on a small quadratic form z'Cz in signs z, tightened by triangle inequalities.

Three signs cannot all differ, so ab + ac + bc >= -1 for any three literals, where a literal is a sign or its negative.
Adding such inequalities with multipliers g >= 0 gives a form F with z'Cz <= z'Fz + sum(g), and z'Fz <= sum(y) whenever
diag(y) - F is positive semidefinite. Douglas-Rachford splitting suggests g and y, and a Cholesky factorisation proves
the bound, so nothing else here needs to be exact.

Literal 2 i is sign i, and literal 2 i + 1 is its negative.
"""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Floats, Longs
from uniqcover.base.rounding import sum_error
from uniqcover.solver import params
from uniqcover.solver.bounds.cholesky import is_dense_positive_definite
from uniqcover.solver.model import top


def _step_work(order: int, triangles: int) -> int:
    return 100_000 + 65 * order**2 + order**3 // 10 + 50 * triangles


def _separation_work(order: int, triangles: int) -> int:
    return 400_000 + 40 * order**2 + order**3 + 200 * triangles


def _certificate_work(order: int, triangles: int) -> int:
    return 300_000 + _step_work(order, triangles)


class Iterate(NamedTuple):
    """Where a relaxation stands, in little memory. Any values are valid, and good ones save steps."""

    vectors: Floats
    """A row for each sign. The product of two rows stands for that of their signs."""
    triangles: Longs
    """A row of three literals for each inequality."""
    multipliers: Floats

    @classmethod
    def first(cls, order: int) -> "Iterate":
        return cls(np.eye(order), np.zeros((0, 3), np.int64), np.zeros(0))

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    def merged(self, literals: Longs) -> "Iterate":
        """The same once each sign is replaced by its entry of ``literals``."""
        vectors = substitution(literals).T @ self.vectors
        vectors /= np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9
        triangles, multipliers = _distinct(substituted(self.triangles, literals), self.multipliers)
        return Iterate(vectors.astype(np.float32), triangles.astype(np.int16), multipliers)


def substitution(literals: Longs) -> Floats:
    """The matrix that takes the signs to these literals of them."""
    matrix = np.zeros((len(literals), literals.max() // 2 + 1))
    matrix[np.arange(len(literals)), literals // 2] = 1 - 2 * (literals & 1)
    return matrix


def substituted(old: Longs, literals: Longs) -> Longs:
    """The literals ``old``, once each sign is replaced by its entry of ``literals``."""
    return literals[old // 2] ^ (old & 1)


class TriangleRelaxation:
    """Alternates between the semidefinite matrices and those that meet the inequalities and have a unit diagonal."""

    def __init__(self, form: Floats, start: Iterate) -> None:
        self.iterate, self._form = start, form
        pairs = form - np.diag(form.diagonal())
        mass = np.linalg.norm(pairs, axis=1)
        self._lengths = (mass / (mass.mean() or 1.0) + params.TRIANGLE_LEAST_MASS) ** params.TRIANGLE_BALANCE
        self._scale = np.outer(self._lengths, self._lengths)
        self._penalty = params.TRIANGLE_PENALTY * (float(np.linalg.norm(pairs / self._scale)) or 1.0) / len(form)
        self._pull = pairs / self._scale / self._penalty
        # The state is the primal matrix less the dual slack, both scaled. They are its positive and negative parts.
        tilted = pairs + _tilt(_inequalities(start.triangles, len(form)), start.multipliers)
        products = start.vectors @ start.vectors.T
        slack = np.diag((tilted * products).sum(axis=1)) - tilted
        self._state = products * self._scale - slack / self._scale / self._penalty

    def round(self) -> Generator[int, None, float]:
        """Add violated inequalities and take some steps. Yields the work done, and returns a bound on the form."""
        (vectors, triangles, multipliers), order = self.iterate, len(self._form)
        fresh = _violated(vectors @ vectors.T)
        triangles, multipliers = _distinct(np.vstack([triangles, fresh]), np.append(multipliers, np.zeros(len(fresh))))
        rows = _inequalities(triangles, order)
        rows.data /= self._scale.ravel()[rows.indices]
        columns, sizes = rows.T, abs(rows)
        pace, prices = params.TRIANGLE_PACE / (sizes @ sizes.sum(axis=0)), multipliers / (2 * self._penalty)
        yield _separation_work(order, len(triangles))
        for _ in range(params.TRIANGLE_STEPS):
            values, basis = np.linalg.eigh(self._state)
            factor = basis[:, values > 0] * np.sqrt(values[values > 0])
            primal = factor @ factor.T
            slack = primal - self._state
            mirrored = primal + slack + self._pull
            room, previous = 1 + rows @ mirrored.ravel(), prices
            for _ in range(params.TRIANGLE_PASSES):
                ahead = prices + params.TRIANGLE_MOMENTUM * (prices - previous)
                previous, prices = prices, np.maximum(0, ahead - pace * (room + rows @ (columns @ ahead)))
            push = (columns @ prices).reshape(order, order)
            mirrored += push + push.T
            np.fill_diagonal(mirrored, self._lengths**2)
            self._state += params.TRIANGLE_OVERSTEP * (mirrored - primal)
            yield _step_work(order, len(triangles))
        used = prices > 0
        self.iterate = Iterate(factor / self._lengths[:, None], triangles[used], 2 * self._penalty * prices[used])
        unit = self._penalty * self._lengths**2
        return (yield from certify(self._form, self.iterate, slack.diagonal() * unit, unit))


def certify(form: Floats, iterate: Iterate, guess: Floats, unit: Floats) -> Generator[int, None, float]:
    """A bound on the form, from any multipliers. The diagonal is ``guess`` plus the least multiple of ``unit``."""
    order, (triangles, multipliers) = len(form), _distinct(iterate.triangles, np.maximum(0, iterate.multipliers))
    slack = -form - _tilt(_inequalities(triangles, order), multipliers)
    np.fill_diagonal(slack, guess)
    lowest = np.linalg.eigvalsh(slack / np.sqrt(np.outer(unit, unit)))[0]
    np.fill_diagonal(slack, diagonal := guess + (params.TRIANGLE_SHIFT - lowest) * unit)
    yield _certificate_work(order, len(triangles))
    if not (yield from is_dense_positive_definite(slack)):
        return math.inf
    # A factorisation that succeeds in floating point is exact for a matrix within n * 2**-52 of the trace. Each entry
    # was summed from fewer than 4 n terms.
    magnitude = np.abs(form).sum() + 4 * multipliers.sum()
    rounding = sum_error(order**2) * diagonal.sum() + sum_error(4 * order) * magnitude
    return math.fsum([*form.diagonal().tolist(), *diagonal.tolist(), *multipliers.tolist(), rounding])


def _inequalities(triangles: Longs, order: int) -> Any:
    """A sparse row for each, with the coefficients of its three products in a flattened matrix."""
    from scipy.sparse import csr_array

    first, second = (triangles[:, ends].astype(np.int32).ravel() for ends in ([0, 0, 1], [1, 2, 2]))
    entries = (1.0 - 2 * ((first ^ second) & 1), first // 2 * order + second // 2, np.arange(0, len(first) + 1, 3))
    return csr_array(entries, (len(triangles), order**2))


def _tilt(rows: Any, multipliers: Floats) -> Floats:
    """The symmetric form that the inequalities add."""
    upper = (rows.T @ multipliers).reshape(math.isqrt(rows.shape[1]), -1)
    return (upper + upper.T) / 2


def _distinct(triangles: Longs, multipliers: Floats) -> tuple[Longs, Floats]:
    """Each inequality over three different signs once, with its literals in order and the sum of its multipliers."""
    triangles = np.sort(triangles, axis=1).astype(np.int64)
    triangles ^= triangles[:, :1] & 1
    proper = np.diff(triangles // 2, axis=1).all(axis=1)
    _, first, which = np.unique(triangles[proper] @ [2**32, 2**16, 1], return_index=True, return_inverse=True)
    return triangles[proper][first], np.bincount(which, multipliers[proper], len(first)).astype(np.float64)


def _violated(products: Floats) -> Longs:
    """The most violated inequalities, with at most one for each pair of literals.

    That of a, -b and c says that bc - ac <= 1 - ab, so the worst c is where the rows of a and b differ most.
    """
    from scipy.spatial.distance import cdist

    order = len(products)
    rows = np.stack([products, -products], axis=1).reshape(2 * order, order)
    violation = cdist(products, rows, "chebyshev") + rows.T - 1
    violation[np.arange(order)[:, None] >= np.arange(2 * order) // 2] = 0
    worst = top(violation.ravel(), params.TRIANGLES_PER_SIGN * order)
    a, b = np.divmod(worst[violation.ravel()[worst] > params.TRIANGLE_VIOLATION], 2 * order)
    difference = products[a] - rows[b]
    c = np.abs(difference).argmax(axis=1)
    return np.column_stack([2 * a, b ^ 1, 2 * c + (difference[np.arange(len(c)), c] > 0)])
