"""Tables from SPSS .sav and .zsav files."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from uniqcover.base.extras import install_command
from uniqcover.errors import InputError
from uniqcover.io import limits
from uniqcover.io.options import Options
from uniqcover.io.source.archives import parsing
from uniqcover.io.source.input import Source
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.table import Table


def spss_table(source: Source, options: Options) -> Table:
    """The cases of a file. Values that it declares missing are empty, and a variable's label is its question."""
    if "spss" not in source.kept:
        source.kept["spss"] = _load(source, options)
    values, about = source.kept["spss"]
    names = list(values)
    titles = [about.column_names_to_labels.get(name) or "" for name in names]
    table = Table(source.name, names, [], lambda row: f"case {row + 1}", True, ["SPSS"], None, options.decimal)
    table.titles = titles
    flags = ("--set-column", "--element-column", "--group-column")
    ids = {table.column(name, flag) for flag, name in options.column_flags.items() if flag in flags}
    for place, name in enumerate(names):
        column = pa.array(values[name], from_pandas=True)
        labels = about.variable_value_labels.get(name, {})
        if place in ids or (options.threshold is None and _are_marks(labels, column)):
            column = _labelled(column, labels)
        table.columns.append(column)
    return table


def _load(source: Source, options: Options) -> tuple[dict[str, Any], Any]:
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f"{source.name} is an SPSS file, which needs pyreadstat; install it with: {install_command('pyreadstat')}"
        ) from None
    with parsing(source.name, "an SPSS file"), TemporaryDirectory() as folder:
        path = str(Path(folder) / "data.sav")
        with open(path, "wb") as copy:
            shutil.copyfileobj(source.seekable(), copy)
        reading: dict[str, Any] = {"encoding": options.encoding, "output_format": "dict"}
        about = pyreadstat.read_sav(path, metadataonly=True, **reading)[1]
        cells = (about.number_rows or 0) * (about.number_columns or 0)
        if cells > limits.MOST_CELLS:
            raise InputError(f"{source.name} declares {cells:,} values, more than the limit of {limits.MOST_CELLS:,}")
        return pyreadstat.read_sav(path, **reading)


def _are_marks(labels: dict[Any, str], column: Any) -> bool:
    """Whether the codes stand for yes and no, as in 1 = Yes and 2 = No."""
    used = [labels.get(value) for value in column.unique().to_pylist() if value is not None] if labels else []
    return bool(used) and all(label is not None and mark_value(label.strip()) is not None for label in used)


def _labelled(column: Any, labels: dict[Any, str]) -> Any:
    """A column with each code's label in its place, unless two codes share one."""
    if not labels or len(set(labels.values())) < len(labels):
        return column

    def text(value: Any) -> str | None:
        plain = f"{value:.15g}" if isinstance(value, float) else str(value)
        return None if value is None else labels.get(value, plain)

    return pa.array(list(map(text, column.to_pylist())), pa.string())
