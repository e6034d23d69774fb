"""Loading or compiling kernels ahead of their use, by running samples that call them.

Numba compiles on one core. So once a kernel is missing from the cache, a second process runs the same samples from the
other end, and each then finds the other's work in the cache. Nothing waits for that process or depends on it.
"""

import importlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import NamedTuple

from uniqcover.base.jit import COMPILING, Kernel, uncompiled, watching
from uniqcover.base.machine import cores
from uniqcover.base.sources import ROOT


class Sample(NamedTuple):
    name: str
    """What it compiles, in the user's words."""
    run: Callable[[], object]
    """A function at the top level of its module."""


_done: set[Sample] = set()


def precompile(samples: Sequence[Sample], threads: int = 1) -> None:
    """Run those that this process has not run yet. Neighbours in the list should share kernels, and its ends none."""
    waiting = [sample for sample in samples if sample not in _done]
    if not waiting:
        return
    at, announced, may_help = 0, -1, min(threads, cores()) > 1

    def missing(kernel: Kernel, _: bool) -> None:
        nonlocal announced, may_help
        if announced < at:
            announced = at
            logging.getLogger("uniqcover").info("%s: %s (%d of %d)", COMPILING, waiting[at].name, at + 1, len(waiting))
        if may_help and kernel.shares_cache and (later := waiting[at + 1 :]):
            may_help = False
            _start_helper(later[::-1], stack)

    with ExitStack() as stack, watching(missing), uncompiled(False):
        for sample in waiting:
            sample.run()
            _done.add(sample)
            at = min(at + 1, len(waiting) - 1)


def _start_helper(samples: Sequence[Sample], stack: ExitStack) -> None:
    """Start the second process if that is possible, and end it with the ``stack``."""
    import numba

    if getattr(sys, "frozen", False) or not os.path.basename(sys.executable or "").lower().startswith("python"):
        return  # An application that embeds Python would be started again.
    folders = [entry for entry in sys.path if entry and isinstance(entry, str)]
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(folders if str(ROOT) in folders else [str(ROOT), *folders]),
        "NUMBA_CACHE_DIR": str(getattr(numba.config, "CACHE_DIR", "")),
        "OPENBLAS_NUM_THREADS": "1",
    }
    names = [f"{sample.run.__module__}:{sample.run.__name__}" for sample in samples]
    command = [sys.executable, "-P", "-c", f"from {__name__} import help_with; help_with({names!a})"]
    with suppress(OSError, ValueError):
        # In a session of its own it does not hear Ctrl-C, which is the caller's to act on.
        null = subprocess.DEVNULL
        helper = subprocess.Popen(
            command, env=environment, stdin=subprocess.PIPE, stdout=null, stderr=null, start_new_session=True
        )
        stack.enter_context(helper)
        stack.callback(helper.kill)


def help_with(names: Sequence[str]) -> None:
    """The second process. It also ends when its input does, so that it does not outlive a caller that was killed."""
    import gc
    import threading

    def end_with_the_caller() -> None:
        os.read(0, 1)
        os._exit(0)

    gc.disable()
    threading.Thread(target=end_with_the_caller, daemon=True).start()
    for name in names:
        module, function = name.split(":")
        getattr(importlib.import_module(module), function)()
