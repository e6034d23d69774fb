"""The stored bytes behind a name: expanding globs, and opening files and URLs."""

import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from uniqcover.base.locations import is_web, links, local_matches, local_path
from uniqcover.errors import InputError
from uniqcover.io.source.compression import MAGIC_SIZE, compression_of
from uniqcover.io.source.failures import cause_of, reading


@dataclass(frozen=True)
class Stored:
    """An open file, its size where that is known, and whether any part of it can be read without the rest."""

    file: Any
    size: int | None = None
    random_access: bool = False


def open_stored(name: str, stack: ExitStack) -> Stored:
    """Open a path, a URL or "-" for as long as ``stack`` lasts."""
    if name == "-":
        if sys.stdin is None:
            raise InputError("cannot read standard input: it is closed")
        return Stored(sys.stdin.buffer if hasattr(sys.stdin, "buffer") else io.BytesIO(sys.stdin.read().encode()))
    if (path := local_path(name)) is not None:
        file = stack.enter_context(open(path, "rb"))  # noqa: SIM115
        status = os.fstat(file.fileno())
        return Stored(file, status.st_size, True) if stat.S_ISREG(status.st_mode) else Stored(file)
    if is_web(name):
        from uniqcover.io.source.web import open_web

        return Stored(*open_web(name, stack))
    from fsspec.spec import AbstractBufferedFile

    system, inner = _file_system(name, stack)
    try:
        remote = stack.enter_context(system.open(inner, "rb"))
    except KeyError:  # An archive's word for a member that it lacks.
        raise FileNotFoundError(name) from None
    if isinstance(remote, io.BytesIO):  # memory:// may hand every reader the same object, and so the same position.
        data = remote.getvalue()
        return Stored(io.BytesIO(data), len(data), True)
    size = getattr(remote, "size", None)
    # A member of an archive has a size, but seeks by unpacking from its start.
    return Stored(remote, size, size is not None and isinstance(remote, AbstractBufferedFile))


def is_remote_folder(url: str) -> bool:
    """Whether a URL that fsspec opens names a folder."""
    with ExitStack() as stack, reading(url):
        system, inner = _file_system(url, stack)
        return bool(system.isdir(inner))


def _file_system(url: str, stack: ExitStack) -> tuple[Any, str]:
    """The file system of a URL, which lasts as long as ``stack``, and the path within it."""
    import fsspec

    first, *rest = links(url)
    if is_web(url):
        from uniqcover.io.source.web import web_system

        return web_system(), url
    if rest and first.startswith(("zip://", "tar://")):
        # Opened here, the archive may be anything that an input may be, such as a download that cannot seek.
        with reading(outer := "::".join(rest)):
            archive = open_stored(outer, stack)
            file = archive.file
            if not archive.random_access:
                file = copied(outer, iter(lambda: archive.file.read(2**20), b""), stack)
        protocol, _, inner = first.partition("://")
        packing = {"compression": compression_of(file.read(MAGIC_SIZE))} if protocol == "tar" else {}
        file.seek(0)
        system, inner = fsspec.filesystem(protocol, fo=file, skip_instance_cache=True, **packing), inner.lstrip("/")
    elif rest and is_web(rest[-1]):
        from uniqcover.io.source.web import as_sent, web_options

        options = {rest[-1].partition(":")[0].lower(): web_options()}
        system, inner = fsspec.core.url_to_fs("::".join([first, *rest[:-1], as_sent(rest[-1])]), **options)
    else:
        system, inner = fsspec.core.url_to_fs(url)
    stack.callback(lambda: system)  # Once it is collected, an archive's file system closes the files that it gave out.
    return system, inner


def copied(name: str, chunks: Iterator[bytes], stack: ExitStack) -> Any:
    """The chunks as a temporary file, which can seek."""
    import tempfile

    @contextmanager
    def writing() -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"cannot copy {name} to a temporary file: {cause_of(error)}; set TMPDIR to a folder with room"
            ) from error

    with writing():
        file = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
    if isinstance(file, io.BufferedRandom) and isinstance(file.raw, io.FileIO):
        file.raw.name = "copy"  # In place of its descriptor, which fsspec's tar reader takes for a path.
    for chunk in chunks:
        with writing():
            file.write(chunk)
    with writing():
        file.seek(0)
    return file


def matches(pattern: str) -> list[str]:
    """The names of the files that a glob matches, in order and at least one. Any other name stays as it is."""
    if (path := local_path(pattern)) is not None:
        found = local_matches(path)
        if found is None:
            return [pattern if "://" in pattern else path]
        if "://" in pattern:
            found = [f"file://{os.path.abspath(name)}" for name in found]
    else:
        first, *rest = links(pattern)
        urls = [f"{first}::{outer}" for outer in matches("::".join(rest))] if rest else [pattern]
        found = [name for url in urls for name in _remote_matches(url)]
    if not found:
        raise InputError(f"no file matches {pattern}")
    return found


def _remote_matches(url: str) -> list[str]:
    """Matches keep the URL's own beginning and end: a file system's paths lack its host, login and further links."""
    first, *rest = links(url)
    if "*" not in first.partition("?")[0]:
        return [url]
    with ExitStack() as stack, reading(url, "list"):
        system, inner = _file_system(url, stack)
        wild = inner[_folder_end(inner) :]
        folder = inner.removesuffix(wild)
        entries = system.glob(inner, detail=True)
        if not entries and is_web(url):
            system.ls(folder)  # glob takes a server that it cannot reach for an empty folder.
    names = sorted(path.removeprefix(folder) for path, entry in entries.items() if entry["type"] != "directory")
    if is_web(url):  # A page that lists a folder also links to itself, sorted in other ways.
        names = [name for name in names if not name.rpartition("/")[2].startswith(("?", "#"))]
    return ["::".join([first[: first.rindex(wild)] + name, *rest]) for name in names]


def _folder_end(pattern: str) -> int:
    """Where the folders before the first wildcard end."""
    star = pattern.index("*")
    bracket = pattern.find("[", pattern.find("/", pattern.find("://") + 3) if is_web(pattern) else 0, star)
    return pattern.rfind("/", 0, star if bracket < 0 else bracket) + 1
