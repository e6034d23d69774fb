"""What is said when numbers are too fine to hold, and when a bound is beaten by a choice."""

import numpy as np
import pytest

import uniqcover as uc
from uniqcover.errors import RefutedBoundWarning
from uniqcover.solver import params
from uniqcover.solver.bounds import certificate
from uniqcover.solver.mip.agent import MipAgent
from uniqcover.solver.portfolio import engine, parallel
from uniqcover.solver.sweep.curve import Curve
from uniqcover.stream.passes import search


def random_sets():
    rng = np.random.default_rng(0)
    return {s: set(rng.choice(150, 12, replace=False).tolist()) for s in range(80)}


@pytest.mark.parametrize("n", [100, 2200, 3000])
def test_a_fine_credit_beside_a_very_low_one_does_not_overflow(n):
    sets = {"a": range(n), "b": range(n + 5), "c": range(n - 5, n + 9)}
    result = uc.solve(sets, 2, overlap_credit=[0.123456789, -1_000_000], threads=1)
    assert result.value == n + 5 <= result.upper_bound


@pytest.mark.parametrize("way", [{"method": "greedy"}, {"gap": 0.001}])
def test_a_credit_that_is_not_used_does_not_widen_the_tolerance(way):
    sets = {"a": {"x", 1, 2, 3, 4}, "b": {"x", 1, 2, 5}, "c": {"x", 3, 4, 6}}
    options = {"weights": {"x": 1_000_000} | dict.fromkeys(range(1, 7), 100), "overlap_credit": [0.5, -1_000_000]}
    result = uc.solve(sets, 2, min_sets=2, threads=1, **options, **way)
    assert result.status == "feasible" or result.value == uc.evaluate(sets, ["b", "c"], **options).value


@pytest.mark.parametrize("difference", [1, 2])
@pytest.mark.parametrize("weights", [[1.0, 1e-20, 9e-20], [1.0, 9e-20, 1e-20], [2**70, 1, 900], [2**70, 900, 1]])
def test_weights_that_rounding_ties_are_not_ranked(weights, difference):
    sets = {s: {s} for s in range(3)}
    result = uc.solve(sets, 1, weights=dict(enumerate(weights)), top=2, min_difference=difference, threads=1)
    assert not result.ranked or [other.value for other in result.alternatives] == sorted(weights)[:0:-1]


def test_top_sets_bounds_a_set_that_rounding_puts_too_late():
    sets = {"big": ["big"], **{s: [(s, i) for i in range(3)] for s in range(60)}, "last": ["last"]}
    weights = {e: 2**11 for members in sets.values() for e in members} | {"big": 2**70, "last": 2**13 - 1}
    result = uc.solve(sets, 2, weights=weights, method="top-sets", epsilon=0.5, threads=1)
    assert result.upper_bound >= 2**70 + 2**13 - 1


@pytest.mark.parametrize("way", [uc.solve, uc.sweep])
def test_no_bound_exceeds_the_weight_of_all_elements(way):
    assert way(random_sets(), 60, disjoint=True, time_limit=0).upper_bound <= 150


def check_withdrawn(run, optimum):
    with pytest.warns(RefutedBoundWarning):
        result = run()
    assert all(step.upper_bound >= optimum for step in (result, *result.history))
    assert result.status == "feasible" or result.value == optimum


@pytest.fixture(scope="module")
def optimum():
    return uc.solve(random_sets(), 8, gap=0).value


@pytest.mark.parametrize("way", [{}, {"gap": 0}, {"method": "greedy"}, {"top": 3}])
def test_a_beaten_certificate_is_withdrawn(monkeypatch, optimum, way):
    monkeypatch.setattr(certificate.Certificate, "bound", property(lambda self: int(self.dual_bound * 0.7)))
    check_withdrawn(lambda: uc.solve(random_sets(), 8, threads=1, **way), optimum)


def test_a_beaten_bound_of_highs_is_withdrawn(monkeypatch, optimum):
    """The bound stands for a round, and is then beaten by a leap."""
    real, best = parallel.ParallelPortfolio.run_round, uc.solve(random_sets(), 8, gap=0).selected

    def run_round(self, *arguments):
        if self.mip.context.bound == np.inf:
            self.mip.context.prove(self.incumbent.value + 1, self.incumbent.threshold)
            return self.meet_mip()
        self.incumbent.offer(optimum, np.array(best))
        return real(self, *arguments)

    monkeypatch.setattr(parallel.ParallelPortfolio, "run_round", run_round)
    monkeypatch.setattr(MipAgent, "start", lambda *_, **__: None)
    monkeypatch.setattr("uniqcover.solver.portfolio.solve.greedy", lambda *_: iter(()))
    check_withdrawn(lambda: uc.solve(random_sets(), 8, threads=1), optimum)


def test_a_beaten_bound_of_a_sweep_is_withdrawn(monkeypatch, optimum):
    real = Curve.learn_bound
    monkeypatch.setattr(Curve, "learn_bound", lambda self, k, bound: real(self, k, bound // 2))
    with pytest.warns(RefutedBoundWarning):
        result = uc.sweep(random_sets(), 8, time_limit=0.2)
    assert result.sweep[-1].upper_bound >= optimum


def test_a_beaten_bound_of_a_stream_is_withdrawn(monkeypatch, optimum):
    monkeypatch.setattr(search, "with_dropped", lambda pool, bound: bound // 2)
    monkeypatch.setattr(search.PoolSearch, "_is_plain", False)
    check_withdrawn(lambda: uc.solve_stream(random_sets(), 8, threads=1), optimum)


def test_ctrl_c_between_the_searches_for_rivals_keeps_the_answer(monkeypatch):
    real, calls = engine.search, []

    def interrupting(*arguments):
        calls.append(None)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return real(*arguments)

    monkeypatch.setattr(engine, "search", interrupting)
    result = uc.solve(random_sets(), 3, top=5, min_difference=2)
    assert (len(result.alternatives), result.interrupted, result.ranked) == (2, True, False)


@pytest.mark.parametrize("difference", [1, 2])
def test_a_list_that_the_clock_cuts_short_says_so(monkeypatch, difference):
    monkeypatch.setattr(params, "GRACE_SECONDS", 0.01)
    with pytest.warns(uc.InputWarning, match="of the 20,000 choices"):
        result = uc.solve(random_sets(), 4, top=20_000, min_difference=difference, time_limit=0)
    assert len(result.alternatives) < 200 and not result.ranked
