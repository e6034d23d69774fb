"""What kernels need to work on many bytes at once. `plain_bits` says what each does, and stands in if need be."""

from typing import Any

from uniqcover.base.jit import uncompiled
from uniqcover.stream.data import plain_bits


def _fastest() -> Any:
    try:
        from uniqcover.stream.data import llvm_bits

        with uncompiled(False):
            llvm_bits.check()
    except Exception:  # There is no telling how a later Numba or llvmlite would fail.
        return plain_bits
    return llvm_bits


_chosen = _fastest()
word_at, below, signed_below, equal = _chosen.word_at, _chosen.below, _chosen.signed_below, _chosen.equal
lowest, ones, prefetch = _chosen.lowest, _chosen.ones, _chosen.prefetch
