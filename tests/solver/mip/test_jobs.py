"""Each use of HiGHS alone against brute force, with the rules mixed in."""

import math
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

import uniqcover as uc
from tests.brute import Case, random_case, with_rules
from tests.models import random_models, scaled_case, values
from uniqcover.solver import params
from uniqcover.solver.bounds.relaxation import Restart, RootRelaxation, initial_point
from uniqcover.solver.bounds.subgradient import Subgradient
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.mip import process
from uniqcover.solver.mip.clusters import Decomposition, cluster_pass
from uniqcover.solver.mip.components import Components
from uniqcover.solver.mip.context import Context
from uniqcover.solver.mip.exact_cover import exact_cover
from uniqcover.solver.mip.subproblems import Neighbourhoods, core, solve_core
from uniqcover.solver.presolve import Subproblem, restrict


def prepared(model):
    """A context that knows no choice, and the root of the model's relaxation."""
    descent, active = Subgradient(model), np.arange(model.n_sets)
    point = initial_point(descent.model, descent.multipliers, descent.row_multipliers, descent.share)
    for _ in range(3):
        Restart(descent.split, point, active, 100).advance(100)
    root = RootRelaxation(Subproblem.all_of(model), descent.split, point, active, model.floor())
    incumbent = Incumbent(model.floor(), np.zeros(model.n_sets), root=root)
    return Context(model, incumbent, int, np.random.default_rng(0), lambda: (False, 2**62)), root


def check(context, everything):
    """Returns whether the bound is a proof."""
    assert all(everything[tuple(sorted(chosen))] == value for value, chosen in context.incumbent.pool)
    assert context.bound >= max(everything.values())
    return context.bound == max(everything.values())


def sparse_models(count):
    """Three small cases side by side, under one limit."""
    for seed in range(count):
        parts = [random_case(3 * seed + part, 4, 5).sets for part in range(3)]
        sets = [{10 * at + e for e in members} for at, part in enumerate(parts) for members in part]
        rng = np.random.default_rng(seed)
        case = Case(sets, [None, 2, 3, 4][seed % 4], {e: int(rng.integers(1, 30)) for e in set().union(*sets)})
        if seed % 3 == 0:
            case.costs, case.budget = {s: int(rng.integers(1, 5)) for s in range(len(sets))}, 7
        try:
            whole = scaled_case(with_rules(case, seed) if seed % 2 else case)
        except uc.InputError:
            continue
        model = restrict(whole.model, whole.free).model
        if model.k and values(model):
            yield model


def test_the_core_gives_true_choices_and_mostly_a_proof():
    proven = []
    for model, _ in random_models(400):
        context, root = prepared(model)
        assert solve_core(context, core(context, root), 60)
        proven.append(check(context, values(model)))
    assert np.mean(proven) > 0.5


def test_clusters_lower_the_bound_but_never_below_the_optimum(monkeypatch):
    monkeypatch.setattr(params, "LEAST_CLUSTER", 1)
    monkeypatch.setattr(params, "CLUSTER_SECONDS_PER_ENTRY", 1)
    lowered = 0
    for model, rng in random_models(500, 9, 18):
        context, root = prepared(model)
        everything, decomposition = (
            values(model),
            cluster_pass(context, root, int(rng.choice([5, 15, 60])), on_trial=False),
        )
        assert decomposition.bound >= max(everything.values())
        check(context, everything)
        lowered += decomposition.bound < decomposition.relaxation_bound
    assert lowered > 30


