"""A table of ticks, or of numbers and a threshold, with a row for each set and a column for each element."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.phrases import counted
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io import samples
from uniqcover.io.attributes import no_row_for
from uniqcover.io.criteria import Threshold
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.table_sets import TableSets
from uniqcover.io.options import Options
from uniqcover.io.orientation import matrix_choice, remark_on_shape
from uniqcover.io.source.input import Source
from uniqcover.io.tables.advice import IF_PAIRS, readings
from uniqcover.io.tables.answers import UNANSWERED, is_no_answer, on_one_scale, repeats_heading, tick_values
from uniqcover.io.tables.columns import TEXT, chunks_of, encode, filled, from_numpy, texts
from uniqcover.io.tables.header import is_id_name, is_usual_name, mark_value, table_start
from uniqcover.io.tables.headings import find_headings
from uniqcover.io.tables.loading import first_records, load_table, streamed_parts, table_batches
from uniqcover.io.tables.numbers import NotANumberError, is_number
from uniqcover.io.tables.row_labels import is_labels, is_respondent_name, labels_among, labels_beside
from uniqcover.io.tables.selection import by_number, heading_table, selected_places, spelled
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.totals import Totals, with_whole_foot

_CELLS_AT_ONCE = 2**20
"""Cells decoded together. More save calls and cost memory."""
_FREE_TEXT = re.compile(r".*(?:_TEXT|\(please specify\))")
"""How Qualtrics and SurveyMonkey name the column for what is typed beside "Other"."""


def read(source: Source, options: Options) -> Reading:
    """Labels for the rows and for the columns are both optional. Without them, ids count from 1."""
    return from_table(load_table(source, _with_header(source, options)), options)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """The first part settles what each column is. A later part that would have it read otherwise is refused."""
    options, sets, n_rows = state.options, TableSets(state), 0
    if options.transpose:
        raise InputError(
            f"{state.name}: a stream cannot {option('transpose')} a matrix, as each set would be a whole column; use "
            "`uniqcover solve`"
        )
    if options.weight_column is not None:
        raise no_row_for(state.name, "weight")
    tables = table_batches(source, _with_header(source, options), size=state.block_size)
    parts = with_whole_foot(streamed_parts(tables, samples.ROWS))
    for index, (part, last) in enumerate(parts):
        if not index:
            labels, places = _choose_columns(part, options)
            totals, cells = Totals(places, labels, options.threshold is not None), _Cells(options)
            blank = _BlankColumns(part, places, options)
        table = totals.removed_from(part, last)
        if not index:
            element_ids = Labels(_element_ids(table, totals.places))
            elements = texts(list(map(str, element_ids)))
        blank.check(table, last)
        columns, rows = cells.memberships(table, totals.places, None if last else totals.sums)
        members = elements.take(from_numpy(columns[np.argsort(rows, kind="stable")]))
        names = None if labels is None else table.text(labels, required=True)
        yield sets.batch(table, names, members, np.bincount(rows, minlength=len(table)), None)
        n_rows += len(table)
        if last:
            cells.report()
            remark_on_shape(table, labels, n_rows, element_ids, options)
    sets.end()


def _with_header(source: Source, options: Options) -> Options:
    if options.header is None and source.container in (None, "workbook"):
        top = first_records(source, options)
        rows = [cells for _, cells in top[table_start(top, options.named_columns) :]]
        options = replace(options, header=find_headings(top) is not None or is_headed(source.name, rows, options))
    return replace(options, format=FORMAT.name)


def is_headed(name: str, rows: Sequence[Sequence[str]], options: Options) -> bool:
    """Whether the first row holds labels, as far as the options and the columns that they select show."""
    if options.header is not None:
        return options.header
    if any(not column.isdigit() for column in options.named_columns) or not by_number(options.columns or ""):
        return True
    if options.columns is not None and rows:
        try:
            places = selected_places(heading_table(name, rows[0], has_header=False), options.columns)
        except InputError:  # The numbers may be names.
            return True
        places = list(dict.fromkeys([0, *places]))
        rows = [[row[place] for place in places if place < len(row)] for row in rows]
    if options.threshold is None or not rows:
        return has_header(rows)
    (corner, *others), below = rows[0], [row[0] for row in rows[1:]]
    if is_usual_name(corner) or is_id_name(corner) or is_respondent_name(corner) or (not corner and all(below)):
        return True
    if len(others) > 1 and list(rows[0]) == list(map(str, range(len(rows[0])))):
        return True  # As pandas numbers its columns.
    # A word names a column unless words stand below it too, as in the column of labels.
    return any(
        _is_word(cell) and not all(_is_word(row[place]) for row in rows[1:3] if place < len(row))
        for place, cell in enumerate(rows[0])
    )


def _is_word(cell: str) -> bool:
    return bool(cell) and not is_number(cell) and not is_no_answer(cell)


def has_header(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row of a matrix of marks holds labels."""
    if not rows:
        return False
    (corner, *others), below = rows[0], [row[0] for row in rows[1:]]
    if any(not _is_mark(cell) for cell in others) or is_id_name(corner) or (not corner and all(below)):
        return True
    if not _is_mark(corner) and below and all(map(_is_mark, below)):
        return True
    # Columns called x and y, over digits.
    lettered = any(cell.isalpha() and not is_no_answer(cell) for cell in others)
    return lettered and not any(cell.isalpha() for row in rows[1:] for cell in row[1:])


