"""The scanner against the formats' own parsers."""

import random
import sys
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from uniqcover.errors import InputError
from uniqcover.io.formats.registry import format_named
from uniqcover.io.options import Options
from uniqcover.stream.data.scanner import value_keys
from uniqcover.stream.data.tokens import TILE
from uniqcover.stream.input import decoder, texts
from uniqcover.stream.input.line_scanner import LineLayout, LineScanner

SEED, START = 5, 3 << 40
READINGS = {
    LineLayout.WORDS: ("lines", {}),
    LineLayout.NAME_AND_WORDS: ("lines", {"set_column": "1"}),
    LineLayout.GMT: ("gmt", {}),
}
PLAIN = ["a", "7", "abcdefg", "abcdefgh", "x" * 61, "é", "ω-3", "日本", "\x7f", "!", "C#", 'a"', "a:"]
ODD = [
    *(bytes([byte]) for byte in b'#":, \t\r\0\x0b\x0c\x1c\x1f\xff\xc3\xa9'),
    *(mark.encode() for mark in "\u0301\u0338\xa0\u200b\ufeff\u2003\u3000\x85\u212b"),
    *(b",0.5", b",-1", b"\n#x", b"\n\t", b"\n ", b"\n:", b"\n", b'\t"a"\t'),
]


def random_text(rng, layout):
    """Lines that the scanner should take."""
    lines = []
    for _ in range(rng.randint(1, 25)):
        sizes = rng.choices([1, 1, 1, 2, 4], k=rng.choice([1, 2, 3, 5, 9, 70]))
        joints = ["", " ", ", "] if layout is LineLayout.GMT else ["", ","]
        cells = [rng.choice(joints).join(rng.choices(PLAIN[: rng.choice([2, 13])], k=size)) for size in sizes]
        gaps = ["\t", "\t", "\t\t"] if layout is LineLayout.GMT else [" ", " ", "\t", "  ", " " * 70]
        line = "".join(cell + rng.choice(gaps) for cell in cells)
        line = line.rstrip() if len(cells) > 1 and rng.random() < 0.5 else line
        line = line if layout is LineLayout.GMT else rng.choice(["", "", " "]) + line
        lines.append(rng.choice([line] * 8 + ["", "\t"]) + rng.choice(["\n", "\n", "\r\n"]))
    return "".join(lines).encode()


def decoded(path, layout, least, cuts):
    """Each row's position, keys and name; how many sets were passed over; and what else the decoder found."""
    name, options = READINGS[layout]
    reader = decoder.Decoder("sets", False, Options(**options), SEED, START, 2**24, lambda: least)
    rows, passed_over = [], 0
    for start, stop in pairwise(cuts):
        blocks = texts.range_blocks(str(path), start, stop, start == 0, 2**24, lambda _: None)
        for batch in reader.of_blocks(format_named(name), blocks, in_range=True):
            passed_over += batch.passed_over
            for row, (first, last) in enumerate(pairwise(batch.offsets)):
                named = batch.names and (batch.names[row], int(batch.name_keys[row]), batch.where(row))
                rows.append((int(batch.positions[row]), batch.keys[first:last].tolist(), named))
    return rows, passed_over, (reader.lines, reader.doubtful)


def outcome(*reading):
    try:
        return decoded(*reading)
    except InputError as error:
        return str(error)


def parsed(monkeypatch, *reading):
    with monkeypatch.context() as patch:
        patch.setattr(decoder, "layout_of", lambda *_: None)
        return outcome(*reading)


@pytest.mark.parametrize("layout", LineLayout)
def test_plain_text_is_scanned_as_it_is_parsed_for_every_least(layout, tmp_path, monkeypatch):
    path = tmp_path / "sets"
    for seed in range(25):
        rng = random.Random(seed)
        size = path.write_bytes(text := random_text(rng, layout))
        assert LineScanner("sets", layout, SEED, START).scan(text, 0, 0) is not None
        rows, _, found = parsed(monkeypatch, path, layout, 0, [0, size])
        for least in [*range(11), 67, 68, 69, 70, 71]:
            monkeypatch.setattr(texts, "BLOCK_SIZE", rng.choice([64, 200, 1000, 2**16]))
            cuts = sorted({0, size, *rng.choices(range(size), k=rng.randint(0, 2))})
            if layout is LineLayout.WORDS:
                expected = [row for row in rows if len(row[1]) >= least]
            else:
                expected = [(at, keys if len(keys) >= least else [], name) for at, keys, name in rows]
            assert decoded(path, layout, least, cuts) == (expected, len(rows) - len(expected), found)


@pytest.mark.parametrize("layout", LineLayout)
def test_odd_text_gives_the_sets_or_the_error_of_the_parser(layout, tmp_path, monkeypatch):
    path = tmp_path / "sets"
    for seed in range(12 * len(ODD)):
        rng = random.Random(seed)
        text = random_text(rng, layout)
        edges = [at + side for at, byte in enumerate(text) if byte in b"\t\r\n" for side in (0, 1)]
        at = rng.choice(rng.choice([edges, edges, range(len(text)), range(0, len(text), 64)]))
        size = path.write_bytes(text[:at] + ODD[seed % len(ODD)] + text[at:])
        assert outcome(path, layout, 0, [0, size]) == parsed(monkeypatch, path, layout, 0, [0, size]), seed


@pytest.mark.parametrize("layout", LineLayout)
def test_odd_bytes_are_seen_on_both_sides_of_a_border_between_runs(layout, tmp_path, monkeypatch):
    path = tmp_path / "sets"
    for odd in [b" \t", b"\t ", b" \r\n", b"\rb\t", b"\n#", b",1", b'\t"a"', "e\u0301".encode(), b"\xc3a\xa9"]:
        for length in [*range(56, 66), *range(120, 130)]:
            size = path.write_bytes(b"n\t\t" + b"a" * length + odd + b"\n")
            assert outcome(path, layout, 0, [0, size]) == parsed(monkeypatch, path, layout, 0, [0, size])


def test_every_character_that_parsers_trim_is_left_to_them():
    letters = [chr(code) for code in range(128, sys.maxunicode + 1) if not 0xD800 <= code < 0xE000]
    trimmed = np.flatnonzero(pc.binary_length(pc.utf8_trim_whitespace(pa.array(letters))).to_numpy() == 0)
    scanner = LineScanner("sets", LineLayout.WORDS, SEED, START)
    assert len(trimmed) and not any(scanner.scan(f"a{letters[at]}\n".encode(), 0, 0) for at in trimmed)


def test_tokens_of_every_length_have_the_keys_of_python_values():
    words = ["x" * (1 + at % 139) for at in range(2 * TILE + 7)]
    batch, lines = LineScanner("sets", LineLayout.WORDS, SEED, START).scan(" ".join(words).encode() + b"\n", 0, 0)
    assert lines == 1 and batch.keys.tolist() == value_keys(words, SEED).tolist()


def test_the_densest_text_fits_the_buffers():
    scanner = LineScanner("sets", LineLayout.WORDS, SEED, START)
    for text, sets, keys in [(b"\n" * 999, 0, 0), (b"a\n" * 999, 999, 999), (b"a " * 999 + b"\n", 1, 999)]:
        batch, lines = scanner.scan(text, 0, 0)
        assert (len(batch), len(batch.keys), lines) == (sets, keys, text.count(b"\n"))