def test_components_combine_under_the_limits(monkeypatch):
    monkeypatch.setattr(params, "LEAST_CLUSTER", 1)
    monkeypatch.setattr(params, "CLUSTER_SECONDS_PER_ENTRY", 1)
    monkeypatch.setattr(Context, "prove", lambda self, bound, _: setattr(self, "bound", min(self.bound, bound // 1)))
    proven = []
    for model in sparse_models(200):
        context, root = prepared(model)
        Components(root).solve(context, Decomposition(root).count_price)
        proven.append(check(context, values(model)))
    assert np.mean(proven) > 0.5


def test_neighbourhoods_and_exact_covers_offer_only_true_choices():
    improved = 0
    for model, _ in random_models(200):
        (context, _), everything = prepared(model), values(model)
        chosen, worst = min(everything.items(), key=lambda item: item[1])
        context.incumbent.offer(worst, np.array(chosen, np.int64))
        if len(model.weight) and model.last_count > 1:
            exact_cover(context, checks=5)
        Neighbourhoods(context).improve()
        check(context, everything)
        improved += context.incumbent.value > worst
    assert improved > 50


def test_a_bound_that_a_choice_refutes_is_not_taken():
    model = next(sparse_models(5))
    context, _ = prepared(model)
    chosen, best = max(values(model).items(), key=lambda item: item[1])
    context.incumbent.offer(best, np.array(chosen, np.int64))
    context.prove(best - 1.5, model.floor())
    assert context.bound == math.inf


def hidden_partition():
    rng = np.random.default_rng(0)
    sets = [
        *rng.permutation(120).reshape(-1, 8).tolist(),
        *(rng.choice(120, 8, replace=False).tolist() for _ in range(100)),
    ]
    return sets[::-1]


def test_a_default_run_with_highs_repeats(monkeypatch, caplog):
    monkeypatch.setattr(params, "NEAR_EXACT_COVER", 0)
    monkeypatch.setattr(params, "EXACT_COVER_AFTER", 0)
    with caplog.at_level("DEBUG", "uniqcover"):
        first, second = (uc.solve(hidden_partition()) for _ in range(2))
    assert (first.value, first.status, first.selected) == (120, "optimal", second.selected)
    assert "HiGHS exact cover" in caplog.text


def test_a_run_goes_on_without_highs(monkeypatch):
    monkeypatch.setattr(params, "NEAR_EXACT_COVER", 0)
    monkeypatch.setattr(params, "EXACT_COVER_AFTER", 0)
    monkeypatch.setattr(process, "_idle", [])
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert uc.solve(hidden_partition()).upper_bound == 120


@pytest.mark.parametrize("threads", [1, 2])
def test_whole_runs_with_highs_from_the_start_equal_brute_force(monkeypatch, threads):
    for name in ("MIP_AFTER_SECONDS", "ENUMERATION_WORK", "POOL_ENUMERATION_WORK", "MIP_PROOF_PAUSE"):
        monkeypatch.setattr(params, name, 0)
    for seed in range(100):
        case = with_rules(random_case(seed, 11, 25), seed)
        if best := sorted(map(case.value, case.choices()), reverse=True)[:2]:
            result = uc.solve(case.data, **case.options, gap=0, threads=threads, top=1 + seed % 2)
            assert result.ranked, seed
            assert [other.value for other in result.alternatives] == pytest.approx(
                best[: 1 + seed % 2], rel=1e-8, abs=1e-6
            )


def test_highs_is_never_loaded_into_the_users_process_and_ends_with_it():
    script = f"""
import sys, uniqcover as uc
from uniqcover.solver import params
from uniqcover.solver.mip import process
params.NEAR_EXACT_COVER = params.EXACT_COVER_AFTER = 0
print(uc.solve({hidden_partition()}).value, "highspy" in sys.modules, len(process._idle))
"""
    run = subprocess.run([sys.executable, "-W", "error", "-c", script], capture_output=True, text=True, timeout=300)
    assert (run.stdout, run.stderr) == ("120 False 1\n", "")


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_job_of_highs_and_its_process():
    script = """
import random, signal, uniqcover as uc
from uniqcover.solver import params
from uniqcover.solver.mip import process
signal.signal(signal.SIGINT, signal.default_int_handler)
params.MIP_AFTER_SECONDS, send = 0, process._Process.send
process._Process.send = lambda self, message: send(self, message) or print(self.child.pid, flush=True)
rng = random.Random(0)
result = uc.solve([rng.sample(range(200), 12) for _ in range(300)], 20, gap=0, threads=2)
print(result.interrupted, 0 < result.value < result.upper_bound)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        highs = int(child.stdout.readline())
        child.send_signal(signal.SIGINT)
        assert "True True" in child.stdout.read()
    with pytest.raises(ProcessLookupError):
        os.kill(highs, 0)
