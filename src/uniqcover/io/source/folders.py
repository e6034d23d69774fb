"""A table that is stored as many Parquet files: the parts that a folder or a glob stands for."""

import glob
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from uniqcover.base.locations import is_web, links, local_matches, local_path, plain_name
from uniqcover.errors import InputError, notice
from uniqcover.io.source.failures import reading
from uniqcover.io.source.opening import is_remote_folder, matches

_SEPARATOR = r"[/\\]" if os.name == "nt" else "/"
_MARKER = re.compile(r"_SUCCESS|_(?:common_)?metadata|_(?:started|committed)_\w+|.*\.crc|.*_\$folder\$")
_NUMBERED_PART = re.compile(r"part[-.]\d|data_\d+\.parquet")
_LOGS = {"_delta_log": "Delta Lake", ".hoodie": "Hudi"}
"""The folder of such a table also holds the rows that were deleted, and only its log tells them apart."""


class Part(NamedTuple):
    """One file of a table: where it is read from, and what messages call it."""

    path: str
    name: str


def is_folder(name: str) -> bool:
    """Whether a name is a folder's, or is a glob that matches nothing but folders, markers aside."""
    if (path := local_path(name)) is not None:
        found = local_matches(path)
        return os.path.isdir(path) if found is None else all(map(_is_marker, found)) and bool(_folders(path))
    # Asking costs a request, so a name that ends as only a file's does is taken for one.
    likely = os.path.splitext(name.rstrip("/"))[1].lower() in ("", ".parquet") or name.endswith("/")
    return likely and "*" not in name and not is_web(name) and len(links(name)) == 1 and is_remote_folder(name)


def parts_of(path: str, name: str) -> list[Part]:
    """The files of a folder, at any depth, or of a glob, in order. Any other input has none."""
    if path == "-":
        return []
    if is_folder(path):
        with reading(name):
            files = list(_files_below(path))
        if not files:
            raise InputError(f"cannot read {name}: it is a folder that holds no data; name a file")
    elif (files := without_markers(matches(path))) in ([path], [local_path(path)]):
        return []
    # A stream opens its inputs by their whole paths, but messages keep to the name that the user gave.
    added = path.removesuffix(name) if path.endswith(name) else ""
    return [Part(file, file.removeprefix(added)) for file in files]


def without_markers(names: list[str]) -> list[str]:
    """The names without those that Spark and its like write beside Parquet files, such as _SUCCESS."""
    data = [name for name in names if not _is_marker(name)]
    return data if any(plain_name(name).lower().endswith(".parquet") for name in data) else names


def partition_folders(name: str) -> list[str]:
    """The folders in a file's name that are called KEY=VALUE."""
    return [folder for folder in _steps(name)[:-1] if "=" in folder[1:]]


def remark_on_lone_part(name: str) -> None:
    """Give notice if a Parquet file on this machine is only one of the parts of a table."""
    if (path := local_path(name)) is None or not os.path.isfile(path):
        return
    folder = own = os.path.dirname(os.path.abspath(path))
    while "=" in os.path.basename(folder)[1:]:
        folder = os.path.dirname(folder)
    if folder != own or _NUMBERED_PART.match(os.path.basename(path)) or os.path.exists(os.path.join(own, "_SUCCESS")):
        with suppress(InputError, OSError):
            others = (file for file in _walk(folder, set()) if not os.path.samefile(file, path))
            if any(file.endswith(os.path.splitext(path)[1]) for file in others):
                folder = folder if os.path.isabs(path) else os.path.relpath(folder)
                files = os.path.join(folder, *(["**"] if os.path.abspath(folder) != own else []), "*.parquet")
                notice(
                    f"{name} is only one part of a table, and the others were not read; to read all partitions and "
                    f"parts, name the folder {folder}, or '{files}'"
                )


def not_parquet(name: str, part: Part) -> InputError:
    """The refusal of a folder or a glob that holds another kind of file."""
    kind, files = ("a folder", os.path.join(name, "*")) if is_folder(name) else ("a glob", name)
    return InputError(
        f"cannot read {name}: it is {kind}, whose files are read as one table only if all are Parquet, and {part.name} "
        f"is not; name one file, or only the Parquet files with a glob that ends in *.parquet, or give '{files}' to "
        "`uniqcover stream`"
    )


def _steps(name: str) -> list[str]:
    return re.split(_SEPARATOR, plain_name(name))


def _is_marker(name: str) -> bool:
    *folders, file = _steps(name)
    return _MARKER.fullmatch(file) is not None or not {"_temporary", *_LOGS}.isdisjoint(folders)


def _is_hidden(step: str) -> bool:
    """As in Spark, the key of a partition may begin with an underscore."""
    return step.startswith(".") or (step.startswith("_") and "=" not in step) or _is_marker(step)


def _folders(path: str) -> list[str]:
    found = [path] if os.path.isdir(path) else sorted(glob.glob(path, recursive=True))
    return list(filter(os.path.isdir, found))


def _files_below(name: str) -> Iterator[str]:
    if (path := local_path(name)) is not None:
        seen: set[str] = set()
        for folder in _folders(path):
            if not _is_marker(os.path.join(folder, "")):
                yield from _walk(folder, seen)
        return
    folder = name.rstrip("/") + "/"
    for file in matches(folder + "**"):
        steps = file.removeprefix(folder).split("/")
        _refuse_logs(name, steps)
        if not any(map(_is_hidden, steps)):
            yield file


def _walk(folder: str, seen: set[str]) -> Iterator[str]:
    """Links are followed, but no folder is entered twice."""
    if (real := os.path.realpath(folder)) in seen:
        return
    seen.add(real)
    entries = sorted(os.listdir(folder))
    _refuse_logs(folder, entries)
    for path in (os.path.join(folder, entry) for entry in entries if not _is_hidden(entry)):
        yield from _walk(path, seen) if os.path.isdir(path) else [path]


def _refuse_logs(folder: str, entries: list[str]) -> None:
    for log, kind in _LOGS.items():
        if log in entries:
            raise InputError(
                f"cannot read {folder}: it is a {kind} table, whose files may hold rows that were deleted; export it "
                "as plain Parquet"
            )
