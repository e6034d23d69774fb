"""Tables from Excel workbooks."""

import datetime
import io
import re
import zipfile
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from uniqcover.base.arrays import Floats
from uniqcover.errors import InputError, option, quoted
from uniqcover.io import limits, samples
from uniqcover.io.options import Options
from uniqcover.io.source.archives import open_archive, parsing
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import keep, texts, to_numpy
from uniqcover.io.tables.dialect import COMMENT, is_remark
from uniqcover.io.tables.faulty_cells import Fault, column_number, faults_of
from uniqcover.io.tables.header import Record, header_evidence, table_start, used_width
from uniqcover.io.tables.layout import find_layout, remark_on_blank_row
from uniqcover.io.tables.merged_cells import Merge, spread
from uniqcover.io.tables.shared_strings import check_shared_strings
from uniqcover.io.tables.table import Table, name_key

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)""")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["']([0-9]{1,30})""")


@dataclass
class Sheet:
    """One sheet's values as stored, from its first row and its first used column, which is ``left`` from 0.

    A cell with a fault holds the fault's text, by which ``faults`` finds it.
    """

    title: str
    values: list[list[Any]]
    left: int = 0
    faults: dict[str, Fault] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)

    @cached_property
    def records(self) -> list[Record]:
        """The rows that are neither empty nor comments, as text."""
        rows = ((number, [_text(value) for value in row]) for number, row in enumerate(self.values, 1))
        return [
            (number, cells)
            for number, cells in rows
            if any(cells) and not COMMENT.match(f"{cells[0]}," if used_width(cells) > 1 else cells[0])
        ]


@dataclass
class _SheetTable(Table):
    """A table that refuses a faulty cell when its column is used."""

    sheet: Sheet | None = None

    def as_text(self, cells: Any, place: int) -> Any:
        text = super().as_text(cells, place)
        if self.sheet and self.sheet.faults:
            for cell in keep(text, to_numpy(pc.starts_with(text, "cell "))).to_pylist():
                if fault := self.sheet.faults.get(cell):
                    raise fault.refusal(self.name, self.sheet.title)
        return text


def open_sheet(source: Source, options: Options, usual: str | None = None) -> Sheet:
    """The sheet that the user named, or else the only one that can be meant. ``usual`` is a name to look for."""
    if "sheet" not in source.kept:
        from python_calamine import CalamineWorkbook

        with parsing(source.name, "an xlsx workbook"):
            data = source.seekable().read()
            archive = open_archive(source.name, io.BytesIO(data)) if data.startswith(b"PK") else None
            if archive:
                _check_size(source.name, archive)
                check_shared_strings(source.name, archive)
            sheet = _choose(source.name, CalamineWorkbook.from_filelike(io.BytesIO(data)), options, usual)
            if archive and (faults := faults_of(archive, sheet.title)):
                sheet = _with_faults(source.name, sheet, faults)
                if not _may_have_unused_columns(sheet, faults, options):
                    raise faults[0].refusal(source.name, sheet.title)
            if sheet.merges and spread(source.name, sheet.values, sheet.left, sheet.merges, sheet.records):
                sheet = replace(sheet)  # Its records are made again.
            source.kept["sheet"] = sheet
    return source.kept["sheet"]


def sheet_table(source: Source, options: Options, assume_header: bool) -> Table:
    """The table on a sheet."""
    sheet = open_sheet(source, options)
    rows = [record for record in sheet.records if not is_remark(record[1], len(record[1]))]
    layout = find_layout(source.name, rows[: samples.ROWS], options, assume_header, "row")
    rows = [record for record in rows if layout.first_line is not None and record[0] >= layout.first_line]
    rows = [record for record in rows if not layout.repeats_header(record[1])]
    if layout.blank_rows_count:
        below = enumerate(sheet.values[layout.top_line :], layout.top_line + 1)
        blank = [(number, [""] * len(row)) for number, row in below if not any(map(_text, row))]
        if blank:
            remark_on_blank_row(f"{source.name}, row {blank[0][0]}")
        rows = sorted(rows + blank)
    width = max([len(layout.names), *(used_width(cells) for _, cells in rows)])
    names = layout.names + [""] * (width - len(layout.names))

    def stored_numbers(place: int) -> Floats:
        values = (sheet.values[number - 1][place] for number, _ in rows)
        return np.array([value if type(value) in (int, float) else np.nan for value in values], np.float64)

    return _SheetTable(
        source.name,
        names,
        [texts([cells[place] for _, cells in rows]) for place in range(width)],
        lambda row: f"row {rows[row][0]}",
        layout.has_header,
        [f"sheet {quoted(sheet.title)}", *layout.remarks],
        decimal=options.decimal,
        stored_numbers=stored_numbers,
        sheet=sheet,
    )


