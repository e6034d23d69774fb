"""Numba's cache of compiled kernels, made to cost a run only time when it is damaged or cannot be written.

All of this rests on Numba's internals. If importing it or calling `harden` fails, kernels keep the usual cache.
"""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

_QUICK_LOAD_VERSIONS = [(0, 68)]
"""The releases of Numba with which `_QuickCache` has been tested. It rests on internals, so others load as usual."""


def harden(compiled: Any, unsaved: Callable[[str], None]) -> bool:
    """Put the classes below in place of those of a cached kernel, and say whether that could be done.

    ``unsaved`` hears the cause of each failure to save.
    """
    cache: Any = getattr(compiled, "_cache", None)
    files: Any = getattr(cache, "_cache_file", None)
    if type(cache) is not FunctionCache or type(files) is not IndexDataCacheFile:
        return False
    cache.__class__ = _QuickCache if numba.version_info.short in _QUICK_LOAD_VERSIONS else _TolerantCache
    files.__class__ = _CheckedFiles
    vars(cache)["unsaved"] = unsaved
    return True


class _CheckedFiles(IndexDataCacheFile):
    """Each entry has a checksum, as damaged machine code would be run, and says what it was compiled for.

    Numba writes its index first, so after a failed write the index may point to an older entry for something else.
    So it may after two processes have written at once.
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
    """A kernel that cannot be loaded is compiled, and one that cannot be saved still runs."""

    unsaved: Callable[[str], None]

    def load_overload(self, *arguments: Any, **named: Any) -> Any:
        try:
            return super().load_overload(*arguments, **named)
        except Exception:
            return None

    def save_overload(self, *arguments: Any, **named: Any) -> None:
        try:
            super().save_overload(*arguments, **named)
        except Exception as error:  # Besides a full disk, a damaged index that could not be emptied.
            self.unsaved(getattr(error, "strerror", None) or "the cache is damaged")


class _QuickCache(_TolerantCache):
    """Numba imports its whole compiler before it loads a cached kernel, which needs only its runtime.

    That takes a third of a second. A kernel that is not in the cache still gets the compiler, which sets itself up.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:
            return super().load_overload(sig, target_context)
