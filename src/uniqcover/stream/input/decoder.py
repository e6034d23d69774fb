"""From an input to batches. The sets and their ids are those that `uniqcover.read` gives."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from uniqcover.errors import InputError
from uniqcover.io.detect.sample import fallback_line, was_guessed
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.options import Options
from uniqcover.io.source.decoding import count_lines
from uniqcover.io.source.input import Source
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input.examples import Example, example_of
from uniqcover.stream.input.hashing import Hasher
from uniqcover.stream.input.line_scanner import LineScanner, layout_of
from uniqcover.stream.input.texts import BLOCK_SIZE, UnsplittableError, check_members, cleaned, whole_blocks

_PARSING_COST = 32
"""A parser's block is the longest set divided by this, as its cells take far more memory than their text."""
_EXAMPLE_TEXT, _MOST_EXAMPLE_TEXT = 2**12, 2**18
"""Bytes of lines that are parsed to show a set, where the scanner reads the rest, and the most if lines are long."""


class Decoder:
    """Hashes the sets of one input, or of one range of it.

    Attributes:
        lines: How many lines have been read.
        example: One of the first sets, if anything was guessed.
    """

    def __init__(
        self, name: str, hash_ids: bool, options: Options, seed: int, start: int, longest: int, least: Callable[[], int]
    ) -> None:
        """``start`` is the place of the line before the first, and ``longest`` the most bytes that a set may take.

        ``least`` says how many elements a set now needs in order to matter. Smaller ones need not be hashed.
        """
        self._state = ReadState(name, options, hash_ids, min(BLOCK_SIZE, longest // _PARSING_COST))
        self.example: Example | None = None
        self._seed, self._start, self._longest, self._hash_ids = seed, start, longest, hash_ids
        self._hasher, self._least, self.lines = Hasher(seed, start, longest), least, 0
        self._state.check_set = partial(check_members, longest)

    @property
    def doubtful(self) -> tuple[int, int]:
        """How many comments could have been sets, and the line of the first."""
        return self._state.comments.doubtful

    def of_source(self, form: Format, source: Source, on_read: Callable[[int], None]) -> Iterator[Batch]:
        """The sets of a whole input. ``on_read`` is told how many of its stored bytes have been read."""
        if form.batches is None:
            yield from self.of_blocks(form, whole_blocks(source, self._longest, on_read), in_range=False)
            return
        for index, sets in enumerate(form.batches(source, self._state)):
            if form.review and not index:
                form.review(source.name, sets.rows, self._state.options)
            on_read(source.position)
            self._show(form, sets)
            yield from self._hasher.add(sets)
        yield from self._hasher.end()

    def of_blocks(self, form: Format, blocks: Iterable[Any], *, in_range: bool) -> Iterator[Batch]:
        """The sets in blocks of whole lines. Those of a range come as stored, and are cleaned only if need be."""
        assert form.parse is not None
        state, layout = self._state, layout_of(form, self._state.options)
        scanner = layout and LineScanner(state.name, layout, self._seed, self._start)
        for block in blocks:
            if scanner is not None and not self.lines and not state.header_due:
                self._show_lines(form, block)
            batch = self._scanned(scanner, block)
            if batch is None and in_range:
                stored, block = len(block), cleaned(block)
                if len(block) < stored:
                    batch = self._scanned(scanner, block)
            if batch is not None:
                yield batch
                continue
            sets = form.parse(self.lines + 1, block, state)
            self.lines += count_lines(block)
            self._show(form, sets)
            if in_range and ((sets.joinable is not None and sets.joinable.any()) or not np.diff(sets.rows.lines).all()):
                raise UnsplittableError("a line is not one set")
            batches = self._hasher.add(sets)
            del sets  # The text is freed before the batch is summarised.
            yield from batches
        yield from self._hasher.end()

    def _show(self, form: Format, sets: SetBatch) -> None:
        if self.example is not None:
            self.example.followed = True
        elif was_guessed(form, self._state.options):
            self.example = example_of(sets, fallback_line(form, self._state.options))

    def _show_lines(self, form: Format, block: Any) -> None:
        """The scanner keeps no text, so the first lines are parsed too. A fault in them is left to their reading."""
        assert form.parse is not None
        state, text = self._state, bytes(block[:_MOST_EXAMPLE_TEXT])
        end = text.find(b"\n", _EXAMPLE_TEXT) + 1 or text.rfind(b"\n") + 1
        if end and was_guessed(form, state.options):
            with suppress(InputError):
                apart = ReadState(state.name, state.options, self._hash_ids)
                self._show(form, form.parse(1, cleaned(text[:end]), apart))

    def _scanned(self, scanner: LineScanner | None, block: Any) -> Batch | None:
        """The sets in a block, unless it needs the format's parser."""
        if scanner is None or self._state.header_due:
            return None
        if (scanned := scanner.scan(block, self.lines, self._least())) is None:
            return None
        batch, lines = scanned
        self.lines += lines
        return batch
