"""The options that say how to read the input, the same for every command."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from uniqcover.base.amounts import check_default_weight
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.io.attributes import check_one_source
from uniqcover.io.formats.registry import MODULES
from uniqcover.io.options import Options
from uniqcover.progress import status_line

if TYPE_CHECKING:
    from uniqcover.io.load import Labelled

_System = TypeVar("_System", bound=SetSystem)

InputFile = Annotated[
    str, typer.Argument(metavar="FILE", show_default=False, help="The sets to choose from; - is standard input.")
]


def option(flag: str, metavar: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


_Sheet = Annotated[str | None, option("--sheet", "NAME", "The workbook's sheet, by name or number.")]
_Header = Annotated[
    bool | None, option("--header/--no-header", None, "Whether the first row holds column names. Default: detect.")
]
_Delimiter = Annotated[
    str | None, option("--delimiter", "MARK", "The mark between cells, or tab or space. Default: detect.")
]
_Decimal = Annotated[str | None, option("--decimal", "MARK", "The decimal mark: point or comma. Default: detect.")]
_Encoding = Annotated[str | None, option("--encoding", "NAME", "The text encoding, such as cp1252. Default: detect.")]
WeightsFile = Annotated[
    str | None, option("--weights", "FILE", "A table of element and weight. What is left out weighs 1.")
]
CostsFile = Annotated[str | None, option("--costs", "FILE", "A table of set id and cost. What is left out costs 1.")]


@dataclass(frozen=True)
class TableOptions:
    """How a file becomes a table, for a command that reads tables and not sets."""

    sheet: _Sheet = None
    header: _Header = None
    delimiter: _Delimiter = None
    decimal: _Decimal = None
    encoding: _Encoding = None


@dataclass(frozen=True)
class ReadOptions:
    """How a file becomes sets. But for ``group_column``, the fields are the keywords of `uniqcover.read`."""

    format: Annotated[str | None, option("--format", "NAME", f"One of {', '.join(MODULES)}. Default: detect.")] = None
    set_column: Annotated[
        str | None, option("--set-column", "NAME", "The table's column of set ids, by name or number.")
    ] = None
    element_column: Annotated[
        str | None, option("--element-column", "NAME", "The table's column of elements, by name or number.")
    ] = None
    element_separator: Annotated[
        str | None, option("--element-separator", "MARK", "The mark between elements listed in one cell.")
    ] = None
    columns: Annotated[
        str | None, option("--columns", "WHICH", "The columns of the data: names, numbers, ranges (2:8) or Q5_*.")
    ] = None
    threshold: Annotated[
        str | None,
        option("--threshold", "X", "A cell of a matrix, or a pair's value, counts from X up; as '<=X', from X down."),
    ] = None
    ticks: Annotated[
        str | None, option("--ticks", "VALUES", "The cell values that are a membership, as in 'Agree,Strongly agree'.")
    ] = None
    where: Annotated[
        list[str] | None, option("--where", "TEST", "Keep only rows such as region=north or 'age>=35'. Repeat for and.")
    ] = None
    value_column: Annotated[
        str | None, option("--value-column", "NAME", "The table's column of each pair's value.")
    ] = None
    weight_column: Annotated[
        str | None, option("--weight-column", "NAME", "The table's column of element weights.")
    ] = None
    cost_column: Annotated[str | None, option("--cost-column", "NAME", "The table's column of set costs.")] = None
    group_column: Annotated[
        str | None, option("--group-column", "NAME", "The table's column of each set's group, which is then no data.")
    ] = None
    file_costs: Annotated[
        bool, option("--file-costs", None, "Use the costs inside an scp, rail, hMETIS or HIF file.")
    ] = False
    transpose: Annotated[
        bool, option("--transpose", None, "Swap sets and elements: in a matrix, choose columns to cover the rows.")
    ] = False
    sheet: _Sheet = None
    header: _Header = None
    delimiter: _Delimiter = None
    decimal: _Decimal = None
    encoding: _Encoding = None


@dataclass(frozen=True)
class AmountOptions:
    """Tables of weights and costs, kept apart from the sets."""

    weights: WeightsFile = None
    default_weight: Annotated[
        float | None,
        option("--default-weight", "W", "The weight of what --weights leaves out; it may then be a list of ids alone."),
    ] = None
    costs: CostsFile = None

    @property
    def files(self) -> list[str]:
        """The tables that were named."""
        return [file for file in (self.weights, self.costs) if file is not None]

    def apply(self, system: _System, encoding: str | None = None, decimal: str | None = None) -> _System:
        """``system`` with these weights and costs in place of any that it has."""
        if self.default_weight is not None:
            check_default_weight(self.default_weight, self.weights is not None)
        if not self.files:
            return system
        from uniqcover.io.amount_files import read_amounts

        options = Options(encoding=encoding, decimal=decimal, default_weight=self.default_weight)
        weights = None if self.weights is None else read_amounts(self.weights, system.element_ids, "weight", options)
        costs = None if self.costs is None else read_amounts(self.costs, system.set_ids, "cost", options)
        return system.replace(weights=weights, costs=costs)


def load(file: str, reading: ReadOptions, amounts: AmountOptions) -> SetSystem:
    """The sets in ``file`` with their weights and costs."""
    return load_with_labels(file, reading, amounts)[0]


def load_with_labels(
    file: str,
    reading: ReadOptions,
    amounts: AmountOptions,
    rule_files: Sequence[str] = (),
    channel_column: str | None = None,
    by: str | None = None,
) -> "Labelled":
    """The same, and what --group-column and --channel-column give. ``rule_files`` will be read afterwards.

    The sets carry the segments of --by.
    """
    if [file, *amounts.files, *rule_files].count("-") > 1:
        others = "groups or conflicts, or the start" if "-" in rule_files else "weights or costs"
        raise InputError(f"standard input can be read only once; name a file for the {others}")
    options = Options(**vars(reading), channel_column=channel_column, by=by, default_weight=amounts.default_weight)
    if reading.weight_column is not None:  # Its empty cells get the default.
        amounts = replace(amounts, default_weight=None)
    check_one_source(options, amounts.weights, amounts.costs)
    from uniqcover.io.load import load_labelled

    with status_line(f"Reading {file}"):
        system, groups, channels = load_labelled(file, options)
    return amounts.apply(system, reading.encoding, reading.decimal), groups, channels
