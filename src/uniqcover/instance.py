"""The sets to choose from."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from uniqcover.base.amounts import check_default_weight
from uniqcover.base.arrays import Amounts, Floats
from uniqcover.core.set_system import SetSystem


class Instance:
    """An immutable collection of sets, with optional element weights and set costs.

    ``data`` is anything that `solve` takes. Build an instance yourself to convert the data once and solve it many
    times. ``weights`` maps elements and ``costs`` maps set ids to non-negative numbers; what is left out is 1.

    >>> instance = Instance({"a": {1, 2}, "b": {2, 3, 4}})
    >>> instance.n_sets, instance.n_elements, instance.max_frequency, instance.max_set_size
    (2, 4, 2, 3)
    >>> instance.members("b")
    [2, 3, 4]
    """

    def __init__(self, data: Any, *, weights: Any = None, costs: Any = None) -> None:
        self._system = as_system(data, weights=weights, costs=costs)

    @property
    def n_sets(self) -> int:
        """The number of sets, m."""
        return self._system.n_sets

    @property
    def n_elements(self) -> int:
        """The number of elements, n."""
        return self._system.n_elements

    @property
    def n_memberships(self) -> int:
        """The sum of the sets' sizes."""
        return self._system.n_memberships

    @property
    def max_frequency(self) -> int:
        """The largest number of sets that hold one element, r."""
        return self._system.max_frequency

    @property
    def max_set_size(self) -> int:
        """The number of elements in the largest set, d."""
        return self._system.max_set_size

    @property
    def set_ids(self) -> Sequence[Any]:
        """The id of each set, in input order."""
        return self._system.set_ids

    @property
    def element_ids(self) -> Sequence[Any]:
        """The id of each element."""
        return self._system.element_ids

    @property
    def weights(self) -> Floats | None:
        """A weight for each of `element_ids`, or None when all are 1."""
        return _read_only(self._system.weights)

    @property
    def costs(self) -> Floats | None:
        """A cost for each of `set_ids`, or None when all are 1."""
        return _read_only(self._system.costs)

    @property
    def description(self) -> str:
        """How the data was read, in words. Empty for data built in Python."""
        return self._system.description

    def members(self, set_id: Hashable) -> list[Any]:
        """The elements of one set."""
        system = self._system
        (position,) = system.find([set_id], "members")
        return system.element_ids.take(system.members[system.offsets[position] : system.offsets[position + 1]])

    def to_sparse(self) -> Any:
        """A SciPy ``csr_array`` of booleans with a row for each set and a column for each element."""
        return self._system.to_sparse()

    def transpose(self) -> "Instance":
        """The instance whose sets are this one's elements. Weights and costs do not carry over."""
        return Instance(self._system.transpose())

    def __repr__(self) -> str:
        return f"<Instance: {self.n_sets:,} sets, {self.n_elements:,} elements, {self.n_memberships:,} memberships>"


def unwrapped(data: Any) -> Any:
    """The set system of an instance. Anything else is returned as it is."""
    return data._system if isinstance(data, Instance) else data  # noqa: SLF001


def as_system(data: Any, *, weights: Any = None, costs: Any = None, default_weight: float | None = None) -> SetSystem:
    """Whatever the user holds, as a set system. Weights and costs given here replace any that it carries."""
    if not isinstance(data := unwrapped(data), SetSystem):
        from uniqcover.io.in_memory import from_object

        data = from_object(data)
    if default_weight is not None:
        check_default_weight(default_weight, weights is not None)
        weights = None if weights is None else data.weights_from(weights, default_weight)
    return data.replace(weights=weights, costs=costs)


def _read_only(numbers: Amounts | None) -> Floats | None:
    if numbers is None:
        return None
    view = numbers.astype(np.float64, copy=False).view()
    view.flags.writeable = False
    return view
