"""GO Annotation Files: 15 to 17 columns between tabs, below comments that begin with an exclamation mark."""

import re
from collections.abc import Iterator
from typing import Any

import pyarrow.compute as pc

from uniqcover.base.arrays import Longs
from uniqcover.core.set_system import SetSystem
from uniqcover.io.formats import pairs
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.counted import format_fault
from uniqcover.io.formats.format import COLUMN_OPTIONS, Format
from uniqcover.io.formats.memberships import memberships
from uniqcover.io.formats.reading import Reading
from uniqcover.io.options import Options
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import encode, filled, from_numpy, keep, matching
from uniqcover.io.tables.rows import CellRows, block_lines

_OBJECT, _SYMBOL, _QUALIFIER, _TERM = 1, 2, 3, 4
_LEAST_COLUMNS = 15
_LAYOUT = "each term's set is its genes"
_OPENING = re.compile(
    r"(?i)(?:\s*+!(?!\s*gaf-version).*+)*+\s*+"
    r"(?:!\s*gaf-version|(?:[^\t\n]*+\t){4}[A-Z]+:[0-9]+\t(?:[^\t\n]*+\t){7}(?:NCBI)?taxon:)"
)


def read(source: Source, options: Options) -> Reading:
    """A term is the set of the gene symbols that are annotated with it. Terms inherit nothing from their children."""
    terms, genes, negated = [], [], 0
    for first, block in source.blocks():
        term, gene, _, skipped = _annotations(source.name, first, block)
        terms.append(term)
        genes.append(gene)
        negated += skipped
    (sets, set_ids), (members, element_ids) = encode(*terms), encode(*genes)
    remarks = [f"{negated:,} of the rows skipped for saying NOT"] if negated > 0 else []
    return Reading(SetSystem.from_pairs(sets, members, set_ids, element_ids), _LAYOUT, remarks)


def batches(source: Source, state: ReadState) -> Iterator[SetBatch]:
    """A row for each annotation."""
    for block in source.blocks(state.block_size):
        terms, genes, lines, _ = _annotations(state.name, *block)
        sets, elements = (genes, terms) if state.options.transpose else (terms, genes)
        yield memberships(state.name, sets, elements, lines)


def _annotations(name: str, first: int, block: bytes) -> tuple[Any, Any, Longs, int]:
    """The term, the gene and the line of each annotation that holds, and how many say NOT."""
    lines, numbers = block_lines(first, block)
    wanted = ~matching(lines, r"^\s*!")
    rows = CellRows.split(keep(lines, wanted), numbers[wanted], "\t")
    if len(faulty := rows.lines[rows.sizes < _LEAST_COLUMNS]):
        raise format_fault(name, "gaf", faulty[0], f"an annotation has at least {_LEAST_COLUMNS} columns")
    term, symbol = rows.column(_TERM), rows.column(_SYMBOL)
    gene = pc.if_else(from_numpy(filled(symbol)), symbol, rows.column(_OBJECT))
    if len(faulty := rows.lines[~(matching(term, ":") & filled(gene))]):
        raise format_fault(name, "gaf", faulty[0], "column 3 must name a gene, and column 5 a term")
    holds = ~matching(rows.column(_QUALIFIER), r"(?i)(?:^|\|)\s*NOT\s*(?:\||$)")
    return keep(term, holds), keep(gene, holds), rows.lines[holds], int((~holds).sum())


FORMAT = Format(
    "gaf",
    "it is a GO annotation file",
    _LAYOUT,
    signature=lambda source: not source.container and bool(_OPENING.match(source.sample)),
    suffixes=(".gaf",),
    keywords=COLUMN_OPTIONS,
    batches=batches,
    read=read,
    transposable=True,
    variant=lambda options: pairs.FORMAT if options.named_columns else None,
)
