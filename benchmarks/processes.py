"""The time and peak memory of a process. A megabyte is a million bytes."""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path

COMMAND = [sys.executable, "-m", "uniqcover"]
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def measured(*command: object) -> tuple[float, float]:
    """A command's seconds from start to exit, and its peak memory in MB."""
    started = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command} failed")
    return time.perf_counter() - started, usage.ru_maxrss * _RSS_UNIT / 1e6


def peak_megabytes() -> float:
    """This process's own peak. On Linux, getrusage would count that of the process that started it."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RSS_UNIT / 1e6
