"""What JSON and JSON Lines share: parsing with ids kept as text, and the ways that a value can describe sets."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, option, quoted
from uniqcover.io import limits
from uniqcover.io.attributes import kind_of, owner_of
from uniqcover.io.formats.batches import ReadState, SetBatch, cannot_transpose, mixed_ids
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.table_sets import TableSets
from uniqcover.io.options import ATTRIBUTE_OPTIONS, LABEL_OPTIONS, Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import comparable, encode, texts
from uniqcover.io.tables.header import ELEMENT_NAMES, SET_NAMES
from uniqcover.io.tables.numbers import Convention
from uniqcover.io.tables.rows import CellRows
from uniqcover.io.tables.table import Table, name_key

SUFFIXES = (".json", ".jsonl", ".ndjson")
_JSON_START = re.compile(r'\{\s*(?:"|\}\s*$)|\[\s*(?:[\[\]{"]|-?[0-9][-+.eE0-9]*\s*[,\]])')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_CONSTANT = re.compile(f"{_STRING.pattern}|(NaN|Infinity)", re.DOTALL)
_SET_KEYS = tuple(map(name_key, (*SET_NAMES, "id", "name", "key", "label")))
_ELEMENT_KEYS = tuple(map(name_key, ELEMENT_NAMES))


class Entry(NamedTuple):
    """A set, or if ``single`` one membership. ``fields`` is the object that it came from, if any."""

    set_id: str | None
    elements: list[str]
    single: bool = False
    fields: dict[str, Any] | None = None


class RepeatedKeyError(Exception):
    """Raised by the decoder, with the key."""


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise RepeatedKeyError(key)
            seen.add(key)
    return result


class _NotFinite(float):
    """NaN or Infinity, the only floats in parsed JSON. ``line`` is known in a document of many lines."""

    line: int | None = None


def _decoder(lines: Iterator[int]) -> json.JSONDecoder:
    """``lines`` gives the line of each NaN and Infinity in turn."""

    def constant(name: str) -> _NotFinite:
        value = _NotFinite(name)
        value.line = next(lines, None)
        return value

    return json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=constant, object_pairs_hook=_object)


def _constant_lines(text: str) -> Iterator[int]:
    line, at = 1, 0
    for found in _CONSTANT.finditer(text):
        if found[1]:
            line, at = line + text.count("\n", at, found.start()), found.start()
            yield line


def _is_missing(value: Any) -> bool:
    """pandas writes NaN where it has no value."""
    return value is None or (isinstance(value, float) and math.isnan(value))


LINE_DECODER = _decoder(iter(()))


def is_json(source: Source) -> bool:
    """Whether a file is JSON of either kind, by its name or its first lines."""
    return source.suffix in SUFFIXES or bool(_JSON_START.match("\n".join(source.sample_lines[:2])))


def has_value_per_line(source: Source) -> bool:
    """Whether some JSON is JSON Lines and not one document."""
    lines = source.sample_lines
    if len(lines) > 1 and lines[0].endswith(("]", "}")) and not lines[1].startswith((",", "]", "}")):
        return True
    if source.suffix in (".jsonl", ".ndjson"):
        return not (lines and re.match(r"[\[{]$|\[\s*[\[{]", lines[0]))
    return len(lines) == 1 and bool(re.fullmatch(r'\[[^\[{]+\]|\{\s*"(?:id|set|name)"\s*:\s*["0-9].*\}', lines[0]))


def parse(text: str, where: str, *, one_line: bool = False) -> Any:
    """The value of some JSON. Numbers stay as they were written, but NaN and Infinity are floats."""
    if text.count("[") + text.count("{") > limits.DEEPEST_JSON and _depth(text) > limits.DEEPEST_JSON:
        raise too_deep(where)
    try:
        return (LINE_DECODER if one_line else _decoder(_constant_lines(text))).decode(text)
    except RepeatedKeyError as error:
        raise repeated_key(where, error) from None
    except json.JSONDecodeError as error:
        place = where if one_line else f"{where}, line {error.lineno}"
        raise invalid(place, error.colno, error.msg, one_line=one_line) from None


def too_deep(where: str) -> InputError:
    return InputError(f"{where}: the JSON is nested deeper than the limit of {limits.DEEPEST_JSON} levels")


def repeated_key(where: str, error: RepeatedKeyError) -> InputError:
    return InputError(f"{where}: the key {quoted(error.args[0])} occurs twice in one object; rename one")


def invalid(where: str, column: int, cause: str, *, one_line: bool) -> InputError:
    """The refusal of text that is no JSON, given the decoder's own words."""
    cure = f"; for one value a line give {option('format', 'jsonl')}" if cause == "Extra data" and not one_line else ""
    cause = cause.removesuffix(" at").removesuffix(" starting")
    return InputError(f"{where}: not valid JSON at column {column} ({cause}){cure}")


