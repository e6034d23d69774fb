"""Checking where output goes before the work starts."""

import os
from collections.abc import Collection, Iterable
from contextlib import suppress

from uniqcover.base.files import check_writable, output_path
from uniqcover.base.locations import local_path, stored_in
from uniqcover.errors import InputError
from uniqcover.io.source.folders import is_folder, parts_of


def check_output(path: str, inputs: Iterable[str] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of ``inputs`` under any name."""
    check_writable(path)
    if not os.path.isfile(target := output_path(path)):
        return
    for name in inputs:
        for source in _files_of(name):
            with suppress(OSError):  # A missing input is the reader's to report.
                if os.path.samestat(os.stat(target), os.stat(0 if name == "-" else source)):
                    raise InputError(f"cannot write {path}: it is also an input; choose another name")


def _files_of(name: str) -> list[str]:
    """The files of this machine that an input stands for, those in a folder too."""
    with suppress(InputError):
        if local_path(name) is not None and is_folder(name):
            return [part.path for part in parts_of(name, name)]
    return stored_in(name)


def checked_outputs(paths: Iterable[str], inputs: Collection[str] = ()) -> list[str]:
    """Each of ``paths`` once, if all of them can be written."""
    distinct = list(dict.fromkeys(paths))
    check_distinct(distinct)
    for path in distinct:
        check_output(path, inputs)
    return distinct


def check_distinct(outputs: Iterable[str | None]) -> None:
    """Refuse outputs of which one would replace another, also if neither exists yet."""
    seen = set()
    for path in filter(None, outputs):
        target = os.path.realpath(output_path(path))
        if target in seen and (os.path.isfile(target) or not os.path.exists(target)):
            raise InputError(f"cannot write {path}: another output goes there too; choose another name")
        seen.add(target)
