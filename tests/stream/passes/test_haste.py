import itertools
import signal
import threading

import pytest

import uniqcover as uc
from tests.stream.cases import random_lines
from uniqcover.solver.portfolio import engine
from uniqcover.stream.duals.relaxation import Relaxation
from uniqcover.stream.input import interrupts
from uniqcover.stream.passes import search
from uniqcover.stream.passes.kinds import Pass
from uniqcover.stream.sketches import haste


@pytest.mark.parametrize("rules", [{}, {"include": [3]}, {"budget": 3, "costs": {n: 1 + n % 3 for n in range(60)}}])
@pytest.mark.parametrize("calm", [0, 1, 2, 3, 4, 5, 9, 14])
def test_the_bound_holds_wherever_haste_begins(calm, rules, monkeypatch):
    sets = dict(enumerate(random_lines(calm, 60, n=30, most=10)))
    best, calls = uc.solve(sets, 3, **rules), itertools.count()
    monkeypatch.setattr(haste, "due", lambda: next(calls) >= calm)
    result = uc.solve_stream(sets, 3, keep=12, **rules)
    assert best.status == "optimal"
    assert 0 < uc.evaluate(sets, result.selected).value == result.value <= best.value <= result.upper_bound
    assert set(rules.get("include", ())) <= set(result.selected)


@pytest.mark.usefixtures("ctrl_c_raises")
def test_after_ctrl_c_a_large_pool_is_neither_relaxed_nor_solved(monkeypatch):
    sets, take, slow = dict(enumerate(random_lines(1, 9000))), Pass.take, []

    def disturbed(*arguments):
        signal.raise_signal(signal.SIGINT)
        take(*arguments)

    monkeypatch.setattr(Pass, "take", disturbed)
    monkeypatch.setattr(search, "_LARGE_POOL", 100)
    monkeypatch.setattr(Relaxation, "step", lambda *_: slow.append("relaxed"))
    monkeypatch.setattr(engine, "run_auto", lambda *_: slow.append("solved"))
    result = uc.solve_stream(sets, 10, keep=50)
    assert (slow, result.partial) == ([], True)
    assert result.value == uc.evaluate(sets, result.selected).value > 0


@pytest.mark.usefixtures("ctrl_c_raises")
def test_other_threads_hear_of_ctrl_c():
    heard = []
    with interrupts.watched(), interrupts.deferred():
        alarm = interrupts.alarm()
        assert not alarm()
        signal.raise_signal(signal.SIGINT)
        worker = threading.Thread(target=lambda: heard.append(alarm()))
        worker.start()
        worker.join()
    assert heard == [True]
    assert not interrupts.alarm()()