def _depth(text: str) -> int:
    marks = np.frombuffer(_STRING.sub("", text).encode(), np.uint8) | 32
    marks = marks[(marks == ord("{")) | (marks == ord("}"))]  # With that bit set, [ and ] are { and }.
    return int(np.cumsum(np.where(marks == ord("{"), 1, -1)).max(initial=0))


def entries(value: Any, where: str, options: Options) -> list[Entry]:
    """The sets in one item: a list of elements, a record with named fields, or an object of id to list."""
    if isinstance(value, list):
        return [Entry(None, elements_of(value, where))]
    if not isinstance(value, dict):
        raise InputError(f"{where}: {_shown(value)} is not a set; a set is a list, such as [1, 2], or an object")
    unnamed = len(value) == 1 and name_key(next(iter(value))) in (*_ELEMENT_KEYS, "items")
    if not options.named_columns and not unnamed and all(isinstance(part, list) for part in value.values()):
        return [
            Entry(id_of(key, where), elements_of(part, f"{where}, set {quoted(key)}")) for key, part in value.items()
        ]
    return [record(value, where, options)]


def record(fields: dict[str, Any], where: str, options: Options, set_id: str | None = None) -> Entry:
    """The set or the membership in an object. ``set_id`` is given when the object's own key names it."""
    named = {keyword: field_key(fields, name, keyword, where) for keyword, name in options.column_options.items()}
    free = [key for key in fields if key not in named.values()]
    lists = [key for key in free if isinstance(fields[key], list)]
    elements = named.get("element_column") or (lists[0] if len(lists) == 1 else _usual(free, _ELEMENT_KEYS))
    free = [key for key in free if key != elements]
    sets = None if set_id is not None else named.get("set_column") or _usual(free, _SET_KEYS)
    free = [key for key in free if key != sets]
    if set_id is None and len(free) == (sets is None) + (elements is None) and not (sets is elements is None):
        sets, elements = sets or free[0], elements or free[0]
    single = elements is not None and not isinstance(fields[elements], list)
    if elements is None or (set_id is None and sets is None and (single or free)):
        raise InputError(
            f"{where}: name the fields to use with {option('set_column')} and {option('element_column')}; "
            f"{_listing(fields)}"
        )
    value = fields[elements]
    if single and options.element_column is None and (set_id is not None or name_key(elements).endswith("s")):
        raise InputError(f"{where}: {quoted(elements)} is {_shown(value)}, not a list; write its elements in [ ]")
    members = [] if _is_missing(value) else elements_of([value] if single else value, where)
    return Entry(set_id if sets is None else id_of(fields[sets], where), members, single, fields)


def field_key(fields: dict[str, Any], name: str, keyword: str, where: str) -> str:
    """The key that the user means by ``name``."""
    key = name if name in fields else _usual(list(fields), (name_key(name),))
    if key is None:
        raise InputError(f"{where}: there is no field {quoted(name)} for {option(keyword)}; {_listing(fields)}")
    return key


def id_of(value: Any, where: str) -> str:
    """A string or a number as an id."""
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{where}: {_shown(value)} is not an id; use a string or a number")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise InputError(f"{where}: {quoted(value)} holds half of a character; correct its \\u escape")
    return value.strip()


def elements_of(value: Any, where: str) -> list[str]:
    """The ids in a list."""
    if not isinstance(value, list):
        raise InputError(f"{where}: {_shown(value)} is not a list; write the set's elements in [ ]")
    try:
        if "".join(value).isascii() and all(members := list(map(str.strip, value))):
            return members
    except TypeError:
        pass
    return [id_of(element, where) for element in value]


def assemble(name: str, found: Iterable[tuple[int, Entry]], unit: str, options: Options) -> Reading:
    """The instance of entries that each stand on a numbered ``unit``. One without an id takes that number."""
    set_ids: dict[Any, int] = {}
    spellings: list[Any] = []
    sets, sizes, members, singles = [], [], [], 0
    fields = _Fields(name, unit, options)
    for number, entry in found:
        set_id, known = number if entry.set_id is None else entry.set_id, len(set_ids)
        key = set_id if isinstance(set_id, int) or set_id.isascii() else comparable(texts([set_id]))[0].as_py()
        sets.append(set_ids.setdefault(key, known))
        if sets[-1] == known:
            spellings.append(set_id)
        if sets[-1] < known and not entry.single:
            raise InputError(
                f"{name}, {unit} {number}: the id {quoted(set_id)} is already used on {unit} "
                f"{fields.numbers[sets.index(sets[-1])]}; rename or merge the sets"
            )
        if known and isinstance(set_id, int) != isinstance(next(iter(set_ids)), int):
            raise InputError(
                f"{name}, {unit} {number}: some sets have an id and others none; give one to all or to none"
            )
        members += entry.elements
        sizes.append(len(entry.elements))
        singles += entry.single
        fields.add(number, entry)
    row_sets, (codes, element_ids) = np.array(sets, np.int32), encode(texts(members))
    system = SetSystem.from_pairs(np.repeat(row_sets, sizes), codes, spellings, element_ids)
    pairs = singles == len(sets) > 0
    row_elements = None
    if pairs:
        row_elements = np.full(len(sets), -1, np.int32)
        row_elements[np.array(sizes) > 0] = codes
    layout = f"one {'membership' if pairs else 'set'} {'an' if unit == 'item' else 'a'} {unit}"
    return Reading(system, layout, [], fields.table(), row_sets, row_elements)


