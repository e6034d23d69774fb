"""JSON Lines: one set, or one membership, on each line."""

from collections.abc import Iterator
from dataclasses import replace

from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.documents import (
    SUFFIXES,
    Entry,
    assemble,
    batch_of,
    entries,
    has_value_per_line,
    is_json,
    parse,
    streamed,
)
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import ATTRIBUTE_OPTIONS, Options
from uniqcover.io.source.input import Source


def read(source: Source, options: Options) -> Reading:
    """A set without an id takes its line number."""
    found = (entry for block in source.blocks() for entry in _entries(source.name, *block, options))
    return assemble(source.name, found, "line", options)


def parse_block(first: int, block: bytes, state: ReadState) -> SetBatch:
    """A line may hold several sets, or one membership of a set that goes on in the next."""
    return batch_of(state.name, list(_entries(state.name, first, block, state.options)))


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """As `parse_block`, with the fields that describe the sets and elements, and transposed if need be."""
    blocks = source.blocks(state.block_size)
    return streamed((list(_entries(state.name, *block, state.options)) for block in blocks), "line", state)


def _in_order(options: Options) -> Format | None:
    """A block does not stand by itself where its numbers must be read as those before it were."""
    needed = options.transpose or any(keyword in ATTRIBUTE_OPTIONS for keyword in options.column_options)
    return replace(FORMAT, parse=None, batches=batches, variant=lambda _: None, transposable=True) if needed else None


def _entries(name: str, first: int, block: bytes, options: Options) -> Iterator[tuple[int, Entry]]:
    """What the lines hold, with their numbers. Blank lines and comments hold nothing."""
    for number, text in enumerate(map(str.strip, block.decode().split("\n")), first):
        if text and not text.startswith(("#", "//")):
            where = f"{name}, line {number}"
            for entry in entries(parse(text, where, one_line=True), where, options):
                yield number, entry


FORMAT = Format(
    "jsonl",
    "each line is a JSON value",
    suffixes=SUFFIXES,
    sniff=lambda source: is_json(source) and has_value_per_line(source),
    keywords=COLUMN_OPTIONS,
    layout="JSON Lines",
    parse=parse_block,
    read=read,
    variant=_in_order,
)
