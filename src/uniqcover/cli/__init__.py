"""The ``uniqcover`` command. This is the only part of the package that prints."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence

from uniqcover.cli.signals import INTERRUPTED, as_interrupts


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line, and exit with its status."""
    whole_process = arguments is None
    if whole_process:
        _calm_the_collector()
        # A report needs no backend, and Matplotlib fails to load if a notebook names one that is not installed here.
        os.environ.pop("MPLBACKEND", None)
    try:
        with as_interrupts(to_the_end=whole_process):
            from uniqcover.cli.app import app_for
            from uniqcover.cli.failures import explained

            app = app_for(sys.argv[1:] if arguments is None else arguments)
            with explained():
                # On Windows, Typer would replace even a quoted `Q5_*` or `~` with the names of files.
                app(arguments, prog_name="uniqcover", windows_expand_args=False)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _calm_the_collector() -> None:
    """Loading Numba makes many objects that last to the end, which would be searched again and again, and at exit."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
