"""The part of the incremental state that follows the rows, and the credits beyond the second.

Both are terms: functions of one load. A row's term is a penalty for each unit by which it is broken. An element's term
is what the objective adds, from the third set on, to the flat table that the main state follows. Most problems have no
terms, so these kernels are kept out of the main loops.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.jit import called_helper, inlined_helper, no_alloc
from uniqcover.core.rows import Rows
from uniqcover.solver.model import WORTH, Model

NAMED = 2
"""The main state follows an element's count this far."""

_LOAD, _LOWER, _UPPER, _WEIGHT, _START, _SEATED = range(6)
_NUMBER, _SIGN = range(2)
PENALTY, VIOLATION = range(2)


class Terms(NamedTuple):
    offsets: Longs
    entries: Longs
    """The terms of each set, with its sign in them."""
    holders: Longs
    """From ``data[r, _START]``, the sets of term r with their signs."""
    seats: Longs
    """The same for its ``data[r, _SEATED]`` chosen sets."""
    data: Longs
    extra: Longs
    """By an element's count, what its term is worth for a unit of weight."""
    totals: Longs
    """The PENALTY for a unit of violation, and the VIOLATION of all rows together."""


def new_terms(model: Model) -> Terms:
    """The terms of the empty choice, with no penalty."""
    rows, worth = model.rows, model.table[:, WORTH]
    if not rows.n_rows and model.last_count <= NAMED:
        return _NO_TERMS._replace(offsets=rows.offsets)
    n_rows = rows.n_rows
    if model.last_count > NAMED:
        free, ones = np.full(len(model.weight), model.n_sets + model.last_count), np.ones(len(model.members), np.int8)
        elements = Rows(model.offsets, model.members, ones, -free, free, np.ones(len(free)))
        rows = Rows.join(model.n_sets, [rows, elements])
    data = np.zeros((rows.n_rows + 1, 6), np.int64)
    data[:-1, _LOWER], data[:-1, _UPPER] = rows.lower, rows.upper
    if model.last_count > NAMED:
        data[n_rows:-1, _LOAD], data[n_rows:-1, _WEIGHT] = model.base, model.weight
    data[1:, _START] = np.cumsum(np.bincount(rows.members, minlength=rows.n_rows))
    entries = np.column_stack([rows.members.astype(np.int64), rows.signs])
    extra = worth - worth[np.minimum(np.arange(len(worth)), NAMED)]
    violation = np.maximum(model.rows.lower, 0).sum() - np.minimum(model.rows.upper, 0).sum()
    terms = Terms(
        rows.offsets, entries, np.empty_like(entries), np.empty_like(entries), data, extra, np.array([0, violation])
    )
    _list_holders(terms)
    return terms


@contextmanager
def capped(terms: Terms, rows: Longs) -> Iterator[None]:
    """Within this block, these rows count as full once they have what they must have."""
    upper = terms.data[rows, _UPPER]
    terms.data[rows, _UPPER] = np.maximum(terms.data[rows, _LOWER], np.minimum(terms.data[rows, _LOAD], upper))
    try:
        yield
    finally:
        terms.data[rows, _UPPER] = upper


_PAIRS = np.zeros((0, 2), np.int64)
_NO_TERMS = Terms(np.zeros(0, np.int64), _PAIRS, _PAIRS, _PAIRS, _PAIRS, np.zeros(0, np.int64), np.zeros(2, np.int64))


@inlined_helper
def has_terms(terms: Terms, s: int) -> bool:
    return len(terms.entries) > 0 and terms.offsets[s + 1] > terms.offsets[s]


@inlined_helper
def term_work(terms: Terms, s: int) -> int:
    return 25 * (terms.offsets[s + 1] - terms.offsets[s]) if len(terms.entries) else 0


@called_helper
def flip_terms(terms: Terms, drop: Longs, s: int, step: int) -> None:
    """Set ``s`` joins or leaves. Keeps ``drop`` true for every chosen set."""
    data, seats = terms.data, terms.seats
    for p in range(terms.offsets[s], terms.offsets[s + 1]):
        r, sign = terms.entries[p, _NUMBER], terms.entries[p, _SIGN]
        old, first = data[r, _LOAD], data[r, _START]
        new, end = old + step * sign, first + data[r, _SEATED]
        change = _worth(terms, r, new) - _worth(terms, r, old)
        for q in range(end - 1, first - 1, -1):
            t, other = seats[q, _NUMBER], seats[q, _SIGN]
            if t == s:
                seats[q, _NUMBER], seats[q, _SIGN] = seats[end - 1, _NUMBER], seats[end - 1, _SIGN]
            else:
                drop[t] += _worth(terms, r, new - other) - _worth(terms, r, old - other) - change
        if step > 0:
            seats[end, _NUMBER], seats[end, _SIGN] = s, sign
            drop[s] -= change
        terms.totals[VIOLATION] += _violation(data, r, new) - _violation(data, r, old)
        data[r, _LOAD], data[r, _SEATED] = new, data[r, _SEATED] + step


