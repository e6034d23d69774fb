"""Numba's cache of compiled kernels, made to cost a run only time when it is damaged or cannot be written."""

import functools
import logging
import pickle
import zlib
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_QUICK_LOAD_VERSIONS = [(0, 68)]
"""The releases of Numba with which `_QuickCache` has been tested. It rests on internals, so others load as usual."""


def harden(compiled: Any) -> None:
    """Put the classes below in place of those of a cached kernel. Numba offers no way to ask for them."""
    cache: Any = getattr(compiled, "_cache", None)
    files: Any = getattr(cache, "_cache_file", None)
    if type(cache) is FunctionCache and type(files) is IndexDataCacheFile:
        cache.__class__ = _QuickCache if numba.version_info.short in _QUICK_LOAD_VERSIONS else _TolerantCache
        files.__class__ = _CheckedFiles


class _CheckedFiles(IndexDataCacheFile):
    """Each entry has a checksum, as damaged machine code would be run, and says what it was compiled for.

    Numba writes its index first, so after a failed write the index may point to an older entry for something else.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = dumps(((numba.__version__, key), data))
        super().save(key, (zlib.crc32(entry), entry))

    def load(self, key: Any) -> Any:
        try:
            if (stored := super().load(key)) is None:
                return None
            checksum, entry = stored
            if zlib.crc32(entry) != checksum:
                return None
            purpose, data = pickle.loads(entry)
        except Exception:  # A damaged pickle may raise anything. Saving reads the index too, so it is emptied.
            with suppress(OSError):
                self.flush()
            return None
        return data if purpose == (numba.__version__, key) else None


class _TolerantCache(FunctionCache):
    """A kernel that cannot be saved still runs."""

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:  # Besides a full disk, a damaged index that could not be emptied.
            _say_unsaved(getattr(error, "strerror", None) or "the cache is damaged")


class _QuickCache(_TolerantCache):
    """Numba imports its whole compiler before it loads a cached kernel, which needs only its runtime.

    That takes a third of a second. A kernel that is not in the cache still gets the compiler, which sets itself up.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


@functools.cache
def _say_unsaved(cause: str) -> None:
    """Once for each cause."""
    logging.getLogger("uniqcover").info(
        "Cannot save the compiled code (%s), so later runs compile again. NUMBA_CACHE_DIR names another folder.", cause
    )
