import contextlib

import pytest

import uniqcover as uc
from tests.io.helpers import sets_of
from uniqcover.cli import main


@pytest.mark.parametrize("suffix", [".gz", ".bz2", ".xz", ".zst"])
def test_damage_to_a_compressed_output_never_gives_other_sets(suffix, file, read):
    source = file("set,element\n" + "".join(f"s{at // 8},e{at * at % 101}\n" for at in range(80)), "a.csv")
    target = source.with_suffix(f".csv{suffix}")
    with pytest.raises(SystemExit) as stop:
        main(["convert", str(source), str(target)])
    assert not stop.value.code
    data, expected = target.read_bytes(), sets_of(uc.read(source))
    assert sets_of(uc.read(target)) == expected
    for at in range(10, len(data), 3):
        with contextlib.suppress(uc.InputError):
            assert sets_of(read(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])) == expected
