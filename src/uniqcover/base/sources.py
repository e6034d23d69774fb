"""Which source files a module depends on, so that compiled code is never older than any of them."""

import functools
import re
import zlib
from pathlib import Path

ROOT = Path(__file__).parents[2]
"""The folder that holds the package."""
_IMPORT = re.compile(rb"(?:from|import) (uniqcover(?:\.\w+)*)(?: import (\([^)]*|.*))?")


@functools.cache
def sources_digest(module: str) -> str:
    """A digest of all that a function of this module can call or take a constant from."""
    checksums = [_read(name)[0] for name in sorted(reached_from(module))]
    return f"{zlib.crc32(repr(checksums).encode()):08x}"


def reached_from(module: str) -> set[str]:
    """The module, and those of this package that it imports, directly or not. Some names may be no modules."""
    reached, waiting = {module}, [module]
    while waiting:
        fresh = _read(waiting.pop())[1] - reached
        reached |= fresh
        waiting += fresh
    return reached


@functools.cache
def _read(module: str) -> tuple[int, frozenset[str]]:
    """A module's checksum and imports. Parsing it would take fifty times as long as this search."""
    path = ROOT.joinpath(*module.split("."))
    try:
        text = (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
    except OSError:
        return 0, frozenset()
    imports = set()
    for source, names in _IMPORT.findall(text):
        imports.add(source := source.decode())
        if _is_package(source):
            imports.update(f"{source}.{name.decode()}" for name in re.findall(rb"\w+", names))
    return zlib.crc32(text), frozenset(imports)


@functools.cache
def _is_package(module: str) -> bool:
    return ROOT.joinpath(*module.split(".")).is_dir()
