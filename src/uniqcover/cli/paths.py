"""Checking where output goes before the work starts."""

import os
from collections.abc import Iterable
from contextlib import suppress

from uniqcover.errors import InputError
from uniqcover.files import check_writable


def check_output(path: str, inputs: Iterable[str] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of ``inputs`` under any name."""
    check_writable(path)
    for source in inputs:
        with suppress(OSError):  # A missing input is the reader's to report.
            if os.path.isfile(path) and os.path.samestat(os.stat(path), os.stat(0 if source == "-" else source)):
                raise InputError(f"cannot write {path}: it is also an input; choose another name")
