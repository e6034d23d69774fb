"""Sets as a format yields them, a batch at a time. Memory joins the batches, and streams hash them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from uniqcover.base.amounts import FLOAT_LIMIT
from uniqcover.base.arrays import Amounts, Flags, Floats
from uniqcover.base.masks import first_where
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, for_shell, option, quoted
from uniqcover.io.options import Options
from uniqcover.io.source.input import CHUNK_SIZE
from uniqcover.io.tables.columns import TEXT, chunks_of, encode, filled, first_repeat, offsets_of
from uniqcover.io.tables.rows import CellRows, Comments


class ReadState:
    """What a format carries from one batch of an input to the next. It adds to `remarks` how it read the input."""

    def __init__(self, name: str, options: Options, hash_ids: bool, block_size: int = CHUNK_SIZE) -> None:
        self.name, self.options, self.block_size = name, options, block_size
        self.comments = Comments(name, hash_ids)
        self.header_due = bool(options.header)
        self.remarks: list[str] = []
        self.check_set: Callable[[str, int], None] = lambda where, members: None
        """Refuses a set that a stream has no room for, given where it stands and how many members it declares."""

    def after_header(self, rows: CellRows) -> CellRows:
        """The rows without the input's first, if the user called that a header."""
        if self.header_due and len(rows.lines):
            rows, self.header_due = rows.between(1), False
        return rows


@dataclass
class SetBatch:
    """A row of cells for each set. Empty cells are no elements.

    Attributes:
        file: What messages call the input.
        names: The sets' ids as Arrow text. Without them, a set's id is its line number.
        lead: How many cells at the start of each row are no elements.
        joinable: Which rows continue the row before if they have its name. Only streams join rows, so a format that
            sets this needs its own `read`.
        locate: Where a row stands, if not on the line that `rows` gives.
        amounts: For streams, the weight beside each cell, or NaN where none is given.
        costs: For streams, the cost that each row gives its set, or NaN.
        groups: For streams, the group that each row gives its set, as Arrow text that may be empty.
        numbered: Whether the names are whole numbers, which are then the ids.
    """

    file: str
    rows: CellRows
    names: Any = None
    lead: int = 0
    joinable: Flags | None = None
    locate: Callable[[int], str] | None = None
    amounts: Floats | None = None
    costs: Floats | None = None
    groups: Any = None
    numbered: bool = False

    def __post_init__(self) -> None:
        if self.names is not None and (row := first_where(~filled(self.names))) is not None:
            raise InputError(f"{self.locator()(row)}: the set has no name; put one first on the line")

    @classmethod
    def join(cls, file: str, batches: Sequence["SetBatch"]) -> "SetBatch":
        """The batches of one input as one."""
        named = [batch.names for batch in batches if batch.names is not None]
        rows, lead = CellRows.join(batch.rows for batch in batches), batches[0].lead if batches else 0
        return cls(file, rows, pa.chunked_array(chunks_of(*named), TEXT) if named else None, lead)

    def locator(self) -> Callable[[Any], str]:
        """Gives the start of a message about a row, such as "sets.gmt, line 7", without keeping the cells alive."""
        file, lines, locate = self.file, self.rows.lines, self.locate
        return lambda row: f"{file}, {locate(int(row))}" if locate else f"{file}, line {lines[row]}"

    def elements(self) -> CellRows:
        """The rows with nothing but their elements."""
        return self.rows.only(self._are_elements())

    def element_amounts(self) -> Floats | None:
        """The weight beside each cell of `elements`."""
        return None if self.amounts is None else self.amounts[self._are_elements()]

    def _are_elements(self) -> Flags:
        wanted = filled(self.rows.cells)
        for place in range(self.lead):
            wanted[offsets_of(self.rows.sizes)[:-1] + place] = False
        return wanted

    def to_system(self) -> SetSystem:
        """The sets, whose names must differ."""
        lines = self.rows.lines
        set_ids: Any = range(1, len(lines) + 1) if not len(lines) or lines[-1] == len(lines) else lines
        if self.names is not None:
            codes, set_ids = encode(self.names)
            if repeat := first_repeat(codes):
                raise InputError(
                    f"{self.locator()(repeat[1])}: the name {quoted(self.names[repeat[0]].as_py())} is already "
                    f"used on line {lines[repeat[0]]}; rename or remove one of the sets"
                )
        rows = self.elements()
        members, element_ids = encode(rows.cells)
        return SetSystem.from_rows(offsets_of(rows.sizes), members, set_ids, element_ids)


def streamed_costs(costs: Amounts, where: Callable[[int], str]) -> Floats:
    """Costs as floats, which must hold them exactly. ``where`` gives the start of a message about one."""
    rough = costs.astype(np.float64)
    if (row := first_where(rough >= FLOAT_LIMIT)) is not None:
        raise InputError(
            f"{where(row)}: the cost {rough[row]:.6g} is 2**53 or more, which a stream cannot hold exactly; "
            "give the costs in a larger unit, or use `uniqcover solve`"
        )
    return rough


def cannot_transpose(file: str, what: str) -> InputError:
    """The refusal of --transpose where the input lists ``what``."""
    return InputError(
        f"{file}: a stream cannot {option('transpose')} {what}; use `uniqcover solve`, or stream the output of "
        f"`uniqcover convert {for_shell(option('transpose'))}`"
    )


def mixed_ids(file: str) -> InputError:
    """The refusal of an input that names only some of its sets."""
    return InputError(f"{file}: some sets have an id and others have none; give one to all or to none")
