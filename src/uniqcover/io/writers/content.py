"""The sets as every writer sees them, and the ways to say what a format cannot hold."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from uniqcover.base.arrays import Amounts
from uniqcover.base.phrases import counted
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, quoted

BATCH_SIZE = 2**18
"""Memberships that are laid out at once. More save calls and cost memory."""
NOT_TEXT = r"[\0\r\ufeff]"
"""What a text file cannot give back: a zero byte, a carriage return and a byte-order mark."""
_KEEPERS = {"weight": "csv, tsv, parquet and hif", "cost": "csv, tsv, parquet, jsonl and hif"}


@dataclass
class Content:
    """What is to be written in the format ``form``.

    Attributes:
        groups: Each set's group, or "" for none.
        flags: The reading flags that give it all back, as the writer finds them.
    """

    system: SetSystem
    form: str
    groups: list[str] | None = None
    flags: list[str] = field(default_factory=list)

    @cached_property
    def set_ids(self) -> list[str]:
        return list(map(str, self.system.set_ids))

    @cached_property
    def element_ids(self) -> list[str]:
        return list(map(str, self.system.element_ids))

    @cached_property
    def empty_sets(self) -> list[str]:
        """The ids of the sets without elements."""
        return [self.set_ids[at] for at in np.flatnonzero(np.diff(self.system.offsets) == 0).tolist()]

    @property
    def extras(self) -> list[str]:
        """Which of "weight", "cost" and "group" there are."""
        held = {"weight": self.system.weights, "cost": self.system.costs, "group": self.groups}
        return [kind for kind, values in held.items() if values is not None]

    def spans(self) -> Iterator[tuple[int, int]]:
        """The first set and the end of each batch. An empty set counts as one membership."""
        done = self.system.offsets + np.arange(self.system.n_sets + 1)
        start = 0
        while start < self.system.n_sets:
            end = max(start + 1, int(np.searchsorted(done, done[start] + BATCH_SIZE, "right")) - 1)
            yield start, end
            start = end

    def listed(self, cells: Sequence[str]) -> Iterator[list[str]]:
        """For each set in turn, the ``cells`` of its elements."""
        lookup, offsets = np.array(cells, object), self.system.offsets
        for start, end in self.spans():
            found = lookup[self.system.members[offsets[start] : offsets[end]]].tolist()
            cuts = (offsets[start : end + 1] - offsets[start]).tolist()
            yield from map(found.__getitem__, map(slice, cuts, cuts[1:]))

    def refuse(self, owner: str, ids: Sequence[str], pattern: str, why: str) -> None:
        """Refuse ids that hold a match of ``pattern``, since they would be read back as something else."""
        if found := next(filter(re.compile(pattern).search, ids), None):
            raise InputError(
                f"{self.form} cannot hold the {owner} {quoted(found)}: {why}; write parquet, jsonl or hif instead"
            )

    def refuse_padded(self, *, sets: bool = True) -> None:
        """Refuse ids that every reader would trim, and so might take for one another."""
        for owner, ids in (("element", self.element_ids), ("set", self.set_ids if sets else [])):
            for label in ids:
                if label != label.strip() or not label:
                    raise InputError(
                        f"{self.form} cannot hold the {owner} {quoted(label)}: white space around an id is not read "
                        "back; correct the id, or write mtx instead"
                    )

    def leave_out(self, *kinds: str) -> None:
        """Give notice of whichever of "weight", "cost" and "group" there is to lose."""
        for kind in kinds:
            if kind in self.extras:
                keepers = _KEEPERS.get(kind, _KEEPERS["cost"])
                notice(f"{self.form} holds no {kind}s, so they were left out; {keepers} keep them")

    def leave_out_uncovered(self) -> None:
        """Give notice of the elements that are in no set."""
        lost = np.flatnonzero(np.bincount(self.system.members, minlength=self.system.n_elements) == 0)
        if len(lost):
            notice(
                f"{self.form} cannot hold an element that is in no set, which leaves out "
                f"{counted(len(lost), 'element')}, such as {quoted(self.element_ids[lost[0]])}; hif and mtx keep them"
            )


def numerals(amounts: Amounts) -> list[str]:
    """The shortest text that reads back as each weight or cost, in a table and in JSON.

    >>> numerals(np.array([2.0, 0.1, 1e30]))
    ['2', '0.1', '1e+30']
    """
    values: list[Any] = amounts.tolist()
    return [repr(value).removesuffix(".0") for value in values]
