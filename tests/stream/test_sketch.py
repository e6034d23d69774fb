import hashlib
import subprocess
import sys
import warnings
from pathlib import Path

import pytest

import uniqcover as uc
from tests.stream.cases import random_lines
from uniqcover.io.options import Options
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.scanner import value_keys
from uniqcover.stream.run import StreamRun
from uniqcover.stream.sketches import storage

FIXTURE = Path(__file__).with_name("version1.sketch")


def filled(sets, k=2, **options):
    sketch = uc.Sketch(k, **options)
    for pair in sets.items():
        sketch.update(*pair)
    return sketch


def test_version_1_still_loads_solves_and_merges():
    """The file holds a={1,2}, 7={1,2,3}, ("c",1)={3,4,5}, and has dropped d={6}."""
    options = {"method": "top-sets", "keep": 3, "seed": 1, "weights": {5: 2.5}, "exclude": ["x"]}
    sketch = uc.Sketch.load(FIXTURE)
    result = sketch.solve()
    assert (sketch.n_sets, sketch.n_held, result.selected, result.value) == (5, 3, ["a", ("c", 1)], 6.5)
    result = sketch.merge(filled({"e": [1, 2, 4, 8, 9, 10]}, **options)).solve()
    assert (set(result.selected), result.value) == ({"e", ("c", 1)}, 8.5)  # Only if both hash the element 4 alike.


def test_a_merge_remarks_on_text_that_may_not_have_been_normalized(tmp_path):
    def sketched(name, text, *, marked=True):
        (tmp_path / name).write_text(text)
        path = tmp_path / f"{name}.sketch"
        storage.save(
            StreamRun(tmp_path / name, SketchConfig.checked(2), None, Options(format="lines")).summarise(), path
        )
        if not marked:
            body = path.read_bytes()[:-32].replace(b'"normalized"', b'"an_unknown"')
            path.write_bytes(body + hashlib.sha256(body).digest())
        return uc.Sketch.load(path)

    def old(name="old", text="a b\nx\n"):
        return sketched(name, text, marked=False)

    def notices(one, other):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            one.merge(other)
        return [str(entry.message).split(" was sketched by an earlier")[0] for entry in caught]

    named = [str(tmp_path / "old")]
    assert notices(old(), sketched("new", "a c\n")) == notices(sketched("new", "a c\n"), old()) == named
    old().merge(old("other", "y\n")).save(tmp_path / "both")
    assert notices(uc.Sketch.load(tmp_path / "both"), sketched("new", "a c\n")) == named
    assert notices(old(), sketched("new", "a b c x\n")) == []  # All its elements occur in normalized text.
    assert notices(old(), old("other", "y\n")) == notices(old(), filled({"s": ["y"]})) == []
    assert notices(sketched("one", "a\n"), sketched("new", "c\n")) == []


def test_keys_are_as_the_format_defines_them():
    def mix(word):
        word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        word = (word ^ word >> 27) * 0x94D049BB133111EB % 2**64
        return word ^ word >> 31

    for text in ("", "7", "12345678", "a longer one, é"):
        state, data = mix(3 + 0x9E3779B97F4A7C15), text.encode()
        for at in range(0, max(1, len(data)), 8):
            state = mix(state ^ int.from_bytes(data[at : at + 8], "little"))
        assert value_keys([text], 3).tolist() == [state]


@pytest.mark.parametrize("options", [{"keep": 20}, {"method": "top-sets", "keep": 20}, {"method": "sieve"}])
def test_saving_loses_nothing(options, tmp_path):
    sketch = filled(dict(enumerate(random_lines(0, 200))), 3, weights={3: 4}, include=[5], **options)
    sketch.save(tmp_path / "a")
    loaded = uc.Sketch.load(tmp_path / "a")
    loaded.save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert loaded.solve(threads=1).to_dict() | {"seconds": 0} == sketch.solve(threads=1).to_dict() | {"seconds": 0}


