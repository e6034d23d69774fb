"""What the columns of a survey hold: ticks in their many spellings, ratings, or something else."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median_low

from uniqcover.io.tables.conditions import value_key
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import NO_ANSWER, Table, name_key

_NO_ANSWER = re.compile(NO_ANSWER)
_THOUSANDS = re.compile(",[0-9]{3}$")
UNANSWERED = "-99"
"""What Qualtrics writes for a question that was seen and left."""
_BACKGROUND = re.compile(
    r"(?i:(?:.*[\W_])?id|age|sex|gender|year|weights?|wt|cost|price|timestamp|status|progress|finished|duration.*"
    r"|last ?page|seed)|.*[a-z]I[Dd]"
)
_TOP_OF_RATINGS, _OFF_SCALE = 10, 3
"""Where most columns stay within the first, one that reaches beyond this many times their top is no rating."""
_FOR = re.compile(
    r"(?i)\b(agree|like|likely|love|satisfied|interested|important|appealing|good|excellent|definitely|probably|often"
    r"|always)\b"
)
_AGAINST = re.compile(r"(?i)\b(not|no|neither|nor|never|slightly|less)\b|n\Wt\b|\b(dis|un)|[^\w ()=.-]")
"""A word of a scale is favourable if it fits the first and not this, which also bars what a shell reads."""
MOST_LEVELS = 12
"""The most different answers that a column of ratings or codes is taken to have."""


def is_no_answer(cell: str) -> bool:
    """Whether a cell is NA or the like."""
    return cell == UNANSWERED or _NO_ANSWER.match(cell) is not None


def is_word(cell: str) -> bool:
    """Whether a cell is text, and neither a number nor a missing value."""
    return bool(cell) and not is_number(cell) and not is_no_answer(cell)


def is_favourable(word: str) -> bool:
    """Whether an answer stands in the upper part of one of the usual English scales."""
    return _FOR.search(word) is not None and _AGAINST.search(word) is None


def says_no(cell: str) -> bool:
    """Whether a cell is empty, a mark for no, or no answer."""
    return mark_value(cell) is False or is_no_answer(cell)


def rough_number(cell: str) -> float | None:
    """A cell's value where a guess will do, or None if it is no number."""
    try:
        return float(cell.replace(",", ".")) if is_number(cell) else None
    except ValueError:
        return None


def tick_values(table: Table, place: int, cells: Sequence[str], any_label: bool = False) -> list[bool | None]:
    """What each of a column's distinct cells says, or None for one that is no mark.

    The only word in a column is a tick if it repeats the heading or its end, or with ``any_label`` whatever it is.
    """
    values = [False if is_no_answer(cell) else mark_value(cell) for cell in cells]
    if values.count(None) == 1 and True not in values:
        word = cells[values.index(None)]
        if repeats_heading(table, place, word) or (any_label and not is_number(word)):
            return [value is None for value in values]
    spellings = (cell for cell, value in zip(cells, values, strict=True) if value is None)
    if None in values and True not in values and all(_is_heading(table, place, cell) for cell in spellings):
        return [value is None for value in values]
    words = [cell for cell in cells if cell]
    if len(words) == 1 and len(words[0]) > 1 and not is_number(words[0]) and words[0] == table.names[place]:
        return [bool(cell) for cell in cells]  # An option called None or No.
    return values


def _is_heading(table: Table, place: int, cell: str) -> bool:
    """Whether a cell is its column's heading, whatever its case and punctuation."""
    return table.has_header and not is_number(cell) and name_key(cell) == name_key(table.names[place])


def tick_key(cell: str) -> str:
    """What a cell and a tick must share. Numbers are equal in any notation, as 1 and 1.00E+00 are."""
    number = rough_number(cell) if "e" in cell or "E" in cell or "," in cell else None
    return value_key(cell if number is None or _THOUSANDS.search(cell) else repr(number))


def repeats_heading(table: Table, place: int, word: str) -> bool:
    """Whether a cell is its column's heading, or the option with which that ends."""
    key, ends = name_key(word), len(word) > 1 and not is_number(word)
    headings = map(name_key, [table.names[place], *table.titles[place : place + 1]] if table.has_header else [])
    return any(heading == key or (ends and heading.endswith(key)) for heading in headings)


