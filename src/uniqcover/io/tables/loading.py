"""The way in to tables of every kind: CSV and its relatives, workbooks and Parquet."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace

from uniqcover.io import samples
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.conditions import filtered
from uniqcover.io.tables.delimited import delimited_batches, joined
from uniqcover.io.tables.dialect import find_delimiter, sample_records, without_remarks
from uniqcover.io.tables.header import Record
from uniqcover.io.tables.headings import find_headings
from uniqcover.io.tables.numbers import Convention
from uniqcover.io.tables.table import Table
from uniqcover.io.tables.workbook import open_sheet, sheet_table

_LEADING_PARTS = 4
"""The most parts of a streamed table that are joined to judge it by. More judge wide tables better, and cost memory."""


def read_table(path: str | os.PathLike[str], options: Options | None = None) -> Table:
    """A whole table that has a header, unless ``options`` says that it has none."""
    options = options or Options()
    with Source(path, encoding=options.encoding, whole=True) as source:
        table = load_table(source, replace(options, header=options.header is not False))
        table.remarks += source.remarks
        return table


def load_table(source: Source, options: Options, *, assume_header: bool = True) -> Table:
    """The whole table in an open source. Whether it has a header is found out unless ``options`` says."""
    return joined(list(table_batches(source, options, assume_header=assume_header)))


def table_batches(
    source: Source, options: Options, *, assume_header: bool = True, size: int = CHUNK_SIZE
) -> Iterator[Table]:
    """The table in parts of about ``size`` bytes, at least one. A workbook comes in one part."""
    return filtered(_all_batches(source, options, assume_header, size), options.conditions, source.whole)


def _all_batches(source: Source, options: Options, assume_header: bool, size: int) -> Iterator[Table]:
    source.check_sheet(options.sheet)
    if source.container == "parquet":
        from uniqcover.io.tables.parquet import parquet_batches

        return parquet_batches(source, options, size)
    if source.container == "spss":
        from uniqcover.io.tables.spss import spss_table

        return iter([spss_table(source, options)])
    if source.container == "workbook":
        table = sheet_table(source, options, assume_header)
        if table.has_header and (headings := find_headings(open_sheet(source, options).records)):
            table.titles = headings.titles[: len(table.names)]
        return iter([table])
    return delimited_batches(source, options, assume_header, size)


def streamed_parts(parts: Iterable[Table], least: int) -> Iterator[Table]:
    """The parts that have rows, all held to one way of writing numbers. The first has ``least`` rows if it can."""
    conventions: dict[int, Convention] = {}
    rest = (replace(part, conventions=conventions) for part in parts if len(part))
    lead: list[Table] = []
    for part in rest:
        lead.append(part)
        if sum(map(len, lead)) >= least or len(lead) == _LEADING_PARTS:
            break
    if lead:
        lead = [joined(lead)]
        yield lead.pop()
    yield from rest


def first_records(source: Source, options: Options) -> list[Record]:
    """The first rows of a text file or a sheet, without comments. The source can still be read afterwards."""
    if source.container == "workbook":
        top = open_sheet(source, options).records[: samples.ROWS]
    else:
        top = sample_records(source, options.delimiter or find_delimiter(source))
    return top if source.hash_ids else without_remarks(top)
