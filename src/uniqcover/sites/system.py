"""The set system that remembers its geography."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

import numpy as np

from uniqcover.base.amounts import aligned
from uniqcover.base.arrays import Amounts, Floats, Longs
from uniqcover.base.masks import is_series
from uniqcover.core.channels import Ways
from uniqcover.core.segments import ONE_NAME, Segmentation
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.sites.measures import ListedPairs, lengths_between
from uniqcover.sites.places import Geography


class ByOwnId(dict[Any, Any]):
    """Groups or channels from the sites' own table, whose ids are beyond doubt."""


class SiteSystem(SetSystem):
    """What a `Siting` holds. Its sites may be named, and its amounts given, in terms of the user's own rows."""

    unused_weights: str | None = None
    """A column of the clients that looks like weights, but was not named as such."""
    existing: Longs | None = None
    """The sites that are in place already. All but ``relocate`` of them stay."""
    relocate: int = 0
    too_near: Longs | None = None
    """Pairs of sites that may not both be chosen, a row each."""
    clients_are_candidates: bool = False
    """Whether the clients were the only candidates, so that a site elsewhere may do better."""
    interference: tuple[str, Ways] | None = None
    """The keyword that asks for it, and what it makes of the clients."""
    outside: Longs | None = None
    """The sites that are neither in place nor where new ones may stand."""
    client_of: Longs | None = None
    """Where clients are divided into points, which are then the elements: the row of each point's client."""
    existing_rows: tuple[str, Any, Longs] | None = None
    """The existing sites' own table: its name, its cells as an Arrow table, and the site of each row."""
    listed_pairs: ListedPairs | None = None
    """Where a table says how far the sites reach."""
    has_loads = True

    def __init__(self, system: SetSystem, geography: Geography) -> None:
        vars(self).update(vars(system))
        self.geography = geography

    def premises(self) -> dict[str, Any]:
        rules = {"existing": self.existing, "relocate": self.relocate, "min_spacing": self.too_near}
        asked = [("within", self.outside), *filter(None, [self.interference])]
        return rules | {keyword: value for keyword, value in asked if value is not None}

    def replace(self, *, weights: Any = None, costs: Any = None, description: str | None = None) -> Self:
        weights = self.geography.client_rows.amounts(weights, "weight")
        if weights is not None and self.client_of is not None:
            weights = self._shared(weights, self.client_of)
        costs = self.geography.site_rows.amounts(costs, "cost")
        return super().replace(weights=weights, costs=costs, description=description)

    def weights_from(self, given: Any, default: float) -> Amounts:
        """A weight for each client, with ``default`` for those that ``given`` leaves out."""
        rows = self.geography.client_rows
        return aligned(rows.amounts(given, "weight", default), rows.ids, "weight", default)

    def _shared(self, weights: Any, owners: Longs) -> Floats:
        """Each point's part of its client's weight. An array as long as the points holds their own."""
        if np.shape(weights) == owners.shape:
            return weights
        whole = aligned(weights, self.geography.client_rows.ids, "weight").astype(np.float64)
        return (whole / np.bincount(owners))[owners]

    def segments_from(self, given: Any) -> Any:
        """Segments are given by client, in all the ways that weights are."""
        rows = self.geography.client_rows
        if is_series(given) and len(given):
            try:
                codes, names = given.factorize()
            except TypeError:
                raise InputError(ONE_NAME) from None
            aligned_codes, found = rows.align(type(given)(codes, index=given.index), "segments")
            distinct = Segmentation.of(len(names) + 1, np.arange(len(names)), names.tolist())  # The last is for none.
            return distinct.of_parts(np.where(found, aligned_codes, -1)).of_parts(self.client_of)
        if hasattr(given, "items"):
            rows.remark_on_numbers((label for label, _ in given.items()), "segments")
        elif self.client_of is not None and np.shape(given) == self.client_of.shape:
            return given
        return Segmentation.among(rows.ids, rows.narrowed(given)).of_parts(self.client_of)

    def remoteness(self, chosen: Longs, owners: Longs, elements: Longs) -> Floats:
        """The distance, or the level with the sign that makes lower better."""
        if self.listed_pairs is not None:
            return self.listed_pairs.remoteness(self.n_sets, chosen, owners, elements)
        sites, clients = self.geography.sites.points, self.geography.clients.points
        assert sites is not None and clients is not None
        return lengths_between(sites[chosen], clients, owners, elements, self.geography.planar)

    def find(self, ids: Iterable[Any], option: str) -> Longs:
        """What is not an id may be the name of one site, and a Series of booleans marks the sites' rows."""
        rows = self.geography.site_rows
        given: Any = [ids] if isinstance(ids, str | int | np.integer) else ids
        if is_series(given) and given.dtype.kind == "b":
            marks, found = rows.align(given.fillna(False).astype(bool), option)
            return np.flatnonzero(marks & found)
        if isinstance(given, bytes) or not isinstance(given, Iterable):
            return super().find(given, option)
        if isinstance(given, Mapping) and all(isinstance(mark, bool | np.bool_) for mark in given.values()):
            given = [label for label, mark in given.items() if mark]
        named = list(given)
        if option in ("include", "exclude"):  # Other callers pass the ids of an answer, which are beyond doubt.
            rows.remark_on_numbers(named, option)
        unknown = np.flatnonzero(self.set_ids.positions(named) < 0)
        for at in unknown:
            if isinstance(named[at], str):
                named[at] = rows.id_of(named[at], option)
            if self.set_ids.positions([named[at]])[0] < 0:
                rows.check_known(named[at], option)
        return super().find(named if len(unknown) or isinstance(given, Iterator) else given, option)

    def detail_columns(self, chosen: Longs) -> dict[str, list[Any]]:
        """With existing sites, also whether each is kept or added."""
        details = self.geography.detail_columns(chosen)
        if self.existing is not None:
            details["status"] = ["kept" if kept else "added" for kept in np.isin(chosen, self.existing)]
        return details

    def locate(self, ids: list[Any], option: str) -> Longs:
        self.geography.site_rows.remark_on_numbers(ids, option)
        return super().locate(ids, option)

    def entries_of(self, mapping: Any, option: str) -> tuple[Longs, list[Any]]:
        """A Series is aligned with the sites' rows, unless its labels are their names."""
        rows = self.geography.site_rows
        if isinstance(mapping, ByOwnId):
            return self.set_ids.positions(mapping), list(mapping.values())
        if not is_series(mapping) or not len(mapping) or rows.are_names(mapping.index):
            return super().entries_of(mapping, option)
        values, found = rows.align(mapping.astype(object).where(mapping.notna(), None), option)
        return np.flatnonzero(found), values[found].tolist()

    def column_groups(self, column: str) -> dict[Any, str]:
        """Each site's group, from a column of the file that describes the sites."""
        from uniqcover.io.rule_files import groups_in
        from uniqcover.io.tables.table import Table

        cells, codes = self.geography.site_table, self.geography.site_rows.codes
        table = Table("the sites' table", cells.column_names, cells.columns, lambda row: f"data row {row + 1}")
        owners = np.arange(self.n_sets) if codes is None else codes
        return ByOwnId(groups_in(table, table.column(column, "group_column"), owners, self.set_ids))