def on_one_scale(table: Table, tops: Mapping[int, float]) -> list[int]:
    """Of columns of numbers, each given with its highest, those that are no id, age, weight or the like."""
    tops = {place: top for place, top in tops.items() if not _BACKGROUND.fullmatch(table.names[place])}
    middle = median_low(tops.values()) if tops else 0
    return [place for place, top in tops.items() if not 1 < middle <= _TOP_OF_RATINGS or top <= _OFF_SCALE * middle]


@dataclass
class Answers:
    """The places of the columns that seem to hold answers.

    Attributes:
        ticks: Those of marks.
        scale: Those of numbers on one scale, with any that only hold 0 and 1.
        levels: The distinct numbers in the latter, rising.
    """

    ticks: list[int]
    scale: list[int]
    levels: list[float]

    @property
    def ratings(self) -> list[int]:
        """The columns that need a threshold."""
        ticks = set(self.ticks)
        return [place for place in self.scale if place not in ticks]


def find_answers(table: Table, columns: Mapping[int, Sequence[str]], any_label: bool = False) -> Answers:
    """Sort columns, each given by its distinct cells. An empty one goes with a neighbour of the same question."""
    ticks, empty = set[int](), []
    numbers: dict[int, list[float]] = {}
    for place, cells in columns.items():
        if not any(cells):
            empty.append(place)
            continue
        if None not in tick_values(table, place, cells, any_label) and not _BACKGROUND.fullmatch(table.names[place]):
            ticks.add(place)
        values = [rough_number(cell) for cell in cells if cell and not is_no_answer(cell)]
        if values and None not in values:
            numbers[place] = [value for value in values if value is not None]
    scale = set(on_one_scale(table, {place: max(values) for place, values in numbers.items() if place not in ticks}))
    levels = sorted({value for place in scale for value in numbers[place]})
    scale |= ticks & numbers.keys()
    for found in (ticks, scale):
        for place in [*empty, *reversed(empty)]:
            beside = [other for other in (place - 1, place + 1) if other in found]
            if len(beside) == 2 or any(_question(table, other) == _question(table, place) for other in beside):
                found.add(place)
    return Answers(sorted(ticks), sorted(scale), levels)


def with_one_label(table: Table, columns: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns, each given by its distinct cells, that are ticks if any word may be one, and have gaps."""
    return find_answers(table, {place: cells for place, cells in columns.items() if "" in cells}, True).ticks


def rated_in_words(columns: Mapping[int, Sequence[str]]) -> list[int]:
    """The columns, each given by its distinct cells, that draw on the same few words, which are not all marks."""
    words = {
        place: {value_key(cell) for cell in cells if is_word(cell)}
        for place, cells in columns.items()
        if len(cells) <= MOST_LEVELS
    }
    counts = Counter(word for own in words.values() for word in own)
    shared = {word for word, count in counts.items() if count > 1}
    if len(shared) < 2 or all(mark_value(word) is not None for word in shared):
        return []
    return [place for place, own in words.items() if own and 3 * len(own & shared) >= len(own)]


def like_ticked(table: Table, columns: Mapping[int, Sequence[str]], ticks: Sequence[str]) -> list[int]:
    """The columns, each given by its distinct cells, that seem to hold the answers of which ``ticks`` are some."""
    keys = {
        place: {tick_key(cell) for cell in cells if cell and not is_no_answer(cell)}
        for place, cells in columns.items()
        if len(cells) <= MOST_LEVELS and not _BACKGROUND.fullmatch(table.names[place])
    }
    wanted = set(map(tick_key, ticks))
    answers = set[str]().union(*(own for own in keys.values() if own & wanted))
    if not answers:
        return rated_in_words(columns)
    top = max(abs(rough_number(key) or 0) for key in answers)
    on_scale = {key for own in keys.values() for key in own if is_number(key) and abs(rough_number(key) or 0) <= top}
    return [place for place, own in keys.items() if own & answers or own <= on_scale]


def _question(table: Table, place: int) -> str:
    """What the columns of one question share, such as "Q5" of "Q5_radio". Without a sign of one, it is empty."""
    stem = table.names[place].rpartition("_")[0]
    return stem or "".join(table.titles[place : place + 1])
