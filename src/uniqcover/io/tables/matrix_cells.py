"""Which cells of a matrix are memberships: its marks, or those that the ticks or a threshold single out."""

from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.phrases import counted
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.criteria import Threshold
from uniqcover.io.options import Options
from uniqcover.io.tables.advice import examples, only_columns, refusal
from uniqcover.io.tables.answers import (
    MOST_LEVELS,
    UNANSWERED,
    is_no_answer,
    like_ticked,
    on_one_scale,
    repeats_heading,
    tick_key,
    tick_values,
)
from uniqcover.io.tables.columns import TEXT, chunks_of, encode, filled
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.numbers import NotANumberError
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.totals import amounts

_CELLS_AT_ONCE = 2**20
"""Cells decoded together. More save calls and cost memory."""


class MatrixCells:
    """Reads the cells of a matrix, whole or in parts, and keeps what is worth a notice."""

    _table: Table
    _places: list[int]

    def __init__(self, options: Options) -> None:
        self._options = options
        self._unanswered, self._first_unanswered = 0, ""
        self._unlike_heading: list[tuple[int, str]] = []
        self._tops: dict[int, float] = {}
        self._sums: dict[int, float] | None = None
        self._known: dict[int, dict[str, Any]] = {}
        """For each column, what the cells of earlier parts were taken to say."""
        self._worded: set[int] = set()
        """The columns in which a tick is no usual mark."""
        self._values: dict[int, dict[str, None]] = {}
        """With ``ticks``, the first of each column's distinct cells."""
        self._found: set[str] = set()
        """The keys of the ticks that some cell holds."""
        self._all_count, self._has_zeros, self._mirrored = True, False, 0
        """With a threshold: whether every cell passes, whether any is 0, and how many would pass but for their sign."""

    def memberships(self, table: Table, places: list[int], sums: dict[int, float] | None = None) -> tuple[Longs, Longs]:
        """The position in ``places`` and the row of each. If further parts follow, each column adds to its ``sums``."""
        self._table, self._places, self._sums = table, places, sums
        step = max(1, _CELLS_AT_ONCE // max(1, len(table)))
        held = [
            np.flatnonzero(self._held(places[start : start + step])) + start * len(table)
            for start in range(0, len(places), step)
        ]
        columns, rows = np.divmod(np.concatenate([np.zeros(0, np.int64), *held]), max(1, len(table)))
        if sums is not None and self._options.threshold is None and self._options.ticks is None:
            for place, count in zip(places, np.bincount(columns, minlength=len(places)).tolist(), strict=True):
                sums[place] += count
        return columns, rows

    def _held(self, places: list[int]) -> Flags:
        """Which cells of some columns are memberships, one column after another."""
        if self._options.threshold is not None:
            return np.concatenate([self._reaching(place, self._options.threshold) for place in places])
        if self._options.ticks is not None:
            return np.concatenate([self._among_ticks(place, self._options.ticks) for place in places])
        table = self._table
        codes, cells = encode(pa.chunked_array(chunks_of(*map(table.text, places)), TEXT).combine_chunks())
        values = list(map(mark_value, cells)) if len(cells) <= samples.CELLS else [None]
        if (
            None in values
            or {cell for cell in cells if len(cell) > 1} & {table.names[at] for at in places}
            or self._worded.intersection(places)
        ):
            return np.concatenate([self._ticked(place) for place in places])
        if self._sums is not None:
            found = np.zeros((len(places), len(cells)), np.bool_)
            found[np.repeat(np.arange(len(places)), len(table)), codes] = True
            for column, code in np.argwhere(found).tolist():
                self._known.setdefault(places[column], {})[cells[code]] = values[code]
        return np.array(values, np.bool_)[codes]

    def _ticked(self, place: int) -> Flags:
        table, (codes, ids) = self._table, encode(self._table.text(place))
        cells, known = list(Labels(ids)), self._known.setdefault(place, {})
        every = list(dict.fromkeys([*cells, *known]))
        meant = dict(zip(every, tick_values(table, place, every, self._options.columns is not None), strict=True))
        values = [meant[cell] for cell in cells]
        if None in values:
            unread = (code for code, value in enumerate(values) if value is None)
            code = next((at for at in unread if not repeats_heading(table, place, cells[at])), values.index(None))
            where = table.where(int(np.argmax(codes == code)))
            raise self._refusal(
                f"{where}: {quoted(cells[code])} in column {table.label(place)} is not 0, 1, yes, no or empty"
            )
        if changed := [cell for cell, value in known.items() if meant[cell] != value]:
            row = np.argmax(np.array([other not in known for other in cells])[codes])
            raise InputError(
                f"{table.where(row)}: column {table.label(place)} holds {quoted(cells[codes[row]])}, but above it "
                f"{quoted(changed[0])} was read as its only tick; write the ticks of a column in one way"
            )
        said = list(zip(cells, values, strict=True))
        for cell, value in said:
            if value and not mark_value(cell):
                self._worded.add(place)
            if value and mark_value(cell) is None and not repeats_heading(table, place, cell) and cell not in known:
                self._unlike_heading.append((place, cell))
        known.update(meant)
        self._count_unanswered(place, np.array([is_no_answer(c) and not value for c, value in said], np.bool_)[codes])
        return np.array(values, np.bool_)[codes]

    def _among_ticks(self, place: int, ticks: tuple[str, ...]) -> Flags:
        codes, ids = encode(self._table.text(place))
        cells, wanted = list(Labels(ids)), set(map(tick_key, ticks))
        keys = list(map(tick_key, cells))
        self._found |= wanted.intersection(keys)
        if len(values := self._values.setdefault(place, {})) <= MOST_LEVELS:
            values.update(dict.fromkeys(filter(None, cells[: 2 * MOST_LEVELS])))
        if self._sums is not None:
            self._sums[place] += float(amounts(self._table, place).sum())
        return np.array([key in wanted for key in keys], np.bool_)[codes]

    def _reaching(self, place: int, threshold: Threshold) -> Flags:
        try:
            values = self._table.numbers(place, required=False, no_answer=True)
        except NotANumberError as error:
            raise self._refusal(error.fault) from None
        if threshold.downward and threshold.limit >= 0:  # A question that was left is no first rank.
            values = np.where(values == float(UNANSWERED), np.nan, values)
        if (gaps := np.isnan(values)).any():
            self._count_unanswered(place, gaps & filled(self._table.text(place)))
        self._tops[place] = float(values[~gaps].max(initial=self._tops.get(place, -np.inf)))
        if self._sums is not None:
            self._sums[place] += float(values[~gaps & (values != float(UNANSWERED))].sum())
        passing = threshold.passes(values)
        self._all_count &= bool(passing.all())
        self._has_zeros |= bool((values == 0).any())
        if not threshold.directed and threshold.limit > 0:
            self._mirrored += int((threshold.passes(-values) & (values != float(UNANSWERED))).sum())
        return passing

    def _count_unanswered(self, place: int, gaps: Flags) -> None:
        if gaps.any() and not self._unanswered:
            table, row = self._table, int(gaps.argmax())
            cell = quoted(table.text(place)[row].as_py())
            self._first_unanswered = f"{cell} in column {table.label(place)} on {table.locate(row)}"
        self._unanswered += int(gaps.sum())

    def _refusal(self, fault: str) -> InputError:
        return refusal(fault, self._table, self._places, self._options)

    def rule(self) -> str | None:
        """Which cells counted, where an option says so. Naming the others shows a misspelt answer at a glance."""
        threshold, ticks = self._options.threshold, self._options.ticks
        if ticks is None:
            return None if threshold is None else f"a cell counts {threshold}"
        wanted = set(map(tick_key, ticks))
        others = examples(cell for cells in self._values.values() for cell in cells if tick_key(cell) not in wanted)
        return f"a cell counts if it is {' or '.join(map(quoted, ticks))}{others and ', and not if it is '}{others}"

    def report(self) -> None:
        """Give the notices, and refuse ticks that no cell holds."""
        table = self._table
        if self._unanswered:
            notice(
                f"{table.name}: {counted(self._unanswered, 'cell')} with a missing value counted as no membership, "
                f"such as {self._first_unanswered}"
            )
        if self._unlike_heading:
            place, cell = self._unlike_heading[0]
            notice(
                f"{table.name}: the only word in a column is its tick, such as {quoted(cell)} in {table.label(place)}"
            )
        if self._options.threshold is not None and self._tops:
            self._report_threshold(self._options.threshold)
            self._report_unlike(list(self._tops), on_one_scale(table, self._tops))
        if self._options.ticks is not None and any(self._values.values()):
            self._report_ticks(self._options.ticks)

    def _report_threshold(self, threshold: Threshold) -> None:
        name, limit = self._table.name, f"{threshold.limit:.15g}"
        if self._all_count and len(self._tops) > 1:
            notice(
                f"{name}: every cell counts {threshold}, so all sets are alike; if the numbers are codes, give "
                f"{option('ticks')} with the code for yes"
            )
        if self._mirrored and self._has_zeros:
            notice(
                f"{name}: negative values, such as deletions, do not count, which leaves out "
                f"{counted(self._mirrored, 'cell')} from -{limit} down; to count both signs, list the values, as in "
                f"{option('ticks', f'{limit},-{limit}')}"
            )

    def _report_ticks(self, ticks: tuple[str, ...]) -> None:
        table, columns = self._table, {place: list(values) for place, values in self._values.items()}
        alike = like_ticked(table, columns, ticks)
        if absent := [tick for tick in ticks if tick_key(tick) not in self._found]:
            seen = examples(cell for place in alike or columns for cell in columns[place])
            message = f"{table.name}: no cell holds {examples(absent)} of {option('ticks')}; the cells hold {seen}"
            if not self._found:
                raise InputError(message)
            notice(message)
        self._report_unlike(list(columns), alike)

    def _report_unlike(self, places: list[int], alike: list[int]) -> None:
        table = self._table
        if self._options.columns is None and alike and (unlike := set(places) - set(alike)):
            notice(
                f"{table.name}: column {table.label(min(unlike))} was read as data, though it is unlike the others; to "
                f"leave it out, give {only_columns(table, alike)}"
            )
