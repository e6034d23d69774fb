"""Kernels run the same whether they are compiled now or loaded from the cache."""

import os
import subprocess
import sys

SCRIPT = """
import numpy as np
from uniqcover.stream.data import sets
print(sets.row_sums(np.array([0, 2, 3]), np.array([1.5, 2.0, 4.0])).tolist(), len(sets._sum_rows.stats.cache_hits))
"""


def test_an_empty_cache_is_filled_and_then_used(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    outputs = [subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment, text=True) for _ in range(2)]
    assert outputs == ["[3.5, 4.0] 0\n", "[3.5, 4.0] 1\n"]
