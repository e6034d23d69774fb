"""The districts or segments into which the user divides the elements."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from uniqcover.base.arrays import Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import is_missing, plain_values
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option, quoted

ONE_NAME = f"{option('segments')} must give each element one name, such as a text"


class Segmentation(NamedTuple):
    names: list[Any]
    """None stands for the elements that are given no segment."""
    codes: Longs
    """For each element, the place of its segment among the names."""

    @classmethod
    def checked(cls, system: SetSystem, given: Any) -> "Segmentation | None":
        """The segments that are given, or else any that came with the data."""
        given = system.segments if given is None else given
        if given is None or isinstance(given, cls):
            return given
        given = system.segments_from(given)
        return given if isinstance(given, cls) else cls.among(system.element_ids, given)

    @classmethod
    def among(cls, ids: Labels, given: Any) -> "Segmentation":
        """From a mapping of id to name, or from a name for each id in their order."""
        if hasattr(given, "items") and not hasattr(type(given), "columns"):
            return cls.of(len(ids), *_matched(ids, given))
        listed = isinstance(given, Iterable) and not isinstance(given, str | bytes | set | frozenset)
        if not listed or hasattr(type(given), "columns") or len(names := list(plain_values(given))) != len(ids):
            raise InputError(
                f"{option('segments')} must map each element to a name, or list {len(ids):,} names in element order"
            )
        return cls.of(len(ids), np.arange(len(ids)), names)

    def of_parts(self, owners: Longs | None) -> "Segmentation":
        """Where the elements are divided into parts, each of which has its element in ``owners``."""
        return self if owners is None else self._replace(codes=self.codes[owners])

    @classmethod
    def of(cls, n_elements: int, elements: Longs, names: Iterable[Any]) -> "Segmentation":
        """From the names of some elements. The others, and those with a missing name, are in no segment."""
        places: dict[Any, int] = {None: 0}
        codes = np.zeros(n_elements, np.int64)
        try:
            codes[elements] = [places.setdefault(_plain(name), len(places)) for name in names]
        except TypeError:
            raise InputError(ONE_NAME) from None
        return cls(list(places), codes)


def _matched(ids: Labels, given: Any) -> tuple[Longs, list[Any]]:
    pairs = list(given.items())
    positions = ids.positions(element for element, _ in pairs)
    if strays := [pairs[at][0] for at in np.flatnonzero(positions < 0)]:
        message = f"{len(strays):,} of the {len(pairs):,} ids in {option('segments')} match no element"
        if len(strays) == len(pairs) and len(ids):
            raise InputError(f"{message}, such as {quoted(strays[0])}; map elements such as {quoted(ids[0])}")
        notice(f"{message} and were ignored, such as {quoted(strays[0])}")
    return positions[positions >= 0], [name for (_, name), at in zip(pairs, positions, strict=True) if at >= 0]


def _plain(name: Any) -> Any:
    if is_missing(name) or (isinstance(name, str) and not name):
        return None
    return name.item() if isinstance(name, np.generic) else name
