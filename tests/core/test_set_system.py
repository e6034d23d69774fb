import random

import numpy as np
import pytest

from uniqcover.core import set_system


@pytest.mark.parametrize("few", [0, 10**6])
@pytest.mark.parametrize("seed", range(20))
def test_rows_are_sorted_and_lose_their_repeats(seed, few, monkeypatch):
    monkeypatch.setattr(set_system, "FEW_ENTRIES", few)
    rng = random.Random(seed)
    rows = [rng.choices(range(6), k=rng.choice([0, 1, 8])) for _ in range(7)]
    offsets, members = np.cumsum([0, *map(len, rows)]), [member for row in rows for member in row]
    system = set_system.SetSystem.from_rows(offsets, members, range(7), range(6))
    assert [row.tolist() for row in np.split(system.members, system.offsets[1:-1])] == [sorted(set(r)) for r in rows]
    assert (system.offsets.dtype, system.members.dtype) == (np.int64, np.int32)
