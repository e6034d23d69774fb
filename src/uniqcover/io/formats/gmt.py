"""Gene Matrix Transposed: a name, a description and the members on each line, separated by tabs."""

import re

import numpy as np
import pyarrow.compute as pc

from uniqcover.errors import InputError, option
from uniqcover.io import samples
from uniqcover.io.formats.batches import ReadState, SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.source.input import Source
from uniqcover.io.tables.columns import filled, from_numpy, matching
from uniqcover.io.tables.rows import CellRows

_SCORED = r"^(?:[^,]*[^,0-9][^,]*,[-+]?[0-9]+|[^,]+,[-+]?[0-9]*\.[0-9]+)(?:[eE][-+]?[0-9]+)?$"
"""A gene and its score, as Enrichr writes them: TP53,0.8. A number such as 1,000 is not."""
_SCORES_IGNORED = "scores ignored"


def parse(first: int, block: bytes, state: ReadState) -> SetBatch:
    """A set's id is its name."""
    rows = state.after_header(CellRows.split(*state.comments.content(first, block), state.options.delimiter or "\t"))
    if len(faulty := rows.lines[rows.sizes < 2]):
        raise InputError(
            f"{state.name}, line {faulty[0]}: no tab; a gmt line is a name, a description and the members, separated "
            f"by tabs. Give {option('delimiter')} for another mark, or {option('header', True)} to skip a title"
        )
    in_quotes = pc.and_(pc.starts_with(rows.cells, '"'), pc.ends_with(rows.cells, '"'))
    if in_quotes.true_count:  # A spreadsheet quotes the cells that hold commas or quotes.
        inner = pc.replace_substring(pc.utf8_slice_codeunits(rows.cells, 1, -1), '""', '"')
        rows.cells = pc.if_else(in_quotes, pc.utf8_trim_whitespace(inner), rows.cells)
    if b"," in block:
        rows = _without_scores(rows, state)
    return SetBatch(state.name, rows, rows.column(0), lead=2)


def _without_scores(rows: CellRows, state: ReadState) -> CellRows:
    """Scores are dropped from the lines on which every member has one."""
    members = (rows.places() >= 2) & filled(rows.cells)
    owners = np.repeat(np.arange(len(rows.sizes)), rows.sizes)
    plain = np.zeros(len(rows.sizes), np.bool_)
    plain[owners[members & ~matching(rows.cells, _SCORED)]] = True
    scored = members & ~plain[owners]
    if not scored.any():
        return rows
    if _SCORES_IGNORED not in state.remarks:
        state.remarks.append(_SCORES_IGNORED)
    genes = pc.replace_substring_regex(rows.cells, r"\s*,[^,]*$", "")
    return CellRows(pc.if_else(from_numpy(scored), genes, rows.cells), rows.sizes, rows.lines)


def _has_scores(source: Source) -> bool:
    rows = [line.split("\t") for line in source.sample_lines[: samples.PATTERN_ROWS]]
    if not any(len(row) > 3 for row in rows) or any(len(row) < 3 or re.match(_SCORED, row[1]) for row in rows):
        return False
    return all(re.match(_SCORED, cell[-100:]) for row in rows for cell in row[2:] if cell)


FORMAT = Format(
    "gmt",
    "each line is a name, a description and the elements",
    "one named set a line",
    suffixes=(".gmt",),
    sniff=_has_scores,
    parse=parse,
)
