"""The bound alone, against every vector of signs."""

import itertools
import math

import numpy as np
import pytest

from tests.solver.bounds.graphs import finish
from uniqcover.solver import params
from uniqcover.solver.bounds.triangles import Iterate, TriangleRelaxation, certify


def forms(count):
    """Whole symmetric matrices of any density and scale, each with its exact maximum."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        order, largest = int(rng.integers(1, 11)), rng.choice([1, 9, 10**14], (1, 1) if seed % 2 else (10, 10))
        upper = np.triu(rng.integers(-largest, largest + 1, (10, 10)) * (rng.random((10, 10)) < rng.random()))
        form, signs = (upper + upper.T)[:order, :order], np.array(list(itertools.product([1, -1], repeat=order)))
        yield form.astype(np.float64), int(((signs @ form) * signs).sum(axis=1).max()), rng


def test_every_round_gives_a_bound_and_the_last_is_nearly_always_tight():
    tight = 0
    for form, best, _ in forms(40):
        relaxation = TriangleRelaxation(form, Iterate.first(len(form)))
        bounds = [finish(relaxation.round()) for _ in range(8)]
        assert min(bounds) >= best
        tight += min(bounds) <= best + 1e-3 * np.abs(form).sum() + 1e-3
    assert tight >= 35


def test_any_multipliers_and_any_guess_give_a_bound():
    for form, best, rng in forms(300):
        order, size = len(form), np.abs(form).mean() + 1
        iterate = Iterate(np.eye(order), rng.integers(0, 2 * order, (6, 3)), rng.normal(size=6) * size / 4)
        bound = finish(certify(form, iterate, rng.normal(size=order) * size, rng.uniform(1, 2, order) * size))
        assert best <= bound < math.inf


def test_a_wrong_eigenvalue_proves_nothing(monkeypatch):
    monkeypatch.setattr(params, "TRIANGLE_SHIFT", -1e-9)
    for form, _, _ in forms(20):
        unit = np.full(len(form), np.abs(form).sum() + 1)
        assert finish(certify(form, Iterate.first(len(form)), unit, unit)) == math.inf


def test_the_inequalities_close_the_gap_of_a_cycle_of_five():
    edges = np.roll(np.eye(5), 1, axis=0) + np.roll(np.eye(5), -1, axis=0)
    relaxation = TriangleRelaxation((2 * np.eye(5) - edges) / 4, Iterate.first(5))
    bounds = [finish(relaxation.round()) for _ in range(10)]
    assert bounds[0] > 4.52
    assert bounds[-1] == pytest.approx(4, abs=1e-4)
