"""The one place that says how kernels, the functions that Numba compiles, are built and cached.

Numba is slow to import, so that waits for the first call of a kernel. Wherever its internals are used, here and in the
modules that this one calls, a release that lacks them only makes things slower.
"""

import functools
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numpy as np

from uniqcover.base.sources import sources_digest

_F = TypeVar("_F", bound=Callable[..., Any])

COMPILING = "Compiling for this processor"
"""How every message about it begins."""

_UNCOMPILED, _IN_KERNEL = ContextVar("uncompiled", default=False), ContextVar("in_kernel", default=False)
_BUILDING = threading.Lock()
_unsaved: list[str] = []
_watchers: list[Callable[["Kernel", bool], object]] = []


def kernel(function: _F) -> _F:
    """Compile ``function`` on first use, release the GIL while it runs, and cache it where that is possible."""
    return cast(_F, Kernel(function))


def inline(function: _F) -> _F:
    """A small helper of kernels, which the compiler copies into each caller."""
    return cast(_F, Kernel(function, forceinline=True))


def no_alloc(function: _F) -> _F:
    """A kernel that allocates nothing. It keeps no reference counts and is inlined, so tuples of arrays pass free."""
    return cast(_F, Kernel(function, _nrt=False, forceinline=True))


def inlined_helper(function: _F) -> _F:
    """Like `no_alloc`, for a function that only kernels call. It compiles sooner for having no way in from Python."""
    return cast(_F, Kernel(function, _nrt=False, forceinline=True, no_cpython_wrapper=True))


def called_helper(function: _F) -> _F:
    """Like `inlined_helper`, but not copied, so that a path that is seldom taken does not swell its callers."""
    return cast(_F, Kernel(function, _nrt=False, no_cpython_wrapper=True))


@contextmanager
def uncompiled(wanted: bool = True) -> Iterator[None]:
    """Within this block, kernels that this thread calls run as plain Python.

    That is a hundred times slower. It suits kernels that only index, slice and loop over their arrays, and that never
    count on a whole number's wrapping round.
    """
    token = _UNCOMPILED.set(wanted)
    try:
        yield
    finally:
        _UNCOMPILED.reset(token)


def is_uncompiled() -> bool:
    """Whether this thread is within `uncompiled`."""
    return _UNCOMPILED.get()


@contextmanager
def watching(watcher: Callable[["Kernel", bool], object]) -> Iterator[None]:
    """Within this block, ``watcher`` hears of each kernel that is not in the cache: True as it begins, then False."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.remove(watcher)


class Kernel:
    """A function that Python and other kernels call alike. ``hints`` are options of Numba's that only bear on speed."""

    def __init__(self, function: Callable[..., Any], **hints: bool) -> None:
        self.py_func, self._hints = function, hints | {"no_cfunc_wrapper": True}
        self.__doc__, self.__module__ = function.__doc__, function.__module__
        # Numba's cache sees only the kernel's own file and name, so the name is made to depend on the other files.
        # They are read now, since by the first call they may no longer be what was imported.
        function.__qualname__ += "_" + sources_digest(function.__module__)
        self._dispatcher: Any = None
        self.shares_cache = False
        """Whether it has a cache that several processes can safely write at once. Known once it has a dispatcher."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if not _UNCOMPILED.get():
            return (self._dispatcher or self.dispatcher)(*arguments, **named)
        if _IN_KERNEL.get():
            return self.py_func(*arguments, **named)
        token = _IN_KERNEL.set(True)
        try:
            return self.py_func(*map(_widened, arguments), **{name: _widened(value) for name, value in named.items()})
        finally:
            _IN_KERNEL.reset(token)

    @property
    def dispatcher(self) -> Any:
        """Numba's object for it."""
        with _BUILDING:
            if self._dispatcher is None:
                self._dispatcher = self._build()
        return self._dispatcher

    def _build(self) -> Any:
        hints = {name: value for name, value in self._hints.items() if _is_option(name)}
        jit = functools.partial(_numba().njit, nogil=True, error_model="numpy", **hints)
        _by_function[self.py_func] = self
        try:
            dispatcher = jit(cache=True)(self.py_func)
        except RuntimeError:
            _say_unsaved("no folder for it can be written")
            return jit()(self.py_func)
        with suppress(Exception):
            from uniqcover.base.kernel_cache import harden

            self.shares_cache = harden(dispatcher, _say_unsaved)
        return dispatcher


_by_function: dict[Callable[..., Any], Kernel] = {}


def _widened(argument: Any) -> Any:
    """Numba computes in 64 bits, but NumPy in the width of an array's entries. A memoryview gives Python's integers."""
    if isinstance(argument, np.ndarray | np.integer) and argument.dtype.kind in "iu" and argument.itemsize < 8:
        return argument.data if isinstance(argument, np.ndarray) else int(argument)
    if isinstance(argument, tuple):
        return getattr(argument, "_make", tuple)(map(_widened, argument))
    return argument


@functools.cache
def _numba() -> Any:
    """Numba, once it knows what a `Kernel` is and tells the watchers when it compiles one."""
    import numba
    from numba.extending import typeof_impl

    typeof_impl.register(Kernel, lambda called, context: typeof_impl(called.dispatcher, context))
    with suppress(Exception):
        from numba.core import event

        methods = {"on_start": staticmethod(_tell(True)), "on_end": staticmethod(_tell(False))}
        event.register("numba:compile", type("Listener", (event.Listener,), methods)())
    return numba


def _tell(beginning: bool) -> Callable[[Any], None]:
    def tell(event: Any) -> None:
        try:
            compiled = _by_function[event.data["dispatcher"].py_func]
        except (AttributeError, LookupError, TypeError):  # Somebody else's function, or an event of another shape.
            return
        _announce()
        for watcher in tuple(_watchers):
            watcher(compiled, beginning)

    return tell


@functools.cache
def _announce() -> None:
    """Explain the pause, once."""
    logging.getLogger("uniqcover").info("%s. Later runs reuse the result.", COMPILING)


def _say_unsaved(cause: str) -> None:
    """Once for each cause."""
    if cause not in _unsaved:
        _unsaved.append(cause)
        logging.getLogger("uniqcover").info(
            "Cannot save the compiled code (%s), so later runs compile again. NUMBA_CACHE_DIR names another folder.",
            cause,
        )


def all_saved() -> bool:
    """Whether later runs will find in the cache what this one has compiled."""
    return not _unsaved


@functools.cache
def _is_option(name: str) -> bool:
    """Whether this Numba has an option. It would refuse an unknown one only as it compiles."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, name)