def _is_mark(cell: str) -> bool:
    return mark_value(cell) is not None or is_no_answer(cell)


def from_table(table: Table, options: Options) -> Reading:
    """The memberships that a table marks."""
    labels, places = _choose_columns(table, options)
    totals, cells = Totals(places, labels, options.threshold is not None), _Cells(options)
    table, places = totals.removed_from(table), totals.places
    elements, sets = cells.memberships(table, places)
    system = SetSystem.from_pairs(sets, elements, _set_ids(table, labels, places, options), _element_ids(table, places))
    cells.report()
    remark_on_shape(table, labels, system.n_sets, system.element_ids, options)
    layout = [
        matrix_choice(system, options.transpose),
        "rows numbered" if labels is None else f"rows named in column {table.label(labels)}",
        *([] if options.threshold is None else [f"a cell counts {options.threshold}"]),
    ]
    rows = np.arange(len(table), dtype=np.int32)
    return Reading(system, "; ".join(layout), table.remarks, table, rows, says_choice=True)


def _choose_columns(table: Table, options: Options) -> tuple[int | None, list[int]]:
    """The places of the labels and of the data."""
    if options.element_column is not None and (options.set_column is not None or not options.transpose):
        raise InputError(f"{table.name}: in a matrix every column is an element; leave out {option('element_column')}")
    taken = {keyword: table.column(name, keyword) for keyword, name in options.column_options.items()}
    free = [place for place in range(len(table.names)) if place not in taken.values()]
    labels, rated = taken.get("set_column", taken.get("element_column")), options.threshold is not None
    if options.columns is None:
        places = free
        indexed = len(places) > 1 and not table.names[places[0]]
        if indexed and (labels is not None or is_labels(table, places[1], True, rated)):
            places.pop(0)  # An unnamed index beside the real labels.
        labels = labels_among(table, places, rated) if labels is None else labels
    else:
        places = [place for place in selected_places(table, options.columns) if place not in taken.values()]
        typed = [place for place in places if _FREE_TEXT.fullmatch(table.names[place]) and _has_text(table, place)]
        if typed and len(typed) < len(places):
            notice(f"{table.name}: column {table.label(typed[0])} holds typed text, and was left out")
            places = [place for place in places if place not in typed]
        if labels is None:
            chosen = set(places)
            inside = [place for place in places if is_id_name(table.names[place]) or _has_names(table, place, places)]
            labels = labels_beside(table, [*inside, *(place for place in free if place not in chosen)])
    return labels, [place for place in places if place != labels]


def _has_text(table: Table, place: int) -> bool:
    """Whether a column for typed answers holds anything but marks, or nothing at all."""
    cells = Labels(encode(table.text(place))[1])
    return not any(cells) or any(mark_value(cell) is None for cell in cells)


def _has_names(table: Table, place: int, places: list[int]) -> bool:
    """Whether a range of columns begins with the labels."""
    return place == places[0] == 0 and len(table) > 2 and is_labels(table, place, True, rated=True)


class _BlankColumns:
    """The columns for typed answers that were left out because a stream's first part had nothing in them."""

    def __init__(self, first: Table, places: list[int], options: Options) -> None:
        selected = [] if options.columns is None else selected_places(first, options.columns)
        typed = [at for at in selected if at not in places and _FREE_TEXT.fullmatch(first.names[at])]
        self._marked = {at: False for at in typed if not filled(first.text(at)).any()}

    def check(self, table: Table, last: bool) -> None:
        """Refuse one that turns out to hold marks and nothing else, as it is then data."""
        for place in [place for place in self._marked if filled(table.text(place)).any()]:
            self._marked[place] = True
            if _has_text(table, place):
                del self._marked[place]
        if mistaken := [place for place, marked in self._marked.items() if marked and last]:
            raise InputError(
                f"{table.name}: column {table.label(mistaken[0])} was taken for typed text, but holds marks further "
                f"down; rename it, or leave it out of {option('columns')}"
            )


