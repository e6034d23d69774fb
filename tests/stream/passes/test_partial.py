import json
import math
import os
import signal
import threading

import pytest

import uniqcover as uc
from tests.stream.cases import random_lines, written
from uniqcover.stream.input import texts
from uniqcover.stream.passes import partial
from uniqcover.stream.passes.kinds import Pass, Scan

SETS = random_lines(0, 100, n=400)
pytestmark = pytest.mark.usefixtures("ctrl_c_raises")


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def throw():
    raise KeyboardInterrupt


def until(count, stop, sets=SETS):
    for pair in enumerate(sets[:count]):
        assert threading.current_thread() is threading.main_thread()
        yield pair
    stop()


def check_partial(result, read):
    assert (result.partial, result.interrupted, result.status, result.guarantee) == (True, True, "feasible", None)
    assert result.upper_bound == result.gap == math.inf
    assert result.history and all(step.upper_bound == step.gap == math.inf for step in result.history)
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert (record["partial"], record["upper_bound"], record["gap"]) == (True, None, None)
    assert f"only the {read:,} sets read" in result._repr_html_()


@pytest.mark.parametrize("stop", [ctrl_c, throw])
@pytest.mark.parametrize("method", ["auto", "top-sets", "sieve"])
def test_the_sets_taken_from_a_generator_count(stop, method):
    steps = []
    result = uc.solve_stream(until(30, stop), 2, method=method, workers=2, progress=steps.append)
    check_partial(result, 30)
    assert result.value == uc.evaluate(SETS, result.selected).value
    assert method == "sieve" or result.value == uc.solve(SETS[:30], 2).value
    assert all(step.upper_bound == math.inf for step in steps)


def test_a_generator_that_swallows_ctrl_c_and_ends_has_not_given_all():
    def quietly():
        with pytest.raises(KeyboardInterrupt):
            ctrl_c()

    check_partial(uc.solve_stream(until(30, quietly), 2), 30)


def test_a_set_counts_if_ctrl_c_comes_while_it_is_encoded():
    class Slow(list):
        stops = [ctrl_c]  # noqa: RUF012

        def __iter__(self):
            while self.stops:
                self.stops.pop()()
            return super().__iter__()

    result = uc.solve_stream(enumerate([[1], [2], Slow([3, 4, 5]), [6, 7, 8, 9]]), 1)
    check_partial(result, 3)
    assert result.selected == [2]


def test_nothing_read_is_no_answer_and_a_whole_stream_is_not_partial():
    with pytest.raises(KeyboardInterrupt):
        uc.solve_stream(until(0, ctrl_c), 2)
    assert uc.solve_stream(enumerate(SETS), 1).to_dict()["partial"] is uc.solve(SETS, 1).partial is False


def test_a_batch_is_absorbed_whole_and_no_further_pass_is_made(monkeypatch):
    sets, take, taken = dict(enumerate(random_lines(1, 9000))), Pass.take, []

    def disturbed(pass_, state, batch):
        ctrl_c()
        ctrl_c()
        take(pass_, state, batch)
        taken.append(len(batch))

    monkeypatch.setattr(Pass, "take", disturbed)
    result = uc.solve_stream(sets, 3, keep=50, passes=3, progress=lambda _: ctrl_c())
    assert len(taken) == 1
    check_partial(result, taken[0])
    assert result.value == uc.evaluate(sets, result.selected).value > 0


def test_what_needs_the_whole_stream_is_a_notice(tmp_path):
    (tmp_path / "weights.csv").write_text("element,weight\nlate,3\n")
    with pytest.warns(uc.InputWarning) as caught:
        result = uc.solve_stream(until(30, throw), 3, include=[5, 90], exclude=[91], weights=tmp_path / "weights.csv")
    assert 5 in result.selected and 90 not in result.selected
    assert any("included set 90 was not among the sets read" in str(warning.message) for warning in caught)


@pytest.fixture
def three_ranges(tmp_path, monkeypatch):
    """A file of which three workers read two blocks each before Ctrl-C. Each range has larger sets than the last."""
    sizes = [(line // 400 + 1 + hash((line, 1)) % 4) * (line % 7 > 0) for line in range(4000)]
    lines = [[f"{line}_{at}" for at in range(size)] for line, size in enumerate(sizes)]
    take, barrier, calls, sent = Pass.take, threading.Barrier(3), threading.local(), threading.Event()
    stop, stopped = Scan.stop, []

    def stalling(pass_, state, batch):
        take(pass_, state, batch)
        calls.count = getattr(calls, "count", 0) + 1
        if calls.count == 2:
            barrier.wait(60)
            if threading.current_thread() is threading.main_thread():
                ctrl_c()
            else:
                assert sent.wait(60)

    def stopping(scan):
        stop(scan)
        stopped.append(scan)
        if len(stopped) == 3:
            sent.set()

    monkeypatch.setattr(texts, "BLOCK_SIZE", 2000)
    monkeypatch.setattr(Pass, "take", stalling)
    monkeypatch.setattr(Scan, "stop", stopping)
    return written(tmp_path / "sets.txt", lines), lines


@pytest.mark.parametrize("options", [{}, {"exclude": [1]}])
def test_the_lines_of_later_ranges_keep_their_numbers(three_ranges, options):
    path, lines = three_ranges
    result = uc.solve_stream(path, 60, workers=3, **options)
    assert result.partial and max(result.selected) > 3000
    assert_numbered(result, lines)


def test_ranges_are_left_out_if_the_lines_before_them_cannot_be_counted(three_ranges, monkeypatch):
    path, lines = three_ranges
    monkeypatch.setattr(partial, "line_count", lambda *_: ctrl_c())
    result = uc.solve_stream(path, 60, workers=3)
    assert result.partial and max(result.selected) < 1000
    assert_numbered(result, lines)


def assert_numbered(result, lines):
    """Neighbouring lines differ in size, so that wrong numbers give other sizes."""
    assert len(result.selected) == 60
    assert [share.alone for share in result.evaluation.sets] == [len(lines[line - 1]) for line in result.selected]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_thread_that_waits_for_a_pipe_is_left_behind(tmp_path):
    pipes = [tmp_path / "a", tmp_path / "b"]
    for pipe in pipes:
        os.mkfifo(pipe)
    answered = threading.Event()

    def write():
        with open(pipes[0], "w") as first, open(pipes[1], "w"):
            first.write("1 2 3\n" * 200_000)  # Returns only once most of it has been read.
            first.flush()
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            answered.wait(60)

    writer = threading.Thread(target=write)
    writer.start()
    result = uc.solve_stream(pipes, 1, workers=2, format="lines")
    answered.set()
    writer.join()
    assert (result.partial, result.value) == (True, 3)
