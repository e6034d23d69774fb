"""The options under which a table that is no plain matrix can be read."""

from collections.abc import Iterable, Mapping, Sequence

import pyarrow.compute as pc

from uniqcover.errors import InputError, option, quoted
from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.tables.answers import (
    MOST_LEVELS,
    Answers,
    find_answers,
    is_favourable,
    is_word,
    rated_in_words,
    with_one_label,
)
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.selection import runs_of, spelled
from uniqcover.io.tables.table import Table

BOTH_COLUMNS = f"{option('set_column')} and {option('element_column')}"
IF_PAIRS = f"{BOTH_COLUMNS} if two of the columns are a set and one of its elements"
_LONGEST_SCALE = 100
"""Numbers beyond this are more likely ids or amounts than ratings."""
_LEAST_GRID = 4
"""This many columns that all hold one kind of answer are no pairs."""
_LEAST_SPARE_CODE = 7
"""Beside 1 and 2, codes this far from 0 stand for "don't know" and the like, as 9 and -9 do."""
_MOST_EXAMPLES, _LONGEST_EXAMPLE, _MOST_RUNS = 7, 30, 6
"""So that advice fits a screen: the cells that it shows, the characters of each, and the ranges of columns."""

Columns = Mapping[int, Sequence[str]]
"""The distinct cells of some columns, by place."""


def refusal(fault: str, table: Table, places: list[int], options: Options) -> InputError:
    """The error for a cell that cannot be read, with a line for each way to read the columns at ``places``."""
    columns = {place: pc.unique(table.text(place))[: samples.CELLS].to_pylist() for place in places}
    lines = _readings(table, columns, options)
    return InputError("\n  ".join([f"{fault}. Correct it, or give", *lines]) if lines else f"{fault}. Correct it")


def examples(cells: Iterable[str]) -> str:
    """The first few of some cells, each once."""
    distinct = list(dict.fromkeys(cells))
    shown = [quoted(cell, _LONGEST_EXAMPLE) for cell in distinct[:_MOST_EXAMPLES]]
    return ", ".join([*shown, "..."] if len(distinct) > _MOST_EXAMPLES else shown)


def only_columns(table: Table, places: Sequence[int]) -> str:
    """The option that selects some columns. Of many ranges, which are as many questions, it names the longest."""
    longest = sorted(runs_of(places), key=len, reverse=True)[:_MOST_RUNS]
    return option("columns", spelled(table, sorted(place for run in longest for place in run)))


def _readings(table: Table, columns: Columns, options: Options) -> list[str]:
    def only(places: list[int]) -> str:
        return "" if places == sorted(columns) else f"{only_columns(table, places)} "

    answers, worded = find_answers(table, columns, options.columns is not None), rated_in_words(columns)
    ticks = answers.ticks if answers.ticks != sorted(columns) else []
    if len(ticks) < 2 and options.columns is None and len(labelled := with_one_label(table, columns)) > 1:
        ticks = labelled
    ways: list[tuple[int, list[str]]] = []  # Each with the number of columns that speak for it.
    if ticks and options.threshold is None and not _only_seem_ticks(ticks, columns, answers, worded):
        ways.append((len(answers.ticks), [f"{only_columns(table, ticks)} if only those columns hold the ticks"]))
    if options.threshold is not None:
        if answers.scale and only(answers.scale):
            ways.append((len(answers.scale), [f"{only(answers.scale)}if only those columns hold the numbers"]))
    elif answers.ratings and (len(answers.ratings) > 1 or len(answers.ticks) < 2):
        # Where each tick is its option's number, they all count.
        numbered = all(len(set(columns[place]) - {""}) < 2 and "" in columns[place] for place in answers.scale)
        lines = _for_numbers([min(1, answers.levels[0])] if numbered else answers.levels)
        ways.append((len(answers.ratings), [only(answers.scale) + line for line in lines]))
    if worded:
        words = [cell for place in worded for cell in columns[place] if is_word(cell)]
        ways.append((len(worded), [only(sorted(worded)) + _for_words(words, options)]))
    lines = [line for _, way in sorted(ways, key=lambda way: -way[0]) for line in way]
    if options.format is None and options.columns is None and options.threshold is None:
        if len(answers.ticks) < 2 and answers.ratings and abs(_upper(answers.levels)) > _LONGEST_SCALE:
            return [IF_PAIRS, *lines]
        if max(len(worded), len(answers.scale)) < max(len(columns), _LEAST_GRID):
            lines.append(IF_PAIRS)
    return lines


def _only_seem_ticks(ticks: list[int], columns: Columns, answers: Answers, worded: list[int]) -> bool:
    """Among ratings, codes or copy numbers, some columns hold nothing but marks by chance."""
    if set(ticks) <= set(worded):
        return True
    if not set(ticks) <= set(answers.scale) or len(answers.ratings) < 2:
        return False
    return answers.levels[0] < 0 or not {True, False} <= {mark_value(cell) for at in ticks for cell in columns[at]}


def _for_words(words: list[str], options: Options) -> str:
    liked = sorted({word for word in words if mark_value(word) or is_favourable(word)})
    instead = "" if options.threshold is None else f", and no {option('threshold')},"
    if 0 < len(liked) <= _MOST_EXAMPLES and max(map(len, liked)) <= _LONGEST_EXAMPLE:
        flag = f"{option('ticks', ','.join(liked))}{instead} if those are the words that count"
    else:
        flag = f"{option('ticks')}{instead} with the words that count, between commas"
    return f"{flag}; the answers are {examples(words)}"


def _for_numbers(levels: list[float]) -> list[str]:
    """No line suggests a threshold that every number passes, unless there is only one."""
    codes = f"{option('ticks', 1)} if the numbers are codes, with 1 for yes and 2 for no"
    if [level for level in levels if abs(level) < _LEAST_SPARE_CODE] == [1, 2] and len(levels) < _MOST_EXAMPLES:
        return [codes]
    if levels[0] < 0 <= levels[-1]:
        return _for_both_signs(levels)
    lines = [f"{option('threshold', _upper(levels))}, or another number, if a cell counts from there up"]
    if levels[0] > 0 and len(levels) > 1:
        lower = _plain(levels[(len(levels) - 1) // 4])
        lines.append(f"{option('threshold', f'<={lower}')} if a cell counts from there down, as ranks do")
    return [*lines, codes] if levels == [1, 2, 3] else lines


def _for_both_signs(levels: list[float]) -> list[str]:
    """Copy numbers and fold changes, where 0 is no change."""
    gains, losses = [level for level in levels if level > 0], [-level for level in reversed(levels) if level < 0]
    high, low = _upper(gains) if gains else None, -_upper(losses)
    lines = [f"{option('threshold', f'<={low}')} if only negative values count, from there down"]
    if high is None:
        return lines
    up = f"{option('threshold', high)} if a cell counts from there up, which drops negative values such as deletions"
    both = ",".join(str(_plain(level)) for level in reversed(levels) if not low < level < high)
    if len(levels) > MOST_LEVELS or any(2 * level % 1 for level in levels):  # Measured, not called.
        return [up, *lines]
    return [up, *lines, f"{option('ticks', both)} if both ends count, as amplifications and deletions do"]


def _upper(levels: list[float]) -> float:
    """Counts begin at 0, and any above it counts. Of ratings, the top of the scale does."""
    return _plain(levels[min(1, len(levels) - 1)] if levels[0] == 0 else levels[3 * len(levels) // 4])


def _plain(level: float) -> float:
    return int(level) if float(level).is_integer() else level