@called_helper
def update_term_gains(terms: Terms, gain: Longs, s: int, step: int) -> int:
    """Bring ``gain`` up to date after `flip_terms`. Returns the work done."""
    work = 0
    for p in range(terms.offsets[s], terms.offsets[s + 1]):
        r = terms.entries[p, _NUMBER]
        new, first, end = terms.data[r, _LOAD], terms.data[r, _START], terms.data[r + 1, _START]
        old = new - step * terms.entries[p, _SIGN]
        change = _worth(terms, r, new) - _worth(terms, r, old)
        up = _worth(terms, r, new + 1) - _worth(terms, r, old + 1) - change
        down = _worth(terms, r, new - 1) - _worth(terms, r, old - 1) - change
        work += 40
        if up or down:
            for q in range(first, end):
                gain[terms.holders[q, _NUMBER]] += up if terms.holders[q, _SIGN] > 0 else down
            work += end - first
    return work


@called_helper
def term_gain(terms: Terms, s: int, bonus: Longs) -> int:
    """What adding ``s`` gains. Unless ``bonus`` is empty, each chosen set's entry gets the correction for a swap."""
    gain = 0
    for p in range(terms.offsets[s], terms.offsets[s + 1]):
        r, sign = terms.entries[p, _NUMBER], terms.entries[p, _SIGN]
        load, first = terms.data[r, _LOAD], terms.data[r, _START]
        change = _worth(terms, r, load + sign) - _worth(terms, r, load)
        gain += change
        for q in range(first, first + terms.data[r, _SEATED] * (len(bonus) > 0)):
            without = load - terms.seats[q, _SIGN]
            bonus[terms.seats[q, _NUMBER]] += _worth(terms, r, without + sign) - _worth(terms, r, without) - change
    return gain


@called_helper
def overfills(terms: Terms, s: int) -> bool:
    """Whether adding ``s`` would take a row over its upper limit."""
    for p in range(terms.offsets[s], terms.offsets[s + 1]):
        r = terms.entries[p, _NUMBER]
        if terms.entries[p, _SIGN] > 0 and terms.data[r, _LOAD] >= terms.data[r, _UPPER]:
            return True
    return False


@no_alloc
def set_penalty(terms: Terms, drop: Longs, gain: Longs, penalty: int) -> int:
    """Change the penalty, in ``drop`` and in ``gain`` unless it is empty. Returns the change in value."""
    data, rise = terms.data, penalty - terms.totals[PENALTY]
    for r in range(len(data) - 1):
        load, first = data[r, _LOAD], data[r, _START]
        for q in range(first, first + data[r, _SEATED]):
            worse = _violation(data, r, load - terms.seats[q, _SIGN]) - _violation(data, r, load)
            drop[terms.seats[q, _NUMBER]] -= rise * worse
        for q in range(first, data[r + 1, _START] if len(gain) else first):
            worse = _violation(data, r, load + terms.holders[q, _SIGN]) - _violation(data, r, load)
            gain[terms.holders[q, _NUMBER]] -= rise * worse
    terms.totals[PENALTY] = penalty
    return -rise * terms.totals[VIOLATION]


@inlined_helper
def _violation(data: Longs, r: int, load: int) -> int:
    return max(0, load - data[r, _UPPER]) + max(0, data[r, _LOWER] - load)


@inlined_helper
def _worth(terms: Terms, r: int, load: int) -> int:
    extra = terms.data[r, _WEIGHT] * terms.extra[max(0, min(load, len(terms.extra) - 1))]
    return extra - terms.totals[PENALTY] * _violation(terms.data, r, load)


@no_alloc
def _list_holders(terms: Terms) -> None:
    data = terms.data
    for s in range(len(terms.offsets) - 1):
        for p in range(terms.offsets[s], terms.offsets[s + 1]):
            r = terms.entries[p, _NUMBER]
            q = data[r, _START] + data[r, _SEATED]
            terms.holders[q, _NUMBER], terms.holders[q, _SIGN] = s, terms.entries[p, _SIGN]
            data[r, _SEATED] += 1
    for r in range(len(data)):
        data[r, _SEATED] = 0
