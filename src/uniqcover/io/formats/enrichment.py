"""The result of an enrichment analysis: a row for each term, with its genes listed in one cell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from uniqcover.errors import InputError, option
from uniqcover.io.formats import columns, pairs
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE, Source
from uniqcover.io.tables.columns import texts
from uniqcover.io.tables.conditions import filtered
from uniqcover.io.tables.delimited import joined
from uniqcover.io.tables.dialect import find_delimiter, sample_records
from uniqcover.io.tables.header import Record
from uniqcover.io.tables.loading import table_batches
from uniqcover.io.tables.table import Table, name_key


class _Tool(NamedTuple):
    """The columns that a tool writes. One of ``statistics`` must be among them."""

    terms: str
    genes: str
    separator: str
    statistics: tuple[str, ...]


_TOOLS = (
    _Tool("ID", "geneID", "/", ("GeneRatio", "BgRatio", "p.adjust", "qvalue")),  # clusterProfiler
    _Tool("ID", "core_enrichment", "/", ("NES", "setSize", "p.adjust")),  # Its GSEA.
    _Tool("Term", "Genes", ";", ("Overlap", "Adjusted P-value")),  # Enrichr
)


def read(source: Source, options: Options) -> Reading:
    """As `pairs`, with the columns and the separator that the tool uses."""
    return from_table(joined(list(_parts(source, options, CHUNK_SIZE))), options)


def from_table(table: Table, options: Options) -> Reading:
    """The terms in a table."""
    return pairs.from_table(table, _completed(table.name, table.names, options))


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """The terms, a batch at a time."""
    parts = _parts(source, state.options, state.block_size)
    first = next(parts)
    state.options = _completed(state.name, first.names, state.options)
    return pairs.from_parts(chain([first], parts), state)


def _completed(name: str, header: Sequence[str], options: Options) -> Options:
    """What the user names is left as it is."""
    if (tool := _tool(header)) is None:
        raise InputError(
            f"{name} lacks the columns of an enrichment result, such as ID, p.adjust and geneID; give "
            f"{option('format', 'pairs')} with {option('set_column')}, {option('element_column')} and "
            f"{option('element_separator')}"
        )
    genes = options.element_column or tool.genes
    if name_key(genes) != name_key(tool.genes):
        return options
    separator = tool.separator if options.element_separator is None else options.element_separator
    return replace(
        options, set_column=options.set_column or tool.terms, element_column=genes, element_separator=separator
    )


def _tool(header: Sequence[str]) -> _Tool | None:
    keys = set(map(name_key, header))
    named = (tool for tool in _TOOLS if {name_key(tool.terms), name_key(tool.genes)} <= keys)
    return next((tool for tool in named if keys.intersection(map(name_key, tool.statistics))), None)


def _top(source: Source, delimiter: str | None) -> list[list[str]]:
    """The header and the first row."""
    rows = [cells for _, cells in sample_records(source, delimiter or find_delimiter(source), 2)]
    return [*rows, [], []][:2]


def _parts(source: Source, options: Options, size: int) -> Iterator[Table]:
    """R's write.table begins each row with its name, and writes no heading over those."""
    header, row = ([], []) if source.container else _top(source, options.delimiter)
    if len(row) != len(header) + 1:
        return table_batches(source, options, size=size)
    options = replace(options, delimiter=options.delimiter or find_delimiter(source))
    blocks = filter(None, columns.record_blocks(source, options, size))
    top: list[Record] = next(blocks, [(0, [])])
    (_, header), *rows = top
    parts = (_without_row_names(source, header, part, options) for part in chain([rows], blocks))
    return filtered(parts, options.conditions, source.whole)


def _without_row_names(source: Source, header: list[str], rows: list[Record], options: Options) -> Table:
    for line, cells in rows:
        if len(cells) != len(header) + 1:
            raise InputError(f"{source.name}, line {line}: {len(cells):,} cells, where {len(header) + 1:,} are due")
    cells_by_column = [texts([cells[place] for _, cells in rows]) for place in range(1, len(header) + 1)]
    lines = [line for line, _ in rows]
    return Table(
        source.name,
        header,
        cells_by_column,
        lambda row: f"line {lines[row]}",
        delimiter=options.delimiter,
        decimal=options.decimal,
    )


def _sniff(source: Source) -> bool:
    first = "".join(source.sample_lines[:1]).lower()
    return any(tool.genes.lower() in first for tool in _TOOLS) and _tool(_top(source, None)[0]) is not None


FORMAT = Format(
    "enrichment",
    "it is a result of clusterProfiler or Enrichr",
    "each term's set is its genes",
    sniff=_sniff,
    sniff_sheet=lambda rows: any(map(_tool, rows[:1])),
    keywords=pairs.FORMAT.keywords,
    batches=batches,
    read=read,
    from_table=from_table,
    transposable=True,
)
