"""The one place that says how kernels, the functions that Numba compiles, are built and cached."""

import functools
import logging
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from uniqcover.base.kernel_cache import harden

_F = TypeVar("_F", bound=Callable[..., Any])


def kernel(function: _F) -> _F:
    """Compile ``function`` on first use, release the GIL while it runs, and cache it where that is possible."""
    return _compile(function)


def inline(function: _F) -> _F:
    """A small helper of kernels, which the compiler copies into each caller."""
    return _compile(function, forceinline=True)


def no_alloc(function: _F) -> _F:
    """A kernel that allocates nothing. It keeps no reference counts and is inlined, so tuples of arrays pass free."""
    return _compile(function, _nrt=False, forceinline=True)


def inlined_helper(function: _F) -> _F:
    """Like `no_alloc`, for a function that only kernels call. It compiles sooner for having no way in from Python."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def called_helper(function: _F) -> _F:
    """Like `inlined_helper`, but not copied, so that a path that is seldom taken does not swell its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


@functools.cache
def _sources_digest(package: str) -> str:
    """A digest of all that a kernel of this subpackage can call or take a constant from."""
    root = Path(__file__).parents[1]
    files = [*sorted((root / package).rglob("*.py")), *sorted((root / "core").glob("*.py")), Path(__file__)]
    return f"{zlib.crc32(b''.join(file.read_bytes() for file in files if file.is_file())):08x}"


def _compile(function: _F, **options: bool) -> _F:
    # Numba's cache sees only the kernel's own file and name, so the name is made to depend on the other files.
    function.__qualname__ += "_" + _sources_digest(function.__module__.split(".")[1])
    jit = functools.partial(numba.njit, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        compiled = jit(cache=True)(function)
    except RuntimeError:  # No writable cache folder: every process compiles for itself.
        return cast(_F, jit()(function))
    harden(compiled)
    return cast(_F, compiled)


class _Announcer(event.Listener):
    """Explains the pause, once, when a kernel of this package is not in the cache."""

    announced = False

    def on_start(self, started: Any) -> None:
        module = getattr(started.data["dispatcher"].py_func, "__module__", None) or ""
        if module.startswith("uniqcover.") and not self.announced:
            self.announced = True
            logging.getLogger("uniqcover").info("Compiling for this processor. Later runs reuse the result.")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
