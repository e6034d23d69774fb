"""Writing files so that a failure or Ctrl-C leaves whatever was there before."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from uniqcover.base.locations import local_path
from uniqcover.errors import InputError


def output_path(name: str | os.PathLike[str]) -> str:
    """The path that writing to ``name`` writes to."""
    if (path := local_path(name)) is None:
        raise InputError(f"cannot write {name}: only files on this machine can be written; name one and copy it there")
    return path


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse an output path before the work whose result would be lost."""
    local = output_path(path)
    target = Path(os.path.realpath(local))
    if target.is_dir() or local.endswith(os.sep):
        raise InputError(f"cannot write {path}: it is a folder")
    if not _is_device(local) and not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {Path(local).parent} does not exist")
    # Replacing a file needs only the folder's permission, but a read-only file is meant to stay as it is.
    needed = [local] if _is_device(local) else filter(Path.exists, (target.parent, target))
    if not all(os.access(each, os.W_OK) for each in needed):
        raise InputError(f"cannot write {path}: permission denied")


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of ``path`` only once the block has ended without an error."""
    local = output_path(path)
    if _is_device(local):  # A pipe or a device is written to, never replaced.
        with open(local, "wb") as device:
            yield device
        return
    check_writable(path)
    target = Path(os.path.realpath(local))
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with open(partial, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        partial.unlink(missing_ok=True)


def _is_device(path: str | os.PathLike[str]) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
