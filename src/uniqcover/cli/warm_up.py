"""``uniqcover warm-up``."""

import time

from uniqcover.base.jit import all_saved
from uniqcover.cli.solving import Threads
from uniqcover.cli.terminal import say
from uniqcover.errors import InputError
from uniqcover.progress import status_line
from uniqcover.solver.settings import Settings


def warm_up(threads: Threads = None) -> None:
    """Compile everything now, so that no later run has to.

    Run it once while building an image or setting up a cluster. The compiled code suits only this kind of processor.
    It is saved in the folder that NUMBA_CACHE_DIR names, or else beside the package or in your cache folder.
    """
    from uniqcover.warm_up import compile_everything

    began = time.perf_counter()
    with status_line("Loading the compiled code"):
        compile_everything(Settings.checked(threads=threads).threads)
    if not all_saved():
        raise InputError("the compiled code could not be saved; set NUMBA_CACHE_DIR to a folder that can be written")
    say(f"Everything is compiled ({time.perf_counter() - began:.1f} s).")
