"""A closed pipe or a signal costs no file and leaves none half written."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from uniqcover.cli import output, signals, solving
from uniqcover.cli.signals import as_interrupts

COMMAND = [sys.executable, "-m", "uniqcover"]


def test_a_closed_pipe_costs_no_file(gmt, tmp_path):
    out, into = os.pipe()
    os.close(out)
    arguments = ["evaluate", gmt(), "--set", "a", "--report", "r.html", "-o", "a.csv"]
    ended = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, stdout=into, stderr=into)
    os.close(into)
    assert ended.returncode == 141
    assert "</html>" in (tmp_path / "r.html").read_text()
    assert (tmp_path / "a.csv").read_text().splitlines()[1].startswith("a,2")


def test_a_closed_pipe_does_not_hide_a_file_that_was_not_saved(run, gmt, monkeypatch):
    Path("a.csv").symlink_to("/dev/full")
    monkeypatch.setattr(output, "say", lambda *_: sys.exit(141))
    assert "No space left" in run("evaluate", gmt(), "--set", "a", "-o", "a.csv").error


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_leaves_the_old_file_and_no_other(number, tmp_path):
    (tmp_path / "sets.xz").write_text("old")
    arguments = ["generate", "random", "-m", "100000000", "-n", "1000000", "-o", "sets.xz"]
    heard = lambda: signal.signal(number, signal.SIG_DFL)  # noqa: E731
    with subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, preexec_fn=heard) as process:
        while process.poll() is None and not any(part.stat().st_size for part in tmp_path.glob(".*.part")):
            time.sleep(0.01)
        process.send_signal(number)
    assert process.returncode == 130
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("sets.xz", "old")]


def test_sigterm_while_solving_gives_the_best_answer_so_far(run, gmt, monkeypatch):
    solve = solving.run

    def signalled(sets, question, settings, posed):
        settings = replace(settings, draws=False, progress=lambda _: signal.raise_signal(signal.SIGTERM))
        return solve(sets, question, settings, posed)

    monkeypatch.setattr(solving, "run", signalled)
    answer = run("solve", gmt(), "-k", 2, "--json").json
    assert answer["interrupted"] and 3 <= answer["value"] <= 5 <= answer["upper_bound"]
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_an_ignored_signal_stays_ignored():
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with as_interrupts():
        assert signal.signal(signal.SIGHUP, before) == signal.SIG_IGN


def test_a_whole_budget_reaches_the_solver_exactly(run, gmt, monkeypatch):
    budgets, solve = [], solving.run
    monkeypatch.setattr(
        solving, "run", lambda sets, asked, *more: budgets.append(asked.budget) or solve(sets, asked, *more)
    )
    for text in (2**55 + 1, f"{2**55 + 1}.0", 0.1, "inf"):
        assert run("solve", gmt(), "--budget", text).status == 0
    assert budgets == [2**55 + 1, 2**55 + 1, 0.1, float("inf")]
    assert "not a number" in run("solve", gmt(), "--budget", "much").err


@pytest.fixture
def ctrl_c_raises():
    """A shell starts a job in the background with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def signalling(function, *numbers):
    def signalled(*arguments, **options):
        for number in numbers:
            signal.raise_signal(number)
        return function(*arguments, **options)

    return signalled


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("step", ["csv_bytes", "summary"])
def test_a_request_and_its_echo_while_saving_cost_nothing(run, gmt, monkeypatch, ctrl_c_raises, step, number):
    monkeypatch.setattr(output, step, signalling(getattr(output, step), number, number))
    done = run("evaluate", gmt(), "--set", "a", "-o", "a.csv", "-o", "b.json")
    assert done.status == 0 and "Sets chosen" in done.out and "Finishing the output" in done.err
    assert Path("a.csv").exists() and Path("b.json").exists()


def test_a_second_request_gives_up_the_files_and_prints_the_answer(run, gmt, monkeypatch, ctrl_c_raises):
    monkeypatch.setattr(signals, "_ECHO", -1)
    monkeypatch.setattr(output, "csv_bytes", signalling(output.csv_bytes, signal.SIGTERM, signal.SIGINT))
    done = run("evaluate", gmt(), "--set", "a", "-o", "a.json", "-o", "b.csv", "-o", "c.json")
    assert done.status == 130 and "Sets chosen" in done.out and "did not write b.csv, c.json" in done.err
    assert sorted(os.listdir()) == ["a.json", "sets.gmt"]


def test_an_interrupt_that_compiled_code_wraps_is_still_one(run, gmt, monkeypatch):
    def wrapped(*_, **__):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setattr(solving, "run", wrapped)
    assert run("solve", gmt()).status == 130


LINGERING = """
import signal, threading
from uniqcover.cli import main

def linger():
    threading.main_thread().join()  # It returns once Python has begun to wait for its threads.
    signal.pthread_kill(threading.main_thread().ident, signal.{name})
    threading.Event().wait(5)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=linger).start()
main()
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_request_while_python_ends_keeps_the_status_and_shows_no_traceback(name):
    done = subprocess.run([sys.executable, "-c", LINGERING.format(name=name), "--version"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


LAST_MOMENT = """
import signal
from uniqcover.cli import main

class Last:
    def __del__(self, send=signal.raise_signal, number=int(signal.SIGTERM)):
        send(number)

last = Last()
main()
"""


def test_a_request_in_the_last_moment_keeps_the_status():
    assert subprocess.run([sys.executable, "-c", LAST_MOMENT, "--version"], capture_output=True).returncode == 0
