"""SPMF's databases: a transaction or a sequence on each line, with marks and amounts among the items."""

import re
from collections.abc import Iterator

import pyarrow.compute as pc

from uniqcover.errors import notice
from uniqcover.io import samples
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import filled, keep, matching, texts
from uniqcover.io.tables.rows import CellRows, block_lines

_LAYOUT = "each line's items are a set"
_NO_ITEMS = r"^.*\s-3\s|(?:SUtility)?[:|#].*|<[0-9]+>|\[[^\]]*\]|\([^)]*\)"
"""A sequence's dimensions; utilities, a time or a support after the items; an itemset's time; an item's amount."""
_NAME = re.compile(r"^[ \t]*@ITEM=([0-9]+)=(.*)", re.MULTILINE)
_AMOUNT = r"-?[0-9]+(?:\.[0-9]+)?"
_ITEMS = r"[0-9]++(?:[ \t]++[0-9]++)*+"
_ITEM = rf"(?:[0-9]++(?:\[{_AMOUNT}\]|\({_AMOUNT}\))?|<[0-9]++>|-[13]|\*)"
_SEQUENCE = re.compile(rf"(?:{_ITEM}\s++)*+-2(?:\s+SUtility:\s*{_AMOUNT})?")
_UTILITIES = re.compile(rf"({_ITEMS})\s*:\s*({_AMOUNT})\s*:\s*({_AMOUNT}(?:\s+{_AMOUNT})*+)(?:\s*:.*)?")
_OTHERS = (
    re.compile(rf"{_ITEMS}\s*\|\s*[0-9]+"),  # With a time.
    re.compile(rf"(?:{_ITEM}\s++)++#(?:SUP|UTIL):.*"),  # Patterns that were found.
    re.compile(rf"(?:[0-9]++\({_AMOUNT}\)\s*+)++"),  # With probabilities.
)


def read(source: Source, options: Options) -> Reading:
    """A set's id is its line number. Lines such as ``@ITEM=1=oats`` name the items, wherever they stand."""
    names: dict[str, str] = {}
    parts = []
    for first, block in source.blocks():
        names.update(_names(block))
        parts.append(_items(first, block))
    labels = _Labels(names)
    whole = SetBatch.join(source.name, [SetBatch(source.name, labels.applied(rows)) for rows in parts])
    return Reading(whole.to_system(), _LAYOUT, ["items named by @ITEM"] if names else [])


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """Names that come after the first batch of sets are too late, as their items may have been passed on."""
    names: dict[str, str] = {}
    labels, late = None, False
    for first, block in source.blocks(state.block_size):
        found, rows = _names(block), _items(first, block)
        if labels is None:
            names.update(found)
        elif found:
            late = True
        if len(rows.sizes):
            labels = labels or _Labels(names)
            yield SetBatch(state.name, labels.applied(rows))
    if late:
        notice(f"{state.name}: items that are named far below the first set keep their numbers in a stream")


def _names(block: bytes) -> dict[str, str]:
    found = _NAME.findall(block.decode()) if b"@ITEM" in block else []
    return {item: name.strip() for item, name in found if name.strip()}


def _items(first: int, block: bytes) -> CellRows:
    lines, numbers = block_lines(first, block)
    wanted = ~matching(lines, r"^\s*[@#%]")
    rows = CellRows.split(pc.replace_substring_regex(keep(lines, wanted), _NO_ITEMS, " "), numbers[wanted])
    return rows.only(filled(rows.cells) & ~matching(rows.cells, "^-[12]$"))


class _Labels:
    """The names of items. Different items stay different, even if they have one name."""

    def __init__(self, names: dict[str, str]) -> None:
        self._labels: dict[str, str] = {}
        self._taken: set[str] = set()
        for item, name in names.items():
            self._labels[item] = f"{name} (item {item})" if name in self._taken else name
            self._taken.add(name)

    def applied(self, rows: CellRows) -> CellRows:
        if not self._labels:
            return rows
        coded = pc.dictionary_encode(rows.cells)
        labels = [
            self._labels.get(item) or (f"item {item}" if item in self._taken else item)
            for item in coded.dictionary.to_pylist()
        ]
        return CellRows(texts(labels).take(coded.indices), rows.sizes, rows.lines)


def _has_utilities(line: str) -> bool:
    """As many utilities as items. A lone one must be the total too, or the line could be a time of day."""
    if not (found := _UTILITIES.fullmatch(line)):
        return False
    items, utilities = found[1].split(), found[3].split()
    return len(items) == len(utilities) and (len(items) > 1 or utilities == [found[2]] or utilities[0][0] == "-")


def _sniff(source: Source) -> bool:
    top = source.sample_lines[: samples.PATTERN_ROWS]
    if any(line.startswith(("@CONVERTED_FROM_", "@ITEM=")) for line in top):
        return True
    lines = [line for line in top if not line.startswith(("@", "%"))]
    if not lines:
        return False
    if all(map(_SEQUENCE.fullmatch, lines)):
        return any("-1" in line for line in lines)
    if all(map(_has_utilities, lines)):
        return any(" " in line for line in lines)
    if any(all(map(pattern.fullmatch, lines)) for pattern in _OTHERS):
        return any(re.match(r"[0-9][^\s|]*\s+[-#0-9]", line) for line in lines)
    described = any(re.match("@[A-Z_]+=", line) for line in top) or bool(_NAME.search(source.sample))
    return described and all(re.fullmatch(_ITEMS, line) for line in lines)


FORMAT = Format(
    "spmf", "it is a database of SPMF", _LAYOUT, suffixes=(".spmf",), sniff=_sniff, batches=batches, read=read
)
