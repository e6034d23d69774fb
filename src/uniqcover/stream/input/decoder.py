"""From an input to batches. The sets and their ids are those that `uniqcover.read` gives."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from uniqcover.io.formats.batches import ReadState
from uniqcover.io.formats.format import Format
from uniqcover.io.options import Options
from uniqcover.io.source.decoding import count_lines
from uniqcover.io.source.input import Source
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.input.hashing import Hasher
from uniqcover.stream.input.line_scanner import LineScanner, layout_of
from uniqcover.stream.input.texts import BLOCK_SIZE, UnsplittableError, check_members, cleaned, whole_blocks


class Decoder:
    """Hashes the sets of one input, or of one range of it.

    Attributes:
        lines: How many lines have been read.
    """

    def __init__(
        self, name: str, hash_ids: bool, options: Options, seed: int, start: int, longest: int, least: Callable[[], int]
    ) -> None:
        """``start`` is the place of the line before the first, and ``longest`` the most bytes that a set may take.

        ``least`` says how many elements a set now needs in order to matter. Smaller ones need not be hashed.
        """
        self._state = ReadState(name, options, hash_ids, BLOCK_SIZE)
        self._seed, self._start, self._longest = seed, start, longest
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
            yield from self._hasher.add(sets)
        yield from self._hasher.end()

    def of_blocks(self, form: Format, blocks: Iterable[Any], *, in_range: bool) -> Iterator[Batch]:
        """The sets in blocks of whole lines. Those of a range come as stored, and are cleaned only if need be."""
        assert form.parse is not None
        state, layout = self._state, layout_of(form, self._state.options)
        scanner = layout and LineScanner(state.name, layout, self._seed, self._start)
        for block in blocks:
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
            if in_range and ((sets.joinable is not None and sets.joinable.any()) or not np.diff(sets.rows.lines).all()):
                raise UnsplittableError("a line is not one set")
            batches = self._hasher.add(sets)
            del sets  # The text is freed before the batch is summarised.
            yield from batches
        yield from self._hasher.end()

    def _scanned(self, scanner: LineScanner | None, block: Any) -> Batch | None:
        """The sets in a block, unless it needs the format's parser."""
        if scanner is None or self._state.header_due:
            return None
        if (scanned := scanner.scan(block, self.lines, self._least())) is None:
            return None
        batch, lines = scanned
        self.lines += lines
        return batch
