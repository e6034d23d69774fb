import bz2
import gzip
import io
import lzma
import random
import sys

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

import uniqcover as uc
from tests.stream.cases import random_lines, written
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.folding import folded_value_keys
from uniqcover.stream.data.scanner import value_keys
from uniqcover.stream.input import decoder, texts
from uniqcover.stream.run import StreamRun, reading_options

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")

LINES = "007 7 x\n\n# note\n  a\tb  a \ncafé \u00a0x 12345678 123456789\u00a0\n#tag 1\n1 2 3"
FILES = {
    "plain.txt": (b"1 2 3\n\n4 5\n 6 1 1 \n", {}),
    "mixed.txt": (LINES.encode(), {"format": "lines"}),
    "marked.txt": (LINES.replace("\n", "\r\n").encode("utf-8-sig"), {"format": "lines"}),
    "returns.txt": (LINES.replace("\n", "\r").encode(), {"format": "lines"}),
    "wide.txt": (LINES.encode("utf-16"), {"format": "lines"}),
    "legacy.txt": (LINES.encode("cp1252"), {"format": "lines"}),
    "tags.txt": (b"#a #b c\nx #a y z\n# note\n", {"format": "lines"}),
    "named.txt": (b"title here\na: 1 2\nb: 2 3 4\nc:\n", {"format": "lines", "set_column": 1, "header": True}),
    "lines.gz": (gzip.compress(b"1 2 3\n4\n5 6\n"), {}),
    "lines.bz2": (bz2.compress(b"1 2 3\n4\n5 6\n"), {}),
    "lines.xz": (lzma.compress(b"1 2 3\n4\n5 6\n"), {}),
    "lines.zst": (pa.compress(b"1 2 3\n4\n5 6\n", "zstd", asbytes=True), {}),
    "baskets.csv": (b'whole milk,eggs\n"a, b",,tea,jam\neggs\n', {"format": "baskets"}),
    "sets.gmt": (b'a\t\t1\tx y\t\nb\tabout\t"2,3"\t 1 \nc\tempty\n', {}),
    "lists.jsonl": (b'[1, 2]\n\n["007", 7]\n[]\n', {}),
    "records.jsonl": (b'{"id": "a", "elements": [1, 2]}\n{"b": [3], "c": [1, 4]}\n{"id": "d", "elements": [5]}\n', {}),
    "members.jsonl": (b'{"set": "a", "element": 1}\n{"set": "a", "element": 2}\n{"set": "b", "element": 2}\n', {}),
    "pairs.csv": (b"set,element\n" + b"".join(b"s%d,%d\n" % (at // 7, at % 11) for at in range(60)) + b"z,\n", {}),
    "apart.csv": (b"set,element\na,1\nb,2\nz,\na,3\nb,\n", {}),
    "apart.jsonl": (b'{"set": "a", "elements": [1]}\n{"set": "b", "element": 2}\n{"set": "a", "element": 2}\n', {}),
    "turned.csv": (b"set;element\na;1\nb;1\nc;2\n", {"transpose": True}),
    "empty.txt": (b"", {}),
}


def summary_of(source, workers=1, plan=None, **reading):
    return StreamRun(source, plan or SketchConfig.checked(3), None, reading_options(reading), workers).summarise()


def assert_as_read(path, workers=1, **reading):
    instance, summary = uc.read(path, **reading), summary_of(path, workers, **reading)
    held = summary.pool.held
    rows = np.split(held.keys, held.offsets[1:-1])[: len(held)]
    expected = {label: sorted(folded_value_keys(instance.members(label), 0)) for label in instance.set_ids}
    assert dict(zip(summary.labels(held), map(sorted, rows), strict=True)) == {a: b for a, b in expected.items() if b}
    assert summary.n_sets == instance.n_sets


@pytest.mark.parametrize("workers", [1, 2, 7])
@pytest.mark.parametrize("name", FILES)
def test_the_sets_and_ids_are_those_of_read(name, workers, tmp_path):
    (tmp_path / name).write_bytes(FILES[name][0])
    assert_as_read(tmp_path / name, workers, **FILES[name][1])


def test_random_text_in_tiny_blocks_and_ranges(tmp_path, monkeypatch):
    monkeypatch.setattr(texts, "BLOCK_SIZE", 16)
    pieces = ["1", "0", "abcdefgh", "é", " ", " ", "\t", "\n", "\n", "\r\n", "#", "\x0c", "\x1f", "\x7f", "\ufeff"]
    for seed in range(60):
        rng = random.Random(seed)
        text = "".join(rng.choices(pieces[: rng.choice([9, 15])], k=rng.randint(1, 120)))
        (tmp_path / "sets").write_bytes(text.encode())
        assert_as_read(tmp_path / "sets", 1 + seed % 5, format="lines")


def test_different_values_have_different_keys():
    tokens = ["x" * length for length in range(1, 140)]
    assert len(set(value_keys([*tokens, "", "x\0", ("x",), b"x", 0.5], 5).tolist())) == len(tokens) + 5


def test_a_late_change_of_encoding_is_read_as_a_whole_file_would_be(tmp_path):
    (tmp_path / "sets").write_bytes(b"1 2 3 " * 60_000 + b"\n4 5\n" + "café thé x\n".encode("cp1252"))
    assert_as_read(tmp_path / "sets", 3, format="lines")


def test_a_fault_in_a_range_names_its_true_line(tmp_path):
    (tmp_path / "sets.gmt").write_text("".join(f"s{at}\t\t1\n" for at in range(99)) + "no tab\n")
    with pytest.raises(uc.InputError, match="line 100: no tab"):
        uc.solve_stream(tmp_path / "sets.gmt", 2, workers=4)


def test_parquet_sets_span_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 160)
    parquet.write_table(pa.table({"set": [at // 13 for at in range(90)], "element": range(90)}), tmp_path / "a")
    parquet.write_table(pa.table({"elements": [[1, 2], [], [3]] * 9}), tmp_path / "b")
    assert_as_read(tmp_path / "a")
    assert_as_read(tmp_path / "b")


def test_two_whole_sets_of_one_name_are_refused(tmp_path):
    for name in ("b.gmt", "c.gmt"):
        (tmp_path / name).write_text(f"same\t\t{name}\n")
    for workers in (1, 2):
        with pytest.raises(uc.InputError, match="the id 'same'"):
            uc.solve_stream(tmp_path / "*.gmt", 2, workers=workers)


@pytest.mark.parametrize("options", [{"keep": 40}, {"memory": 40_000}])
def test_the_largest_sets_do_not_depend_on_the_split(options, tmp_path):
    path, found = written(tmp_path / "sets", random_lines(0, 1500, most=12)), []
    for workers in (1, 2, 5):
        summary = summary_of(path, workers, SketchConfig.checked(2, method="top-sets", **options))
        (pool := summary.pool).compact()
        found.append((summary.labels(pool.held.take(pool.ranked(pool.held))), pool.cutoff, summary.shards))
    assert found[0] == found[1] == found[2] and len(found[0][0]) > 2


def test_several_files_standard_input_and_urls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / "a.txt", [[1], [2, 3, 4]])
    written(tmp_path / "b.txt", [[5, 6, 7], [1]])
    assert uc.solve_stream("*.txt", 2).selected == ["a.txt:2", "b.txt:1"]
    assert uc.solve_stream("*.txt", 2, exclude=["./a.txt:2"], include="b.txt:2").selected == ["b.txt:1", "b.txt:2"]
    assert uc.solve_stream(f"file://{tmp_path}/*.txt", 2, workers=4).value == 6
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"8 9 10 11\n")))
    assert uc.solve_stream(["a.txt", "-"], 2).selected == ["a.txt:2", "standard input:1"]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("*.nothing", {}, "no file matches"),
        ("missing", {}, "no such file"),
        (".", {}, "it is a folder"),
        (["a.txt", "./a.txt"], {}, "named twice"),
        ("-", {"passes": 2}, "read only once"),
        (iter([("a", [1])]), {"passes": 2}, "read only once"),
        ("a.txt", {"format": "gml"}, "cannot be streamed"),
        ("a.txt", {"transpose": True}, "transpose"),
        ("a.txt", {"format": "lines", "weight_column": "w"}, "weight_column"),
        ("a.txt", {"disjoint": True}, "cannot honour disjoint"),
        ("a.txt", {"include": [9]}, "no set in the stream has the id 9"),
        (["a.txt", "b.txt"], {"exclude": [1]}, "FILE:LINE"),
        ("a.txt", {"keep": 5, "memory": "1MB"}, "not both"),
        ("a.txt", {"memory": "lots"}, "such as 64MB"),
        ([{1, 2}], {}, "enumerate"),
        ({"a": "text"}, {}, "not a collection"),
        ({"a": [None]}, {}, "missing value"),
    ],
)
def test_refusals(source, options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.txt", "b.txt"):
        written(tmp_path / name, [[1], [2, 3, 4]])
    with pytest.raises(uc.InputError, match=message):
        uc.solve_stream(source, 2, **options)


def test_a_line_beyond_the_limit_is_refused_by_number(tmp_path):
    (tmp_path / "sets").write_bytes(b"1 2 3\n" + b"1234567 " * 2_200_000 + b"\n")
    with pytest.raises(uc.InputError, match="line 2: this set takes more than 16MB"):
        uc.solve_stream(tmp_path / "sets", 2, memory="1MB", format="lines")
