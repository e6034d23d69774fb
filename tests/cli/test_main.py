"""The command as a process: its streams, its signals and its exit statuses."""

import errno
import logging
import os
import random
import signal
import subprocess
import sys
import time

import pytest

import uniqcover as uc
from uniqcover import answering
from uniqcover.instance import as_system

COMMAND = [sys.executable, "-m", "uniqcover"]


def test_version(run):
    assert run("--version").out == f"uniqcover {uc.__version__}\n"


def test_help_loads_no_heavy_library():
    done = subprocess.run([sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True)
    assert "solve" in done.stdout
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert not loaded & {"numba", "scipy", "pyarrow", "rich", "matplotlib", "dask", "fsspec"}


def test_a_missing_file_is_named(run):
    assert "absent.txt" in run("solve", "absent.txt").error


@pytest.mark.parametrize(
    ("failure", "status", "message"),
    [
        (MemoryError(), 2, "Error: out of memory"),
        (OSError(errno.EIO, "Input/output error", "disk.txt"), 2, "Error: disk.txt: Input/output error\n"),
        (uc.InputError("bad \x1b[2J"), 2, "Error: bad \\x1b[2J\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_failures_leave_no_traceback(run, monkeypatch, failure, status, message):
    def read(*_, **__):
        raise failure

    monkeypatch.setattr("uniqcover.io.load.load_labelled", read)
    outcome = run("info", "any")
    assert (outcome.status, outcome.out) == (status, "")
    assert outcome.err.startswith(message) if message else not outcome.err.strip()


def test_log_records_are_plain_lines_on_standard_error(run, monkeypatch):
    def read(*_, **__):
        logging.getLogger("uniqcover").info("Compiling.")
        return as_system([{1}]), None, None

    monkeypatch.setattr("uniqcover.io.load.load_labelled", read)
    outcome = run("info", "any", "--json")
    assert (outcome.json["n_sets"], outcome.err) == (1, "Compiling.\n")


def test_a_closed_pipe_is_quiet_and_the_file_is_still_saved(gmt, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["evaluate", gmt(), "--set", "a", "-o", tmp_path / "out.csv"]
    done = subprocess.run([*COMMAND, *arguments], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
    saved = b"id,alone,overlap,order,gain,replacement,replacement_loss\r\na,2,0,1,2,b,-1\r\n"
    assert (tmp_path / "out.csv").read_bytes() == saved


def test_an_ascii_terminal_gets_escapes(gmt):
    arguments = ["evaluate", gmt({"Łódź": [1]}), "--set", "Łódź"]
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"\u0141\xf3d\u017a" in done.stdout


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_answer(gmt):
    pty, select = pytest.importorskip("pty"), pytest.importorskip("select")
    rng = random.Random(0)
    file = gmt({f"s{s}": rng.sample(range(600), 30) for s in range(500)})
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "solve", file, "-k", "40", "--gap", "0"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            shown, deadline = b"", time.monotonic() + 300
            while b"gap" not in shown and process.poll() is None and time.monotonic() < deadline:
                shown += os.read(screen, 4096) if select.select([screen], [], [], 0.2)[0] else b""
            process.send_signal(signal.SIGINT)
            out = process.communicate(timeout=60)[0]
        finally:
            process.kill()
            os.close(screen)
            os.close(terminal)
    assert b"bound" in shown
    assert process.returncode == 0
    assert b"Stopped by Ctrl-C" in out
    assert b"upper bound" in out


@pytest.mark.parametrize("command", ["solve", "sites", "stream", "merge"])
def test_every_command_that_solves_takes_verbose(run, command):
    assert "-v, --verbose" in run(command, "--help").out


def test_verbose_prints_the_debug_log_of_that_run_alone(run, gmt, monkeypatch):
    def solve(*arguments, **keywords):
        logging.getLogger("uniqcover.solver").debug("a detail")
        return answering.run(*arguments, **keywords)

    monkeypatch.setattr("uniqcover.cli.solving.run", solve)
    verbose, quiet = (run("solve", gmt(), "-k", 2, "--json", *flag) for flag in (["-v"], []))
    assert "a detail" in verbose.err
    assert "a detail" not in quiet.err
    assert verbose.json["selected"] == quiet.json["selected"]