def test_a_loaded_sketch_goes_on_only_with_its_weights(tmp_path):
    filled({"a": [1]}, weights={1: 2, 9: 5}).save(tmp_path / "a")
    with pytest.raises(uc.InputError, match="weights="):
        uc.Sketch.load(tmp_path / "a").update("b", [9])
    with pytest.raises(uc.InputError, match="not the weights"):
        uc.Sketch.load(tmp_path / "a", weights={1: 2})
    sketch = uc.Sketch.load(tmp_path / "a", weights={9: 5, 1: 2})
    sketch.update("b", [9])
    assert sketch.solve().value == 7


def test_every_cut_and_every_changed_byte_is_refused(tmp_path):
    data = FIXTURE.read_bytes()
    for at in range(1, len(data), 3):
        (tmp_path / "a").write_bytes(data[:at])
        with pytest.raises(uc.InputError, match="cut short"):
            uc.Sketch.load(tmp_path / "a")
        (tmp_path / "a").write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
        with pytest.raises(uc.InputError):
            uc.Sketch.load(tmp_path / "a")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [(b"\n\x01\0\0\0", b"\n\x03\0\0\0", "version 3.*upgrade"), (b'"level":0', b'"level":9', "not a valid sketch")],
)
def test_a_true_checksum_is_not_enough(old, new, message, tmp_path):
    body = FIXTURE.read_bytes()[:-32].replace(old, new, 1)
    (tmp_path / "a").write_bytes(body + hashlib.sha256(body).digest())
    with pytest.raises(uc.InputError, match=message):
        uc.Sketch.load(tmp_path / "a")


@pytest.mark.parametrize(
    "other", [{"k": 3}, {"seed": 1}, {"method": "sieve"}, {"epsilon": 0.2}, {"weights": {1: 2}}, {"exclude": ["b"]}]
)
def test_unlike_sketches_do_not_merge(other):
    with pytest.raises(uc.InputError, match=f"differ in {next(iter(other))}"):
        filled({"a": [1]}).merge(filled({"b": [2]}, **other))


def test_refusals_leave_a_sketch_as_it_was():
    sketch, other = filled({"a": [1]}), filled({"b": [2]})
    sketch.merge(other)
    for again, message in ((other, "merge each shard once"), (filled({"a": [5], "z": [6]}), "the id 'a'")):
        with pytest.raises(uc.InputError, match=message):
            sketch.merge(again)
    for label, elements in (("a", [3]), ("c", [object()])):
        with pytest.raises(uc.InputError):
            sketch.update(label, elements)
    assert (sketch.n_sets, other.n_sets, sketch.solve().value) == (2, 1, 2)


def test_a_sketch_that_lost_sets_claims_nothing():
    sketch = filled({"a": range(1000)}, memory="10kB", weights={0: 2})
    with pytest.raises(uc.InputError, match="raise memory"):
        sketch.solve()
    with pytest.raises(uc.InputError, match="start a new one"):
        sketch.solve()


class Rereadable:
    """Sets whose reading number ``when`` meets ``trouble`` half way."""

    def __init__(self, when, trouble):
        self.when, self.trouble = when, trouble

    def __iter__(self):
        self.when -= 1
        for at, elements in enumerate(random_lines(0, 100, n=40)):
            yield at, self.trouble() if at == 50 and not self.when else elements


def interrupt():
    raise KeyboardInterrupt


def test_ctrl_c_gives_no_bound_for_an_unread_rest_but_keeps_a_finished_pass():
    assert uc.solve_stream(Rereadable(1, interrupt), 4, keep=8).partial
    whole = uc.solve_stream(Rereadable(9, interrupt), 4, keep=8)
    result = uc.solve_stream(Rereadable(2, interrupt), 4, keep=8, passes=3)
    assert result.interrupted and (result.value, result.upper_bound) == (whole.value, whole.upper_bound)


def test_a_stream_that_changes_between_passes_is_refused():
    with pytest.raises(uc.InputError, match="changed between two passes"):
        uc.solve_stream(Rereadable(2, lambda: [999]), 4, keep=8, passes=2)


def test_the_exports_load_nothing_heavy():
    code = "import sys; from uniqcover import Sketch, solve_stream; print({'numba', 'pyarrow'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