class _Cells:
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

    def memberships(self, table: Table, places: list[int], sums: dict[int, float] | None = None) -> tuple[Longs, Longs]:
        """The position in ``places`` and the row of each. If further parts follow, each column adds to its ``sums``."""
        self._table, self._places, self._sums = table, places, sums
        step = max(1, _CELLS_AT_ONCE // max(1, len(table)))
        held = [
            np.flatnonzero(self._held(places[start : start + step])) + start * len(table)
            for start in range(0, len(places), step)
        ]
        columns, rows = np.divmod(np.concatenate([np.zeros(0, np.int64), *held]), max(1, len(table)))
        if sums is not None and self._options.threshold is None:
            for place, count in zip(places, np.bincount(columns, minlength=len(places)).tolist(), strict=True):
                sums[place] += count
        return columns, rows

    def _held(self, places: list[int]) -> Flags:
        """Which cells of some columns are memberships, one column after another."""
        if self._options.threshold is not None:
            return np.concatenate([self._reaching(place, self._options.threshold) for place in places])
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
            code = values.index(None)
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

    def _reaching(self, place: int, threshold: Threshold) -> Flags:
        try:
            values = self._table.numbers(place, required=False, no_answer=True)
        except NotANumberError as error:
            raise self._refusal(error.fault) from None
        if (gaps := np.isnan(values)).any():
            self._count_unanswered(place, gaps & filled(self._table.text(place)))
        self._tops[place] = float(values[~gaps].max(initial=self._tops.get(place, -np.inf)))
        if self._sums is not None:
            self._sums[place] += float(values[~gaps & (values != float(UNANSWERED))].sum())
        return threshold.passes(values)

    def _count_unanswered(self, place: int, gaps: Flags) -> None:
        if gaps.any() and not self._unanswered:
            table, row = self._table, int(gaps.argmax())
            cell = quoted(table.text(place)[row].as_py())
            self._first_unanswered = f"{cell} in column {table.label(place)} on {table.locate(row)}"
        self._unanswered += int(gaps.sum())

    def _refusal(self, fault: str) -> InputError:
        table, options = self._table, self._options
        advice, off_scale = readings(table, self._places, options)
        if options.format is None and options.columns is None and options.threshold is None:
            advice.insert(0 if off_scale else len(advice), IF_PAIRS)
        return InputError("\n  ".join([f"{fault}. Correct it, or give", *advice]) if advice else f"{fault}. Correct it")

    def report(self) -> None:
        """Give the notices."""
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
        scale = on_one_scale(table, self._tops) if self._tops and self._options.columns is None else None
        if scale and (unlike := self._tops.keys() - set(scale)):
            notice(
                f"{table.name}: column {table.label(min(unlike))} was read as data, though it is unlike the others; to "
                f"leave it out, give {option('columns', spelled(table, scale))}"
            )


def _set_ids(table: Table, labels: int | None, places: list[int], options: Options) -> Any:
    if labels is None:
        return range(table.first_id, table.first_id + len(table))
    try:
        return table.distinct_ids(labels)
    except InputError as error:
        if options.set_column is not None or options.columns is not None or not places:
            raise
        cure = option("columns", spelled(table, places))
        raise InputError(f"{error.marked}, or give {cure} to number the rows") from None


def _element_ids(table: Table, places: list[int]) -> Any:
    if not table.has_header:
        return range(1, len(places) + 1)
    seen: dict[Any, int] = {}
    for place in places:
        label = (table.native_names or table.names)[place]
        if label == "":
            raise InputError(f"{table.name}: column {place + 1} has no name in the header; give it one")
        if seen.setdefault(label, place) != place:
            raise InputError(
                f"{table.name}: columns {seen[label] + 1} and {place + 1} are both called {quoted(label)}; rename one"
            )
    return list(seen)


FORMAT = Format(
    "matrix",
    "each row is a set and each column marks one element",
    "a row for each set and a column for each element",
    keywords=(*COLUMN_OPTIONS, "columns", "threshold"),
    batches=batches,
    read=read,
    from_table=from_table,
    transposable=True,
)
