import bz2
import gzip
import io
import lzma
import subprocess
import sys
import zipfile

import fsspec
import pyarrow as pa
import pytest

import uniqcover as uc
from tests.io.helpers import FORMS, random_sets, saved, sets_of
from uniqcover.io.source import input as source
from uniqcover.io.source.input import Source

TEXT = "set,element\nZürich,café\nZürich,007\nGenève,7\n"
SETS = {"Zürich": {"café", "007"}, "Genève": {"7"}}


def zipped(data, names=("inner",)):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in names:
                archive.writestr(name, data)

    return saved(write)


PACKERS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": zipped,
}


@pytest.mark.parametrize("name", ["csv", "json", "parquet-lists", "xlsx", "npz", "mtx"])
@pytest.mark.parametrize("packer", [None, *PACKERS])
def test_any_form_may_be_compressed_or_piped(name, packer, read, monkeypatch):
    _, pool, _, write, expected = FORMS[name]
    sets = random_sets(1, pool, 2)
    data = PACKERS.get(packer, bytes)(write(sets))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for instance in (read(data), uc.read("-")):
        assert sets_of(instance) == expected(sets)
        assert (packer or "") in instance.description


@pytest.mark.parametrize("packer", PACKERS)
def test_a_compressed_file_cut_short_is_refused(packer, read):
    data = PACKERS[packer]("".join(f"{n} {n * n} {n + 7}\n" for n in range(50_000)).encode())
    with pytest.raises(uc.InputError, match="cannot read"):
        read(data[:-20])


@pytest.mark.parametrize("packer", ["gzip", "bz2", "xz", "zstd"])
def test_compressed_parts_joined_end_to_end_are_all_read(packer, read):
    assert read(PACKERS[packer](b"1 2 3\n") + PACKERS[packer](b"4\n")).n_sets == 2


def test_an_archive_of_several_files_lists_them(read):
    with pytest.raises(uc.InputError, match=r"2 files, 'a\.csv', 'b\.csv'"):
        read(zipped(TEXT, ["a.csv", "b.csv"]))


def test_urls_go_through_fsspec():
    with fsspec.open("memory://folder/sets.csv.gz", "wb") as remote:
        remote.write(gzip.compress(TEXT.encode()))
    assert sets_of(uc.read("memory://folder/sets.csv.gz")) == SETS


@pytest.mark.parametrize(
    ("path", "cause"), [("absent.csv", "no such file"), (".", "folder"), ("nosuch://x", "nosuch"), (7, "a path")]
)
def test_what_cannot_be_opened_is_named(path, cause):
    with pytest.raises(uc.InputError, match=cause):
        uc.read(path)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be"])
def test_unicode_encodings_and_line_ends(encoding, end, read):
    assert sets_of(read(TEXT.replace("\n", end).encode(encoding))) == SETS


@pytest.mark.parametrize(
    ("encoding", "name", "element"),
    [
        ("cp1252", "Zürich", "café"),
        ("cp1250", "Łódź", "Michał"),
        ("mac_roman", "Zürich", "café"),
        ("cp1251", "Москва", "Иванов"),
        ("cp932", "東京", "たなか"),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, name, element, read):
    data = f"set,element\n{name},{element}\n".encode(encoding)
    with pytest.warns(uc.InputWarning, match=f"read as {encoding}.*encoding"):
        assert sets_of(read(data)) == {name: {element}}
    assert sets_of(read(data, encoding=encoding)) == {name: {element}}


def test_a_code_page_may_show_only_after_the_head(read):
    with pytest.warns(uc.InputWarning, match="cp1252"):
        instance = read(b"a b c\n" * 60_000 + "thé\n".encode("cp1252"))
    assert instance.members(60_001) == ["thé"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("é à ü\nö ñ\n".encode() + b"x\xff\n", {}, "line 3: not valid utf-8"),
        (b"a b c\nd\xe9\n", {"encoding": "utf-8"}, "line 2: not valid utf-8"),
        (b"a b c\nd\0\n", {}, "line 2: a zero byte"),
        (b"a", {"encoding": "klingon"}, "no encoding 'klingon'"),
        (b"a", {"encoding": "hex"}, "no encoding 'hex'"),
    ],
)
def test_bad_bytes_are_placed(data, options, message, read):
    with pytest.raises(uc.InputError, match=message):
        read(data, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_blocks_do_not_depend_on_where_chunks_end(encoding, size, file, monkeypatch):
    monkeypatch.setattr(source, "HEAD_SIZE", 8)
    with Source(file("abcdefgh\r\n\r\n東 é\rb\n😀".encode(encoding))) as opened:
        blocks = list(opened.blocks(size))
    assert b"".join(block for _, block in blocks).decode() == "abcdefgh\n\n東 é\nb\n😀\n"
    assert blocks[-1][0] + blocks[-1][1].count(b"\n") == 6


def test_only_the_head_is_read_until_more_is_asked_for(file):
    with Source(file(b"1 2 3\n" * 500_000)) as opened:
        assert (opened.position, opened.complete, opened.splittable) == (source.HEAD_SIZE, False, True)
        assert sum(map(len, opened.chunks())) == opened.position == opened.size


@pytest.mark.parametrize("data", [b"1\r2\r3", "1\n".encode("utf-16"), gzip.compress(b"1\n", mtime=0)])
def test_other_files_cannot_be_split_by_bytes(data, file):
    with Source(file(data)) as opened:
        assert not opened.splittable


def test_small_files_are_read_without_slow_imports(file):
    script = (
        "import sys, uniqcover as uc\nassert 'pyarrow' not in sys.modules\n"
        "for path in sys.argv[1:]:\n    instance = uc.read(path)\n    instance.members(instance.set_ids[0])\n"
        "assert not {'pandas', 'numba'} & set(sys.modules)"
    )
    files = [file(TEXT, "a.csv"), file("1 2 3\n4\n", "b.txt"), file('{"a": [1]}', "c.json")]
    assert subprocess.run([sys.executable, "-c", script, *files]).returncode == 0
