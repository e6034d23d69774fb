"""Reading sets from files. Each format has a module of its name; the other modules are the layers that they share."""

import os
from typing import Any

from uniqcover.arrays import Floats
from uniqcover.instance import Instance
from uniqcover.labels import Labels
from uniqcover.readers.options import Options


def read(
    path: Any,
    *,
    format: str | None = None,
    set_column: str | int | None = None,
    element_column: str | int | None = None,
    element_separator: str | None = None,
    weight_column: str | int | None = None,
    cost_column: str | int | None = None,
    file_costs: bool = False,
    transpose: bool = False,
    sheet: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read sets from a file or a data frame. The instance's ``description`` says how they were read.

    Whatever is not given is found out from the input. Ids in a file are text, and a file without ids numbers its
    sets from 1. Each keyword is also a flag of the command, which is how messages name it.

    Args:
        path: A path, an fsspec URL or "-" for standard input, compressed or not; or a pandas, Polars or Arrow table.
        format: "lines", "baskets", "pairs", "matrix", "gmt", "edges", "json", "jsonl", "mtx", "npz", "scp", "rail"
            or "gset". Parquet files and workbooks hold tables, so theirs is "pairs", "matrix" or "edges".
        set_column: The column of set ids, by name or by number from 1.
        element_column: The column of elements, or of lists of elements.
        element_separator: The mark between the elements in one cell, or "space", "newline" or "none".
        weight_column: The column that holds each element's weight.
        cost_column: The column that holds each set's cost.
        file_costs: Use the costs inside an scp or rail file.
        transpose: Swap sets and elements. Weights and costs go to the elements and sets that result.
        sheet: The sheet of a workbook, by name or by number from 1.
        header: Whether the first row holds column names.
        delimiter: The mark between cells, or "tab" or "space".
        decimal: The decimal mark, "." or ",".
        encoding: The text encoding. A byte-order mark overrules it.

    Raises:
        InputError: The input is missing or malformed, or can be read in more than one way.
    """
    from uniqcover.readers.load import load, load_frame
    from uniqcover.readers.objects import is_frame

    options = Options(
        format=format,
        set_column=_name(set_column),
        element_column=_name(element_column),
        element_separator=element_separator,
        weight_column=_name(weight_column),
        cost_column=_name(cost_column),
        file_costs=file_costs,
        transpose=transpose,
        sheet=_name(sheet),
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    return load_frame(path, options) if is_frame(path) else load(path, options)


def read_amounts(
    path: str | os.PathLike[str], labels: Labels, kind: str, *, encoding: str | None = None, decimal: str | None = None
) -> Floats:
    """One ``kind`` ("weight" or "cost") for each label, from a table of ids and numbers. What is left out is 1."""
    from uniqcover.readers import amounts

    return amounts.read_amounts(path, labels, kind, Options(encoding=encoding, decimal=decimal))


def _name(name_or_number: str | int | None) -> str | None:
    return None if name_or_number is None else str(name_or_number)
