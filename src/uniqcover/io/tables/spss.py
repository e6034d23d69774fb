"""Tables from SPSS .sav and .zsav files."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from uniqcover.base.extras import install_command
from uniqcover.errors import InputError, notice
from uniqcover.io import limits
from uniqcover.io.criteria import listed
from uniqcover.io.options import LABEL_OPTIONS, Options
from uniqcover.io.source.archives import parsing
from uniqcover.io.source.input import Source
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.numbers import is_number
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
    keywords = ("set_column", "element_column", *LABEL_OPTIONS)
    ids = {table.column(name, keyword) for keyword, name in options.column_options.items() if keyword in keywords}
    tested = {table.column(condition.column, "where"): listed(condition.value) for condition in options.conditions}
    for place, name in enumerate(names):
        asked = tested.get(place, options.ticks)  # Words mean labels, and numbers mean codes.
        column = pa.array(values[name], from_pandas=True)
        labels = about.variable_value_labels.get(name, {})
        used = {code: labels.get(code) for code in column.drop_null().unique().to_pylist()} if labels else {}
        if place in ids:
            if len({_shown(code, used[code]) for code in used}) < len(used):
                notice(
                    f"{source.name}: two codes of column {table.label(place)} share a label, so its codes are the ids"
                )
            elif used:
                column = _labelled(column, {code: _shown(code, label) for code, label in used.items()})
        elif asked is not None:
            if used and not all(map(is_number, asked)):
                column = _labelled(column, {code: _shown(code, label) for code, label in used.items()})
        elif options.threshold is None and _are_marks(used):
            column = _labelled(column, {code: label or f"{_shown(code)} (no label)" for code, label in used.items()})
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


def _are_marks(used: dict[Any, str | None]) -> bool:
    """Whether the labels say yes and no, as in 1 = Yes and 2 = No, or say that 0 and 1 are the other way round."""
    said = {code: mark_value(label.strip()) if label else None for code, label in used.items()}
    if used.keys() <= {0, 1} and (said.get(0) is True or said.get(1) is False):
        return True
    return bool(said) and None not in said.values()


def _shown(code: Any, label: str | None = None) -> str:
    return label or (f"{code:.15g}" if isinstance(code, float) else str(code))


def _labelled(column: Any, texts: dict[Any, str]) -> Any:
    """A column with each code's text in its place."""
    return pa.array(list(map(texts.get, column.to_pylist())), pa.string())
