"""One set of a stream as it was read, which shows a wrong guess at a glance."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from uniqcover.io.detect.sample import MOST_SHOWN, sample_line
from uniqcover.io.formats.batches import SetBatch
from uniqcover.io.tables.columns import keep, to_numpy


@dataclass
class Example:
    """The line that shows a set.

    Attributes:
        joinable: Whether the set is made of memberships, more of which could stand anywhere.
        followed: Whether its input went on after the rows that it was taken from.
    """

    line: str
    joinable: bool
    followed: bool = False

    def shown(self, alone: bool) -> str:
        """``alone`` says that there is no other input."""
        return f"{self.line[:-1]} in the first rows." if self.joinable and (self.followed or not alone) else self.line


def example_of(sets: SetBatch, before: str = "") -> Example | None:
    """The first set that is not empty. ``before`` begins the line."""
    rows = sets.elements()
    if not rows.sizes.any():
        return None
    first = int(np.argmax(rows.sizes > 0))
    name = int(rows.lines[first]) if sets.names is None else sets.names[first].as_py()
    own = np.arange(len(rows.sizes)) == first
    if joinable := sets.names is not None and sets.joinable is not None and bool(sets.joinable.any()):
        own = to_numpy(pc.equal(sets.names, sets.names[first]))
    elements = keep(rows.cells, np.repeat(own, rows.sizes)).unique()
    line = sample_line(int(name) if sets.numbered else name, elements[:MOST_SHOWN].to_pylist(), len(elements))
    return Example(before + line, joinable)
