"""Running HiGHS in a process of its own.

A process can be stopped at once, even inside a long LP solve. It also keeps HiGHS apart from OR-Tools, which ships a
build of it that cannot be loaded beside highspy's.
"""

import atexit
import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, NamedTuple

from uniqcover.base.arrays import Floats
from uniqcover.solver import params
from uniqcover.solver.mip.program import Program


class Reply(NamedTuple):
    status: Literal["optimal", "infeasible", "stopped", "failed"]
    bound: float = math.inf
    """No solution of the program is worth more, the tolerance included."""
    x: Floats | None = None
    reduced_costs: Floats | None = None


class UnavailableError(Exception):
    """The process could not be started, or has died."""


class _Process:
    def __init__(self) -> None:
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
        folders = [entry for entry in sys.path if entry and isinstance(entry, str)]  # Imports ignore all others too.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders), "OPENBLAS_NUM_THREADS": "1"}
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        if getattr(sys, "frozen", False) or not sys.executable:
            raise UnavailableError("there is no Python interpreter to start")
        # In a session of its own it does not hear Ctrl-C, which is the caller's to act on.
        self.child = subprocess.Popen(command, env=environment, start_new_session=True, **pipes)
        self.owner = os.getpid()
        self.replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(target=self._listen, name="uniqcover-highs", daemon=True).start()

    def _listen(self) -> None:
        assert self.child.stdout is not None
        with self.child.stdout as replies, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.replies.put(pickle.load(replies))
        self.replies.put(None)

    def send(self, message: Any) -> None:
        assert self.child.stdin is not None
        pickle.dump(message, self.child.stdin)
        self.child.stdin.flush()

    def close(self) -> None:
        if self.owner == os.getpid():
            self.child.kill()
            self.child.wait()
            with contextlib.suppress(OSError):
                assert self.child.stdin is not None
                self.child.stdin.close()


_idle: list[_Process] = []
"""Processes that later jobs reuse, since one takes a third of a second to start."""


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().close()


def _take() -> _Process:
    with contextlib.suppress(IndexError):
        while True:
            if (process := _idle.pop()).owner == os.getpid() and process.child.poll() is None:
                return process
    return _Process()


def solve_program(
    program: Program,
    watch: Callable[[Reply], Floats | bool],
    *,
    start: Floats | None = None,
    seconds: float = math.inf,
    checks: float = math.inf,
    integral: bool = True,
    options: dict[str, Any] | None = None,
) -> Reply:
    """Maximise within ``seconds``, or repeatably within so many of HiGHS's own ``checks`` of its limits.

    ``watch`` sees the progress many times a second. It returns True to stop, False to go on, or a better solution.
    """
    matrix, unit = program.matrix, program.unit
    job = {
        "objective": program.objective / unit,
        "floor": program.floor,
        "matrix": (matrix.indptr, matrix.indices, matrix.data),
        "lower": program.lower,
        "upper": program.upper,
        "start": start,
        "integral": integral,
        "checks": checks,
        "options": {"mip_rel_gap": 0.0, "time_limit": float(seconds), **(options or {})},
    }
    process, now, finished = None, Reply("stopped"), False
    try:
        process = _take()
        process.send(job)
        deadline = time.perf_counter() + seconds + params.MIP_OVERTIME
        while not finished and time.perf_counter() < deadline:
            with contextlib.suppress(queue.Empty):
                now, finished = _updated(now, process.replies.get(timeout=params.MIP_POLL_SECONDS), program)
                if integral and now.bound < max(program.value(start), program.value(now.x)):
                    return Reply("failed")  # A solution refutes the bound, so nothing of this job is to be trusted.
            if (answer := watch(now)) is True:
                break
            if answer is not False and not finished:
                process.send(answer)
    except OSError as error:
        raise UnavailableError(str(error)) from error
    finally:
        if process is not None:
            _idle.append(process) if finished else process.close()
    return now


def _updated(now: Reply, message: Any, program: Program) -> tuple[Reply, bool]:
    if message is None:
        raise UnavailableError("its process ended")
    kind, *parts = message
    if kind == "solution":
        return now._replace(x=parts[0]), False
    if kind == "bound":
        return now._replace(bound=program.outward(parts[0])), False
    status, bound, x, reduced_costs = parts
    bound = -math.inf if status == "infeasible" else math.inf if status == "failed" else program.outward(bound)
    return Reply(status, bound, now.x if x is None else x, reduced_costs), True
