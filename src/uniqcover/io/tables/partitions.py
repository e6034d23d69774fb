"""The columns that Hive partitions keep in the names of folders, as in region=north/part-0.parquet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from uniqcover.errors import notice, option, quoted
from uniqcover.io.options import ATTRIBUTE_OPTIONS, Options
from uniqcover.io.source.folders import partition_folders
from uniqcover.io.tables.cells import is_list
from uniqcover.io.tables.columns import TEXT, from_numpy, texts
from uniqcover.io.tables.header import ELEMENT_NAMES, SET_NAMES
from uniqcover.io.tables.table import Table, name_key


@dataclass(frozen=True)
class Partitions:
    """The keys that become columns, each file's values, and whether they stand before the files' own columns."""

    keys: list[str]
    values: list[dict[str, str | None]]
    first: bool = False

    @classmethod
    def of(cls, files: Sequence[str], own: Table, options: Options, *, folder: bool, lone: bool) -> "Partitions":
        """``own`` has the columns that the files store.

        A key that varies within a ``folder`` is a column of its table. Any other may be only where the files happen to
        lie, so it is a column if an option names it, if its name says that it holds sets or elements, or if the files
        cannot do without it. A ``lone`` file may be any kind of table, such as one of weights, and gets no such help.
        """
        values = [_values(file) for file in files]
        keys = [key for key in dict.fromkeys(key for row in values for key in row) if key not in own.names]
        if not keys:
            return cls([], values)
        tested = [condition.column for condition in options.conditions]
        named = {*options.named_columns, *tested, *SET_NAMES, *ELEMENT_NAMES, *_selected(options)}
        varied = [key for key in keys if len({row.get(key) for row in values}) > 1]
        wanted = [key for key in keys if name_key(key) in map(name_key, named) or (folder and key in varied)]
        if lone:
            return cls(wanted, values)
        if _too_few(own, options, tested):
            return cls([key for key in keys if key in wanted or key in varied or key == keys[-1]], values, first=True)
        if not wanted and options.set_column is None and (varied or not folder):
            notice(
                f"the partition {quoted(keys[-1])} in the names of the folders was not read; if it holds the sets, "
                f"give {option('set_column', keys[-1])}"
            )
        return cls(wanted, values)

    def beside(self, own: list[Any], added: list[Any]) -> list[Any]:
        """The files' own columns or names with those of the keys."""
        return added + own if self.first else own + added

    def columns(self, file: int, rows: int) -> list[Any]:
        """A file's value of each key, for some rows."""
        every = from_numpy(np.zeros(rows if self.keys else 0, np.int8))
        values = map(self.values[file].get, self.keys)
        return [pa.nulls(rows, TEXT) if value is None else texts([value]).take(every) for value in values]


def _values(file: str) -> dict[str, str | None]:
    """Every value is text, so that 007 stays 007. The null partition has none."""
    if not (folders := partition_folders(file)):
        return {}
    from pyarrow import dataset

    keys = dict.fromkeys(unquote(folder.partition("=")[0]) for folder in folders)
    scheme = dataset.HivePartitioning(pa.schema([(key, pa.string()) for key in keys]))
    return keys | dataset.get_partition_keys(scheme.parse("/".join([*folders, ""])))


def _selected(options: Options) -> Sequence[str]:
    return options.columns.split(",") if isinstance(options.columns, str) else options.columns or ()


def _too_few(own: Table, options: Options, tested: list[str]) -> bool:
    """Whether the files store only one side of each membership."""
    described = [name for word, name in options.column_options.items() if word in (*ATTRIBUTE_OPTIONS, "value_column")]
    taken = set(map(name_key, ["", *described, *tested]))
    free = [column for name, column in zip(own.names, own.columns, strict=True) if name_key(name) not in taken]
    valued = options.value_column is None and (options.threshold is not None or options.ticks is not None)
    lone = len(free) == 1 and not is_list(free[0])
    labelled = "" in own.names and lone and pa.types.is_boolean(free[0].type)
    return (lone and not labelled) or (valued and len(free) == 2 and not any(map(is_list, free)))
