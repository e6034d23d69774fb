"""The options that say how to read the input, the same for every command."""

from dataclasses import dataclass
from typing import Annotated

import typer

from uniqcover import readers
from uniqcover.cli.terminal import status_line
from uniqcover.instance import Instance

InputFile = Annotated[
    str, typer.Argument(metavar="FILE", show_default=False, help="The sets to choose from; - is standard input.")
]


@dataclass(frozen=True)
class ReadOptions:
    """How a file becomes sets. The fields are the keywords of `uniqcover.read`."""

    format: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help="lines, pairs, gmt, edges, scp, rail or gset. Default: detect."),
    ] = None
    set_column: Annotated[
        str | None, typer.Option("--set-column", metavar="NAME", help="The table's column of set ids.")
    ] = None
    element_column: Annotated[
        str | None, typer.Option("--element-column", metavar="NAME", help="The table's column of elements.")
    ] = None
    transpose: Annotated[bool, typer.Option("--transpose", help="Swap sets and elements.")] = False
    encoding: Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="The text encoding. Default: detect.")
    ] = None

    def read(self, file: str) -> Instance:
        """The sets in ``file``."""
        with status_line(f"Reading {file}"):
            return readers.read(file, **vars(self))


@dataclass(frozen=True)
class AmountOptions:
    """Tables of weights and costs, kept apart from the sets."""

    weights: Annotated[
        str | None,
        typer.Option("--weights", metavar="FILE", help="A table of element and weight. What is left out weighs 1."),
    ] = None
    costs: Annotated[
        str | None,
        typer.Option("--costs", metavar="FILE", help="A table of set id and cost. What is left out costs 1."),
    ] = None

    @property
    def files(self) -> list[str]:
        """The tables that were named."""
        return [file for file in (self.weights, self.costs) if file is not None]

    def apply(self, instance: Instance, encoding: str | None = None) -> Instance:
        """``instance`` with these weights and costs in place of any that it has."""
        weights = costs = None
        if self.weights is not None:
            weights = readers.read_amounts(self.weights, instance._element_ids, "weight", encoding=encoding)
        if self.costs is not None:
            costs = readers.read_amounts(self.costs, instance._set_ids, "cost", encoding=encoding)
        return Instance(instance, weights=weights, costs=costs)


def load(file: str, reading: ReadOptions, amounts: AmountOptions) -> Instance:
    """The sets in ``file`` with their weights and costs."""
    return amounts.apply(reading.read(file), reading.encoding)
