"""What the user says about how to read a file."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from uniqcover.errors import InputError, option, quoted
from uniqcover.io.criteria import Condition, Threshold, checked_ticks

LABEL_OPTIONS = ("group_column", "channel_column", "by")
"""The keywords of columns that give each set or element a name, which is no amount."""
ATTRIBUTE_OPTIONS = ("weight_column", "cost_column", *LABEL_OPTIONS)
"""The keywords of columns that describe sets or elements, and hold no memberships."""
_DELIMITER_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
_CONTAINERS = {"csv": None, "tsv": "\t", "parquet": None, "xlsx": None}
_DECIMAL_NAMES = {"point": ".", "comma": ","}


@dataclass
class Options:
    """The keyword arguments of `read`, checked. None always means "find out from the file".

    A new one needs a field here, a keyword of `read`, and a field of the command's `ReadOptions`. If only some formats
    honour it, add it to `cell_options` and to their ``keywords``, and the others will refuse it.
    """

    format: str | None = None
    set_column: str | None = None
    element_column: str | None = None
    transpose: bool = False
    encoding: str | None = None
    sheet: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    weight_column: str | None = None
    cost_column: str | None = None
    file_costs: bool = False
    element_separator: str | None = None
    group_column: str | None = None
    columns: str | tuple[str, ...] | None = None
    threshold: Threshold | None = None
    value_column: str | None = None
    channel_column: str | None = None
    default_weight: float | None = None
    ticks: tuple[str, ...] | None = None
    where: tuple[Condition, ...] | None = None
    by: str | None = None

    def __post_init__(self) -> None:
        self.columns = None if self.columns is None else _selection(self.columns)
        self.threshold = None if self.threshold is None else Threshold.of(self.threshold)
        self.ticks = None if self.ticks is None else checked_ticks(self.ticks)
        self.where = Condition.all_of(self.where) or None
        if self.ticks is not None and self.threshold is not None:
            raise InputError(f"{option('ticks')} and {option('threshold')} both say which cells count; give only one")
        if self.format is not None:
            self.format = None if self.format.lower() == "auto" else self.format.lower()
        if self.format in _CONTAINERS:  # These say how a table is stored, not what it means, and show in the bytes.
            self.delimiter, self.format = self.delimiter or _CONTAINERS[self.format], None
        if self.delimiter is not None:
            mark = self.delimiter = _DELIMITER_NAMES.get(self.delimiter.lower(), self.delimiter)
            if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
                raise InputError(f"{option('delimiter')} is {quoted(mark)}; give one punctuation mark, or tab or space")
        if self.element_separator is not None:
            names = _DELIMITER_NAMES | {"newline": "\n", "none": ""}
            self.element_separator = names.get(self.element_separator.lower(), self.element_separator)
        if self.decimal is not None:
            self.decimal = _DECIMAL_NAMES.get(self.decimal.lower(), self.decimal)
            if self.decimal not in (".", ","):
                raise InputError(f"{option('decimal')} is {quoted(self.decimal)}; give point or comma")

    @property
    def named_columns(self) -> list[str]:
        """Every column that the user named."""
        return list(self.column_options.values())

    @property
    def column_options(self) -> dict[str, str]:
        """The keywords that name a column, each with that name."""
        roles = ("set", "element", "weight", "cost", "group", "channel", "value")
        names = {f"{role}_column": getattr(self, f"{role}_column") for role in roles} | {"by": self.by}
        return {keyword: name for keyword, name in names.items() if name is not None}

    @property
    def cell_options(self) -> list[str]:
        """Those given of the keywords that say which cells and rows of a table count."""
        keywords = ("columns", "threshold", "ticks", "value_column", "where")
        return [keyword for keyword in keywords if getattr(self, keyword) is not None]

    @property
    def conditions(self) -> tuple[Condition, ...]:
        return self.where or ()


def _selection(columns: Any) -> str | tuple[str, ...]:
    if not isinstance(columns, str):
        columns = tuple(map(str, columns if isinstance(columns, Iterable) else [columns]))
    if not "".join(columns).strip(', "\t\r\n'):
        raise InputError(
            f"{option('columns')} is empty; give names, numbers, ranges such as 2:8, or a pattern such as Q5_*"
        )
    return columns
