"""One JSON document: an object of id to list, or a list of lists or of records."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.formats import hif
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.documents import (
    SUFFIXES,
    Entry,
    RepeatedKeyError,
    assemble,
    elements_of,
    entries,
    has_value_per_line,
    id_of,
    is_json,
    parse,
    record,
    repeated_key,
    streamed,
)
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.json_reader import JsonReader, in_parts
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source

_LEADING_COMMENTS = re.compile(r"(?:\s*+(?:#|//).*+)++")
_KEYS_SHOWN = 10
"""Keys that a notice names when they were not read."""


def read(source: Source, options: Options) -> Reading:
    """Sets in a list are numbered from 1."""
    text = b"".join(source.text_chunks()).decode()
    if comments := _LEADING_COMMENTS.match(text):
        text = "\n" * comments[0].count("\n") + text[comments.end() :]
    document = parse(text, source.name)
    if hif.is_hif(document) and not options.named_columns:  # Its keys may lie beyond what detection sees.
        return hif.from_document(source.name, document, options)
    if isinstance(document, dict) and _holds_sets(document.get("sets")):
        _remark_on_keys(source.name, [key for key in document if key != "sets"])
        document = document["sets"]
    if isinstance(document, dict):
        return assemble(source.name, _by_key(source.name, document.items(), options), "key", options)
    if not isinstance(document, list):
        raise _single_value(source.name)
    return assemble(source.name, _by_item(source.name, document, options), "item", options)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """The document is read a set at a time."""
    reader = JsonReader(source, state.block_size)
    reader.skip_comments()
    if reader.peek() == "{":
        yield from _outer_object(reader, state)
    elif reader.peek() == "[":
        yield from _sets(reader, state)
    else:
        reader.value()
        reader.end()
        raise _single_value(state.name)
    reader.end()


def _sets(reader: JsonReader, state: ReadState) -> Iterator[SetBatch]:
    """The sets in the list or the object that comes next."""
    if reader.peek() == "[":
        unit, found = "item", _by_item(state.name, reader.items(), state.options)
    else:
        unit, found = "key", _by_key(state.name, ((key, reader.value()) for key in reader.names()), state.options)
    return streamed(in_parts(reader, found, state.block_size), unit, state)


def _outer_object(reader: JsonReader, state: ReadState) -> Iterator[SetBatch]:
    """Its keys are sets unless one is "sets" and holds them. So the first block waits, in case that key follows."""
    name, keys = state.name, reader.names()
    held: list[tuple[str, Any]] = []
    for key in keys:
        if _is_at_sets(reader, key):
            yield from _sets(reader, state)
            _skip_others(reader, name, keys, [other for other, _ in held])
            return
        full = reader.position > state.block_size
        held.append((key, reader.value()))
        if full:
            break

    def rest() -> Iterator[tuple[str, Any]]:
        for key in keys:
            if _is_at_sets(reader, key):
                raise InputError(
                    f"{name}: the key 'sets' comes after many others, which a stream has by then read as sets; "
                    "put it first, or use `uniqcover solve`"
                )
            yield key, reader.value()

    if hif.is_hif(dict(held)) and not state.options.named_columns:
        raise InputError(
            f"{name} is in the Hypergraph Interchange Format; to stream it, give {option('format', 'hif')}"
        )
    found = _by_key(name, chain(held, rest()), state.options)
    yield from streamed(in_parts(reader, found, state.block_size), "key", state)


def _is_at_sets(reader: JsonReader, key: str) -> bool:
    return key == "sets" and (reader.peek() == "{" or (reader.peek() == "[" and reader.peek_inside() in ("[", "{")))


def _skip_others(reader: JsonReader, name: str, keys: Iterator[str], others: list[str]) -> None:
    for key in keys:
        if key == "sets":
            raise repeated_key(name, RepeatedKeyError(key))
        others = [*others[:_KEYS_SHOWN], key]
        reader.skip()
    if "sets" in others:
        raise repeated_key(name, RepeatedKeyError("sets"))
    _remark_on_keys(name, others)


def _remark_on_keys(name: str, others: list[str]) -> None:
    if others:
        shown = ", ".join(quoted(key, 40) for key in others[:_KEYS_SHOWN])
        notice(f"{name}: only the key 'sets' was read, not {shown}")


def _single_value(name: str) -> InputError:
    return InputError(f"{name} holds a single value; it needs an object of id to list, or a list of lists")


def _by_item(name: str, items: Iterable[Any], options: Options) -> Iterator[tuple[int, Entry]]:
    for number, item in enumerate(items, 1):
        for entry in entries(item, f"{name}, item {number}", options):
            yield number, entry


def _holds_sets(value: Any) -> bool:
    return isinstance(value, dict) or (isinstance(value, list) and any(isinstance(part, list | dict) for part in value))


def _by_key(name: str, members: Iterable[tuple[str, Any]], options: Options) -> Iterator[tuple[int, Entry]]:
    for number, (key, value) in enumerate(members, 1):
        where = f"{name}, set {quoted(key)}"
        if isinstance(value, dict):
            yield number, record(value, where, options, id_of(key, where))
        elif options.named_columns:
            raise InputError(
                f"{where} has no fields to choose from; leave out {option(next(iter(options.column_options)))}"
            )
        else:
            yield number, Entry(id_of(key, where), elements_of(value, where))


FORMAT = Format(
    "json",
    "it is one JSON document",
    suffixes=SUFFIXES,
    sniff=lambda source: is_json(source) and not has_value_per_line(source),
    keywords=COLUMN_OPTIONS,
    layout="one JSON document",
    batches=batches,
    read=read,
    transposable=True,
)
