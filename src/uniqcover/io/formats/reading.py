"""What the reader of each format hands back."""

from dataclasses import dataclass, field

from uniqcover.base.arrays import Floats, Ints
from uniqcover.core.set_system import SetSystem
from uniqcover.io.tables.table import Table

NEIGHBOURHOODS = "each node's set is itself and its neighbours"
HYPEREDGES = "hyperedges are sets and nodes are elements"
TWO_MODES = "nodes of the first kind are sets, and their neighbours are elements"


@dataclass
class Reading:
    """The sets as the file has them, before any transposing.

    Attributes:
        layout: The reading in words, such as "one set a line".
        table: The table that the sets came from, if any.
        row_sets: The set of each table row, if a row belongs to one.
        row_elements: The element of each table row or -1, if a row belongs to one.
        costs: The costs that the format itself carries.
        origins: Where the sets and the elements come from, such as "column 'site'", if there are words for it.
        says_choice: Whether `layout` already says what is chosen, transposed or not.
        beside: The columns of a matrix that are neither its data nor its rows' ids.
    """

    system: SetSystem
    layout: str
    remarks: list[str] = field(default_factory=list)
    table: Table | None = None
    row_sets: Ints | None = None
    row_elements: Ints | None = None
    costs: Floats | None = None
    origins: tuple[str | None, str | None] = (None, None)
    says_choice: bool = False
    beside: list[int] = field(default_factory=list)
