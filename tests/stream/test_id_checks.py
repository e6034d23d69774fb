"""The tables and the log that find an id that comes twice, against Python's sets."""

import pickle

import numpy as np
import pytest

from uniqcover.stream.data.index import DistinctSampler, KeySet
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.sketches import id_log


def random_keys(seed, count):
    keys = np.random.default_rng(seed).integers(0, 2**64, count, np.uint64)
    keys[[7, 11, 13]] = 0, 2**64 - 1, 1
    return keys


def test_a_key_set_names_the_first_repeat_of_each_batch_as_it_grows():
    rng, pool, keys, known = np.random.default_rng(0), random_keys(0, 90_000), KeySet(), set()
    for batch in [pool[:9], pool[7:8], pool[:0], *(rng.choice(pool, rng.integers(1, 900)) for _ in range(90))]:
        repeats = []
        for at, key in enumerate(batch.tolist()):
            repeats += [at] * (key in known)
            known.add(key)
        assert keys.add(batch) == min(repeats, default=None) and len(keys) == len(known)
    assert sorted(pickle.loads(pickle.dumps(keys)).keys.tolist()) == sorted(known)
    assert all((key in keys) == (int(key) in known) for key in pool[:2000])


def test_the_sampler_keeps_the_largest_sample_that_fits_however_it_is_filled():
    keys, whole, halves = random_keys(1, 20_000), DistinctSampler(3000), [DistinctSampler(3000) for _ in range(2)]
    for at, batch in enumerate(np.array_split(keys, 17)):
        assert whole.add(batch) is None and halves[at % 2].add(batch) is None
    both, shared = halves[0].joined(halves[1])
    assert shared is None and whole.level == both.level == 3
    assert sorted(whole.index.keys) == sorted(both.index.keys) == sorted(keys[keys < 2**61])
    assert whole.add(keys[[11, 7]]) == 1


@pytest.mark.parametrize("spill", [100, 10**6])
@pytest.mark.parametrize("twice", [None, 7, 11, 500])
def test_the_log_finds_both_positions_of_a_repeat(twice, spill, monkeypatch):
    monkeypatch.setattr(id_log, "_SPILL_ENTRIES", spill)
    keys, log = random_keys(2, 1000), id_log.IdLog()
    keys[-1] = keys[twice or -1]
    for rows in np.array_split(np.arange(1000), 29):
        log.add(Batch(np.zeros(len(rows) + 1, np.int64), keys[:0], rows, name_keys=keys[rows]))
    assert log.repeat() == (twice and (int(keys[twice]), twice, 999)) and log.complete