def _choose(name: str, book: Any, options: Options, usual: str | None) -> Sheet:
    titles = [sheet.name for sheet in book.sheets_metadata if str(sheet.typ).endswith("WorkSheet")]
    listing = f"the sheets are {', '.join(quoted(title, 40) for title in titles[:40])}"
    if options.sheet is not None:
        matches = [title for title in titles if title == options.sheet]
        matches += [title for title in titles if name_key(title) == name_key(options.sheet)]
        matches += [title for number, title in enumerate(titles, 1) if str(number) == options.sheet]
        if not matches:
            raise InputError(f"{name} has no sheet {quoted(options.sheet)}; {listing}")
        return _load(book, matches[0])
    for title in titles:
        if usual is not None and name_key(title) in (name_key(usual), name_key(usual) + "s"):
            return _load(book, title)
    hidden = {sheet.name for sheet in book.sheets_metadata if "Hidden" in str(sheet.visible)}
    sheets = [sheet for title in titles if title not in hidden and (sheet := _load(book, title)).records]
    if len(sheets) > 1 and options.named_columns:
        keys = set(map(name_key, options.named_columns))
        sheets = [
            sheet
            for sheet in sheets
            if any(keys <= set(map(name_key, cells)) for _, cells in sheet.records[: samples.TITLE_ROWS])
        ] or sheets
    if len(sheets) > 1:
        cure = f"choose one with {option('sheet')}" if usual is None else f"call the one to use '{usual}s'"
        raise InputError(f"{name} has several sheets with data; {cure}: {listing}")
    return sheets[0] if sheets else Sheet(titles[0], [])


def _load(book: Any, title: str) -> Sheet:
    sheet = book.get_sheet_by_name(title)
    if not sheet.start:
        return Sheet(title, [])
    return Sheet(title, [[]] * sheet.start[0] + sheet.to_python(), sheet.start[1], {}, sheet.merged_cell_ranges or [])


def _with_faults(name: str, sheet: Sheet, faults: list[Fault]) -> Sheet:
    """The sheet with its faults in their cells, which may lie beyond those that have values."""
    columns = [fault.column for fault in faults]
    if sheet.values:
        columns += [sheet.left, sheet.left + len(sheet.values[-1]) - 1]
    left, width = min(columns), max(columns) + 1 - min(columns)
    height = max(len(sheet.values), *(fault.row + 1 for fault in faults))
    if height * width > limits.MOST_SHEET_CELLS:
        raise faults[0].refusal(name, sheet.title)
    values: list[list[Any]] = [[""] * width for _ in range(height)]
    for padded, row in zip(values, sheet.values, strict=False):
        padded[sheet.left - left : sheet.left - left + len(row)] = row
    for fault in faults:
        values[fault.row][fault.column - left] = fault.text
    return Sheet(sheet.title, values, left, {fault.text: fault for fault in faults}, sheet.merges)


def _may_have_unused_columns(sheet: Sheet, faults: list[Fault], options: Options) -> bool:
    """Whether the sheet is a table under a sound header of three names or more. Otherwise every cell is data."""
    top = sheet.records[: samples.ROWS]
    top = top[table_start(top, options.named_columns) :]
    if not top or options.format not in (None, "pairs", "matrix", "edges") or options.header is False:
        return False
    number, header = top[0]
    keys = {name_key(cell) for cell in header if cell}
    if any(fault.row + 1 == number for fault in faults) or len({key.rstrip("0123456789") for key in keys}) < 3:
        return False
    named = not keys.isdisjoint(map(name_key, options.named_columns))
    return bool(options.header) or named or header_evidence([cells for _, cells in top]) > 1


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e21:
        return str(int(value))
    if isinstance(value, bool):
        return str(value).upper()
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value).strip()


def _check_size(name: str, archive: zipfile.ZipFile) -> None:
    """The parser allocates the rectangle around a sheet's cells, so one far-off cell could take all memory."""
    if not any(member.lower().endswith("workbook.xml") for member in archive.namelist()):
        raise InputError(f"{name} is not an xlsx workbook; save it as xlsx or CSV")
    for member in archive.infolist():
        height, letters, tail = 0, {b"A"}, b""
        with archive.open(member) as part:
            while chunk := part.read(CHUNK_SIZE):
                text, tail = tail + chunk, chunk[-100:]
                for count in _STRING_COUNT.findall(text):
                    limits.check_declared(name, int(count), "strings", member.file_size)
                cells = [cell for cell in _REFERENCE.findall(text) if cell[0]]
                letters.update(column.upper() for column, _ in cells)
                height = max([height, *(int(row[:20]) for _, row in cells)])
        last = max(letters, key=lambda column: (len(column), column))[:9]
        if height * column_number(last.decode()) > limits.MOST_SHEET_CELLS:
            raise InputError(
                f"{name}: a sheet reaches column {last.decode()} and row {height:,}, more than the limit of "
                f"{limits.MOST_SHEET_CELLS:,} cells; delete stray cells, or save the table as CSV"
            )