class _Fields:
    """Gathers the weights, costs, groups and channels that the options name, a row for each entry."""

    def __init__(self, name: str, unit: str, options: Options) -> None:
        self._name, self._unit, self._decimal = name, unit, options.decimal
        self._fields = {
            keyword: field for keyword, field in options.column_options.items() if keyword in ATTRIBUTE_OPTIONS
        }
        self._cells: dict[str, list[str]] = {field: [] for field in self._fields.values()}
        self.numbers: list[int] = []

    def add(self, number: int, entry: Entry) -> None:
        self.numbers.append(number)
        for keyword, field in self._fields.items():
            where, fields = f"{self._name}, {self._unit} {number}", entry.fields or {}
            value = fields[field_key(fields, field, keyword, where)]
            kind = kind_of(keyword)
            if keyword in LABEL_OPTIONS and isinstance(value, list | dict):
                raise InputError(f"{where}: {quoted(field)} is {_shown(value)}; give each {owner_of(kind)} one {kind}")
            if keyword not in LABEL_OPTIONS and isinstance(value, _NotFinite):
                where = where if value.line is None else f"{self._name}, line {value.line}"
                raise InputError(
                    f"{where}: {quoted(field)} is {_shown(value)}; a {kind} must be a finite number, "
                    "or null if there is none"
                )
            if len(self._cells[field]) < len(self.numbers):  # Two options may name one field.
                self._cells[field].append("" if _is_missing(value) else str(value))

    def table(self) -> Table:
        """A table whose last column, which has no name, gives it its length where no field is wanted."""
        unit, numbers = self._unit, self.numbers
        columns = [*map(texts, self._cells.values()), pa.nulls(len(numbers))]
        return Table(
            self._name, list(self._cells), columns, lambda row: f"{unit} {numbers[row]}", decimal=self._decimal
        )


def streamed(parts: Iterable[list[tuple[int, Entry]]], unit: str, state: ReadState) -> Iterator[SetBatch]:
    """A batch for each list of entries, with the sets and ids that `assemble` gives them."""
    options, sets = state.options, TableSets(state)
    conventions: dict[int, Convention] = {}
    for found in filter(None, parts):
        fields = _Fields(state.name, unit, options)
        for number, entry in found:
            fields.add(number, entry)
        table, plain = replace(fields.table(), conventions=conventions), batch_of(state.name, found)
        assert plain.joinable is not None
        if plain.joinable.all():
            cells, sizes = texts(["".join(entry.elements) for _, entry in found]), None
        elif options.transpose:
            raise cannot_transpose(state.name, "lists of elements in JSON")
        else:
            cells, sizes = plain.rows.cells, plain.rows.sizes
        batch = sets.batch(table, plain.names, cells, sizes, plain.joinable)
        if not options.transpose:
            batch.rows.lines = plain.rows.lines
        yield batch
    sets.end()


def batch_of(name: str, found: list[tuple[int, Entry]]) -> SetBatch:
    """Some numbered entries, without their fields. A membership continues the set before it, if it has its id."""
    names = [entry.set_id for _, entry in found if entry.set_id is not None]
    if 0 < len(names) < len(found):
        raise mixed_ids(name)
    cells = texts([element for _, entry in found for element in entry.elements])
    sizes = np.array([len(entry.elements) for _, entry in found], np.int64)
    rows = CellRows(cells, sizes, np.array([number for number, _ in found], np.int64))
    singles = np.array([entry.single for _, entry in found], np.bool_)
    return SetBatch(name, rows, texts(names) if names else None, joinable=singles)


def _usual(keys: list[str], usual: tuple[str, ...]) -> str | None:
    folded = {name_key(key): key for key in reversed(keys)}
    return next((folded[name] for name in usual if name in folded), None)


def _listing(fields: dict[str, Any]) -> str:
    return f"the fields are {', '.join(quoted(key, 40) for key in list(fields)[:40])}" if fields else "it has no fields"


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return quoted(value) if isinstance(value, str) else json.dumps(value)
