"""The sets to choose from, as arrays."""

import copy
from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np

from uniqcover.base.amounts import aligned, is_whole
from uniqcover.base.arrays import FEW_ENTRIES, Amounts, Floats, Ints, Longs, row_positions
from uniqcover.base.labels import Labels
from uniqcover.base.phrases import suggestion
from uniqcover.base.selection import named_ids
from uniqcover.errors import InputError, quoted

MOST_IDS = 2**31 - 2
"""Sets and elements are numbered in 32 bits."""


class SetSystem:
    """What an `Instance` holds. Set s has the elements ``members[offsets[s]:offsets[s + 1]]``, rising and each once."""

    offsets: Longs
    members: Ints
    set_ids: Labels
    element_ids: Labels
    weights: Amounts | None = None
    """None when all are 1. So is ``costs``."""
    costs: Amounts | None = None
    description: str = ""
    sample: str = ""
    """One set in words, if a format or a layout was guessed."""
    element_table: Any = None
    """An `ElementTable` of the input's columns that describe the elements."""
    segments: Any = None
    """The `Segmentation` that a column of the input gives."""
    has_loads = False
    """Whether an answer gives each chosen set the weight that it serves best."""

    @classmethod
    def from_rows(cls, offsets: Any, members: Any, set_ids: Any, element_ids: Any) -> Self:
        """Take ownership of compressed rows of element positions, which may be unsorted and may repeat."""
        if max(len(set_ids), len(element_ids)) > MOST_IDS:
            raise InputError(f"more than {MOST_IDS:,} sets or elements cannot be held at once; stream the input")
        self = cls.__new__(cls)
        self.offsets, self.members = _canonical(
            np.require(offsets, np.int64, ["C", "W"]), np.require(members, np.int32, ["C", "W"]), len(element_ids)
        )
        self.set_ids, self.element_ids = Labels(set_ids), Labels(element_ids)
        return self

    @classmethod
    def from_pairs(cls, sets: Any, elements: Any, set_ids: Any, element_ids: Any) -> Self:
        """Build from one set position and one element position for each membership, in any order."""
        if len(sets) <= FEW_ENTRIES:
            sets = np.asarray(sets, np.int64)
            offsets = np.append(0, np.bincount(sets, minlength=len(set_ids)).cumsum())
            return cls.from_rows(offsets, np.asarray(elements)[np.argsort(sets, kind="stable")], set_ids, element_ids)
        from scipy.sparse import coo_array

        shape = (len(set_ids), len(element_ids))
        matrix = coo_array((np.ones(len(sets), np.bool_), (sets, elements)), shape=shape).tocsr()
        return cls.from_rows(matrix.indptr, matrix.indices, set_ids, element_ids)

    def replace(self, *, weights: Any = None, costs: Any = None, description: str | None = None) -> Self:
        """A copy that shares the sets and replaces whatever is given."""
        other = copy.copy(self)
        if weights is not None:
            other.weights = aligned(weights, self.element_ids, "weight")
            vars(other).pop("whole", None)
        if costs is not None:
            other.costs = aligned(costs, self.set_ids, "cost")
        if description is not None:
            other.description = description
        return other

    def weights_from(self, given: Any, default: float) -> Amounts:
        """A weight for each element, with ``default`` for those that ``given`` leaves out."""
        return aligned(given, self.element_ids, "weight", default)

    @property
    def heading(self) -> str:
        """The lines that say how the input was read."""
        return "\n".join(filter(None, (self.description, self.sample)))

    def premises(self) -> dict[str, Any]:
        """The rules that come with the data, by their keywords."""
        return {}

    @property
    def n_sets(self) -> int:
        """The number of sets, m."""
        return len(self.set_ids)

    @property
    def n_elements(self) -> int:
        """The number of elements, n."""
        return len(self.element_ids)

    @property
    def n_memberships(self) -> int:
        """The sum of the sets' sizes."""
        return len(self.members)

    @property
    def max_frequency(self) -> int:
        """The largest number of sets that hold one element, r."""
        return int(np.bincount(self.members).max(initial=0))

    @property
    def max_set_size(self) -> int:
        """The number of elements in the largest set, d."""
        return int(np.diff(self.offsets).max(initial=0))

    def to_sparse(self) -> Any:
        """A SciPy ``csr_array`` of booleans with a row for each set and a column for each element."""
        from scipy.sparse import csr_array

        parts = (np.ones(self.n_memberships, np.bool_), self.members, self.offsets)
        return csr_array(parts, shape=(self.n_sets, self.n_elements), copy=True)

    def transpose(self) -> "SetSystem":
        """The system whose sets are this one's elements. Weights and costs do not carry over."""
        if self.n_memberships <= FEW_ENTRIES:
            sets = np.repeat(np.arange(self.n_sets), np.diff(self.offsets))
            swapped = SetSystem.from_pairs(self.members, sets, self.element_ids, self.set_ids)
        else:
            columns = self.to_sparse().tocsc()
            swapped = SetSystem.from_rows(columns.indptr, columns.indices, self.element_ids, self.set_ids)
        return swapped.replace(description=self.description)

    @cached_property
    def whole(self) -> bool:
        """Whether values are whole numbers."""
        return is_whole(self.weights)

    def float_weights(self) -> Floats:
        return self.exact_weights().astype(np.float64, copy=False)

    def exact_weights(self) -> Amounts:
        return np.ones(self.n_elements) if self.weights is None else self.weights

    def exact_costs(self) -> Amounts:
        return np.ones(self.n_sets) if self.costs is None else self.costs

    def cover_counts(self, chosen: Longs) -> Longs:
        """For each element, how many of the sets at the positions ``chosen`` hold it."""
        _, entries = row_positions(self.offsets, chosen)
        return np.bincount(self.members[entries], minlength=self.n_elements)

    def detail_columns(self, chosen: Longs) -> dict[str, list[Any]]:
        """What else is known of some sets, by the keys of an answer's columns. Only sites have such details."""
        return {}

    def remoteness(self, chosen: Longs, owners: Longs, elements: Longs) -> Floats:
        """How far each membership of some sets is, where lower is better. Only sites are nearer or farther.

        ``owners`` are places among the ``chosen`` sets. The memberships stand by owner, and then by element.
        """
        return np.zeros(len(elements))

    def segments_from(self, given: Any) -> Any:
        """The user's segments, made ready if they speak of something other than the elements' ids or order."""
        return given

    def find(self, ids: Iterable[Any], option: str) -> Longs:
        """The positions of the sets that the user named in ``option``, each once, in the order named."""
        named = named_ids(ids, option, self.set_ids)
        positions = self.set_ids.positions(named)
        if (positions < 0).any():
            known = ", ".join(quoted(label, 40) for label in self.set_ids[:3])
            hint = f"the ids begin {known}" if known else "there are no sets"
            unknown = named[int(positions.argmin())]
            raise InputError(
                f"{option}: no set has the id {quoted(unknown)}; {hint}{suggestion(unknown, self.set_ids)}"
            )
        return np.array(list(dict.fromkeys(positions.tolist())), np.int64)

    def locate(self, ids: list[Any], option: str) -> Longs:
        """As `find`, but with one position for each of ``ids``."""
        positions = self.set_ids.positions(ids)
        for at in np.flatnonzero(positions < 0):
            positions[at] = self.find([ids[at]], option)[0]
        return positions

    def entries_of(self, mapping: Any, option: str) -> tuple[Longs, list[Any]]:
        """The positions of the sets that are a mapping's keys, and its values."""
        pairs = list(mapping.items())
        return self.locate([label for label, _ in pairs], option), [value for _, value in pairs]


def _canonical(offsets: Longs, members: Ints, n_elements: int) -> tuple[Longs, Ints]:
    rising = np.ones(len(members) + 1, np.bool_)
    np.greater(members[1:], members[:-1], out=rising[1:-1])
    rising[offsets] = True
    if rising.all():
        return offsets, members
    if len(members) <= FEW_ENTRIES:
        firsts = np.arange(len(offsets)) * n_elements
        cells = np.sort(np.repeat(firsts[:-1], np.diff(offsets)) + members)
        cells = cells[np.diff(cells, prepend=-1) > 0]
        return np.searchsorted(cells, firsts), (cells % n_elements).astype(np.int32)
    from scipy.sparse import csr_array

    narrow = offsets.astype(np.int32) if len(members) < 2**31 else offsets
    matrix = csr_array((np.ones(len(members), np.bool_), members, narrow), shape=(len(offsets) - 1, n_elements))
    matrix.sum_duplicates()
    return matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
