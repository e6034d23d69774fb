"""Kernels run the same whether they are compiled now or loaded from the cache."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import numpy as np
from uniqcover.stream.data import sets
print(sets.row_sums(np.array([0, 2, 3]), np.array([1.5, 2.0, 4.0])).tolist(), len(sets._sum_rows.stats.cache_hits))
"""


def test_an_empty_cache_is_filled_and_then_used(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    outputs = [subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, text=True) for _ in range(2)]
    assert outputs == ["[3.5, 4.0] 0\n", "[3.5, 4.0] 1\n"]


def kernel_run(folder, script=SCRIPT):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    return subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)


def zero_a_block(content):
    """The pickle around the machine code still loads."""
    start = len(content) // 4
    return content[:start] + bytes(512) + content[start + 512 :]


@pytest.mark.parametrize(("ending", "damage"), [("nbi", lambda _: b""), ("nbc", lambda _: b""), ("nbc", zero_a_block)])
def test_a_damaged_cache_is_filled_again(tmp_path, ending, damage):
    kernel_run(tmp_path)
    for file in tmp_path.rglob(f"*.{ending}"):
        file.write_bytes(damage(file.read_bytes()))
    assert [kernel_run(tmp_path) for _ in range(2)] == ["[3.5, 4.0] 0\n", "[3.5, 4.0] 1\n"]


def test_a_cache_that_cannot_grow_is_named_once_and_done_without(tmp_path):
    pytest.importorskip("resource")
    limited = """
import logging, resource, sys
resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))
logging.basicConfig(stream=sys.stdout, level="INFO")
"""
    output = kernel_run(tmp_path, limited + SCRIPT)
    assert output.count("Cannot save the compiled code") == 1
    assert output.endswith("[3.5, 4.0] 0\n")
