"""Gene Matrix Transposed: a name, a description and the members on each line, separated by tabs."""

import numpy as np
import pyarrow.compute as pc

from uniqcover.errors import InputError, quoted
from uniqcover.instance import Instance
from uniqcover.readers.columns import encode, filled, first_repeat, offsets_of
from uniqcover.readers.options import Options
from uniqcover.readers.reading import Reading
from uniqcover.readers.rows import Rows, content_lines
from uniqcover.readers.source import Source


def read(source: Source, options: Options) -> Reading:
    """A set's id is its name."""
    rows = Rows.join(Rows.split(*block, options.delimiter or "\t") for block in content_lines(source))
    for line in rows.lines[rows.sizes < 2][:1]:
        raise InputError(f"{source.name}, line {line}: no tab; a gmt line is a name, a description and the members")
    # A spreadsheet quotes the cells that hold commas.
    rows.cells = pc.replace_substring_regex(rows.cells, '^"(.*)"$', r"\1")
    names = rows.column(0)
    for line in rows.lines[~filled(names)][:1]:
        raise InputError(f"{source.name}, line {line}: the set has no name; put one before the first tab")
    codes, set_ids = encode(names)
    if repeat := first_repeat(codes):
        raise InputError(
            f"{source.name}, line {rows.lines[repeat[1]]}: the name {quoted(names[repeat[0]].as_py())} is already "
            f"used on line {rows.lines[repeat[0]]}; rename or remove one of the sets"
        )
    wanted, starts = filled(rows.cells), offsets_of(rows.sizes)[:-1]
    wanted[np.concatenate([starts, starts + 1])] = False
    rows = rows.only(wanted)
    members, element_ids = encode(rows.cells)
    return Reading(Instance._from_rows(offsets_of(rows.sizes), members, set_ids, element_ids), "one named set a line")
