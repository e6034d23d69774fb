"""Groups of disjoint sets in linear time, by first fit with a bounded search.

The groups that cover an element are a bit set, so one *word* of 64 bits tests 64 groups at once.
"""

from typing import NamedTuple

import numpy as np

from uniqcover.approx.collection import Collection
from uniqcover.base.arrays import Indexes, Ints, Longs
from uniqcover.base.jit import inlined_helper, no_alloc

STEPS_PER_CALL = 20_000_000
"""Steps between returns to Python, where Ctrl-C is seen. Fewer answer it sooner, and spend more time on calls."""
_EFFORT = 8
"""Words that the average membership may search. More fill the early groups better on dense data, and take longer.
Skewed data needs one or two."""
_NEWEST_WORDS = 2
"""Words that a search still tries when it is cut short. The last may have only one group in use, hence two."""
_WORDS_PER_MEMBERSHIP = 4
"""The most words that an element's column may take for each set that holds it. More trade memory for speed."""
_GROWTH = 4
"""How many times larger the tables are made when they run out of words. More means fewer new starts."""
_FULL = -1
"""A word with all 64 bits set."""


class _Tables(NamedTuple):
    """Every element's bit set. A frequent element has a column of a matrix, and a rare one a small hash table."""

    columns: Ints
    """Each element's column, or -1 if it is rare."""
    matrix: Longs
    """One row for each word. The searches keep to a few rows, which therefore stay in the cache."""
    starts: Longs
    """The hash table of element e has the slots from ``starts[e]`` to ``starts[e + 1]``."""
    keys: Ints
    """Which word a slot holds, or -1."""
    bits: Longs
    filled: Ints
    """How many of each element's leading words are full."""
    frequent: Indexes
    """Room for the columns of one set's frequent elements."""
    rare: Indexes
    """Room for one set's rare elements."""


def first_fit(collection: Collection, effort: int = _EFFORT) -> Longs:
    """Each set joins a group that it does not meet: the first, as long as the search can afford to find it.

    The search starts past the words that any one of the set's elements fills. Each membership earns ``effort``
    look-ups, and what one set does not spend is left to later ones. When none are left, the search skips to the newest
    groups. That makes O(N effort) look-ups for N memberships.
    """
    groups = np.empty(len(collection), np.int64)
    enough = len(collection) // 64 + 1
    # A full search ends within as many groups as the set meets other sets. Searches that skip may use more.
    words = _most_met(collection.offsets, collection.indexes, collection.frequencies) // 64 + 2
    while not _fill(collection, _empty_tables(collection, min(words, enough)), effort, groups):
        words *= _GROWTH
    return groups


def _empty_tables(collection: Collection, words: int) -> _Tables:
    frequent = _WORDS_PER_MEMBERSHIP * collection.frequencies >= words
    starts = np.concatenate([[0], np.cumsum(np.where(frequent, 0, 2 * collection.frequencies))])
    return _Tables(
        columns=np.where(frequent, np.cumsum(frequent) - 1, -1).astype(np.int32),
        matrix=np.zeros((words, np.count_nonzero(frequent)), np.int64),
        starts=starts,
        keys=np.full(starts[-1], -1, np.int32),
        bits=np.zeros(starts[-1], np.int64),
        filled=np.zeros(len(frequent), np.int32),
        frequent=np.empty(collection.max_size, np.uint32),
        rare=np.empty(collection.max_size, np.uint32),
    )


def _fill(collection: Collection, tables: _Tables, effort: int, groups: Longs) -> bool:
    """Give every set its group, and say whether the tables had enough words for that."""
    done = credit = newest = 0
    while done < len(collection) and newest < len(tables.matrix):
        done, credit, newest = _place(
            collection.offsets, collection.indexes, tables, effort, groups, done, credit, newest
        )
    return done == len(collection)


@no_alloc
def _most_met(offsets: Longs, members: Indexes, frequencies: Longs) -> int:
    """A bound on the number of other sets that any one set meets."""
    most = 0
    for s in range(len(offsets) - 1):
        met = 0
        for e in members[offsets[s] : offsets[s + 1]]:
            met += frequencies[e] - 1
        most = max(most, met)
    return most


@no_alloc
def _place(
    offsets: Longs, members: Indexes, tables: _Tables, effort: int, groups: Longs, s: int, credit: int, newest: int
) -> tuple[int, int, int]:
    """Place some sets from ``s`` on. ``newest`` is the last word in use, or the first that the tables lack."""
    work = 0
    while s < len(groups) and work < STEPS_PER_CALL:
        elements = members[offsets[s] : offsets[s + 1]]
        frequent, rare = _split(tables, elements)
        credit += effort * len(elements)
        word = 0
        for e in elements:
            word = max(word, tables.filled[e])
        while True:
            if credit < len(elements):
                word = max(word, newest - _NEWEST_WORDS + 1)
            else:
                credit -= len(elements)
            if word == len(tables.matrix):
                return s, credit, word
            met = _met(tables, frequent, rare, word)
            work += len(elements)
            if met != _FULL:
                break
            word += 1
        bit = 0
        while met >> bit & 1:
            bit += 1
        for e in elements:
            _mark(tables, e, word, bit)
        groups[s] = 64 * word + bit
        newest = max(newest, word)
        s += 1
    return s, credit, newest


@inlined_helper
def _split(tables: _Tables, elements: Indexes) -> tuple[Indexes, Indexes]:
    """The columns of the frequent elements, and the rare elements."""
    n_frequent = n_rare = 0
    for e in elements:
        column = tables.columns[e]
        tables.frequent[n_frequent], tables.rare[n_rare] = column, e
        n_frequent += column >= 0
        n_rare += column < 0
    return tables.frequent[:n_frequent], tables.rare[:n_rare]


@inlined_helper
def _met(tables: _Tables, frequent: Indexes, rare: Indexes, word: int) -> int:
    """The groups of one word that cover any of a set's elements."""
    met, row = 0, tables.matrix[word]
    for column in frequent:
        met |= row[column]
    for e in rare:
        if met == _FULL:
            break
        met |= tables.bits[_slot(tables, e, word)]
    return met


@inlined_helper
def _mark(tables: _Tables, e: int, word: int, bit: int) -> None:
    """Record that a group covers the element."""
    column, filled = tables.columns[e], tables.filled
    if column >= 0:
        tables.matrix[word, column] |= 1 << bit
        if tables.matrix[word, column] == _FULL:
            while filled[e] < len(tables.matrix) and tables.matrix[filled[e], column] == _FULL:
                filled[e] += 1
    else:
        slot = _slot(tables, e, word)
        tables.keys[slot] = word
        tables.bits[slot] |= 1 << bit
        if tables.bits[slot] == _FULL:
            while tables.bits[_slot(tables, e, filled[e])] == _FULL:
                filled[e] += 1


@inlined_helper
def _slot(tables: _Tables, e: int, word: int) -> int:
    """Where a rare element's table holds ``word``, or the empty slot where it would go."""
    start, stop = tables.starts[e], tables.starts[e + 1]
    slot = start + (((word * 2654435769) & 0xFFFFFFFF) * (stop - start) >> 32)
    while tables.keys[slot] != word and tables.keys[slot] >= 0:
        slot = slot + 1 if slot + 1 < stop else start
    return slot
