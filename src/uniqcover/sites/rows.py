"""The user's own ways to point at a row: its name, its label in a pandas index, or a column of ids."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from uniqcover.base.arrays import Flags, Longs
from uniqcover.base.labels import Labels
from uniqcover.base.masks import first_where, is_series
from uniqcover.base.phrases import suggestion
from uniqcover.errors import InputError, notice, option, quoted

_SAMPLE = 1000
"""Rows checked for ids that could be taken for row numbers. More notice a late clash, and slow every run."""
LEFT_OUT = f"{option('where')} left out its row; to keep all candidates, give the table as {option('sites')} too"


@dataclass(frozen=True)
class PlaceRows:
    """How the clients or the sites stand in the table that they came from."""

    role: str
    """Either "client" or "site"."""
    ids: Labels
    id_name: str | None = None
    """The column that the ids came from, or None if they are row numbers."""
    names: Labels | None = None
    index: Any = None
    """The table's pandas index."""
    codes: Any = None
    """For a distance table, whose rows repeat the places: the place of each row."""
    unused_ids: dict[str, Labels] = field(default_factory=dict)
    """Where rows are numbered: the columns that look like ids, by name."""
    whole: "PlaceRows | None" = None
    """If ``where`` left some places out: the same for all of them."""
    kept: Any = None
    """Then, where each place stands among all."""

    def extended(self, ids: Labels, names: Labels, index: Any) -> "PlaceRows":
        """The same with more places at the end."""
        longer, known = replace(self, ids=ids, names=names, index=index), len(self.ids)
        if (whole := self.whole) is None:
            return longer
        all_ids = Labels([*whole.ids, *ids[known:]])
        all_names = Labels([*(whole.names or [""] * len(whole.ids)), *names[known:]])
        whole = whole.extended(all_ids, all_names, None if index is None else whole.index.append(index[known:]))
        return replace(longer, whole=whole, kept=np.r_[self.kept, len(all_ids) - len(ids) + known : len(all_ids)])

    def narrowed(self, given: Any) -> Any:
        """Values by order or by id, without those of the places that ``where`` left out."""
        if self.whole is None or is_series(given):
            return given
        if hasattr(given, "items"):
            gone = (self.whole.ids.positions(given.keys()) >= 0) & (self.ids.positions(given.keys()) < 0)
            return dict(item for item, left_out in zip(given.items(), gone, strict=True) if not left_out)
        if np.shape(given) != (len(self.whole.ids),):
            return given
        return [given[at] for at in self.kept] if isinstance(given, list | tuple) else np.asarray(given)[self.kept]

    def align(self, series: Any, what: str) -> tuple[Any, Flags]:
        """The value of a Series for each place, and which places it has a value for."""
        if self.whole is not None and not self._is_column(series):
            values, found = self.whole.align(series, what)
            return values[self.kept], found[self.kept]
        values = series.to_numpy()
        if self.codes is not None and self._is_column(series) and len(series) > len(self.ids):
            source = np.unique(self.codes, return_index=True)[1]
            if (row := first_where(values[source][self.codes] != values)) is not None:
                raise InputError(f"{what}: {self._describe(self.codes[row])} has a missing value or two different ones")
        else:
            source = self._source(series, what)
        return values[source], source >= 0

    def _is_column(self, series: Any) -> bool:
        return self.index is not None and series.index.equals(self.index)

    def _source(self, series: Any, what: str) -> Longs:
        """For each place, where its value stands in the Series, or -1."""
        labels, count = series.index, len(self.ids)
        names_ids = self.id_name is not None and str(labels.name) == self.id_name
        if self._is_column(series) and not names_ids:
            return np.arange(count)
        if not labels.is_unique:
            label = quoted(labels[labels.duplicated()].tolist()[0])
            raise InputError(f"{what}: the Series has the label {label} twice; pass .to_numpy() to go by order")
        by_id, places = np.full(count, -1), self.ids.positions(labels.tolist())
        by_id[places[places >= 0]] = np.flatnonzero(places >= 0)
        if names_ids and by_id.max() >= 0:
            return by_id
        if self.index is None or self.codes is not None:
            source = self._without_index(labels, by_id, what)
        else:
            comparable = labels.nlevels == self.index.nlevels
            by_label = labels.get_indexer(self.index) if comparable else np.full(count, -1)
            source = self._label_or_id(by_label, by_id, what)
        if source.max() < 0:
            raise InputError(
                f"{what}: no label of the Series is that of a {self.role}; give it the index of the {self.role}s' "
                "table or their ids, or pass .to_numpy() to go by order"
            )
        return source

    def _label_or_id(self, by_label: Longs, by_id: Longs, what: str) -> Longs:
        labelled, identified = (by_label >= 0).sum(), (by_id >= 0).sum()
        if self.id_name is None:
            return by_label if labelled else by_id
        if labelled == identified and (by_label != by_id).any():
            raise InputError(
                f"{what}: the Series' labels fit both the table's index and the ids in {quoted(self.id_name)}; "
                "pass .to_dict() to go by id, or .reindex(table.index) to go by the index"
            )
        return by_label if labelled > identified else by_id

    def _without_index(self, labels: Any, by_id: Longs, what: str) -> Longs:
        """Files and arrays have no index, and the Series may be a column of the frame that they were made from."""
        order = np.arange(len(self.ids))
        start = f"{what}: the {self.role}s' table has no index, so the Series was"
        if len(labels) != len(order):
            if (unmatched := len(labels) - int((by_id >= 0).sum())) or (self.id_name is None and self.ids[0] == 1):
                notice(
                    f"{start} matched to the ids, which begin {quoted(self.ids[0])}; {unmatched:,} labels match none"
                )
            return by_id
        if (by_id == order).all():
            return by_id
        if (by_id >= 0).all():
            if self.id_name is None or labels.tolist() == order.tolist():
                notice(f"{start} matched to the ids by label; pass .to_numpy() to go by order")
            return by_id
        if labels.tolist() == order.tolist():
            return order
        if self.id_name is not None and by_id.max() >= 0:
            return by_id
        if (by_number := labels.get_indexer(order)).min() >= 0:
            notice(f"{start} matched by label to the rows counted from 0; pass .to_numpy() to go by order")
            return by_number
        notice(f"{start} taken in order; pass .to_dict() to go by id")
        return order

    def amounts(self, given: Any, kind: str, default: float | None = None) -> Any:
        """Weights or costs as `SetSystem.replace` takes them, with a Series put in the places' order."""
        if not is_series(given):
            if hasattr(given, "items"):
                self.remark_on_numbers((label for label, _ in given.items()), f"{kind}s")
            return self.narrowed(given)
        if not len(given):
            return {}
        values, found = self.align(given, f"{kind}s")
        if default is not None:
            return dict(zip(self.ids.take(np.flatnonzero(found)), values[found].tolist(), strict=True))
        if not found.all():
            notice(
                f"{int((~found).sum()):,} of {len(found):,} {self.role}s are given no {kind} and count as 1, "
                f"such as {self._describe(int(found.argmin()))}"
            )
            values[~found] = 1
        return values if values.dtype.kind in "biuf" else dict(zip(self.ids, values.tolist(), strict=True))

    def id_of(self, label: str, option: str) -> Any:
        """The id of the place that is called ``label``, which is no id. An unknown name comes back as it is."""
        found = self._by_name.get(_folded(label), [])
        if len(found) > 1:
            raise InputError(
                f"{option}: {len(found):,} {self.role}s are called {quoted(label)}; "
                f"give the id of the one you mean: {', '.join(map(str, self.ids.take(found[:10])))}"
            )
        return self.ids[found[0]] if found else label

    def is_name(self, label: str) -> bool:
        """Whether some place is called ``label``."""
        return _folded(label) in self._by_name

    def are_names(self, labels: Any) -> bool:
        """Whether the labels of a Series hold names of places, and nothing that the index or the ids could explain."""
        given = labels.tolist()
        if not all(isinstance(label, str) for label in given) or (self.ids.positions(given) >= 0).any():
            return False
        return any(map(self.is_name, given)) and (self.index is None or set(given).isdisjoint(self.index.tolist()))

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, name in enumerate(self.names or ()):
            if name:
                places.setdefault(_folded(name), []).append(place)
        return places

    def check_known(self, label: Any, option: str) -> None:
        """Refuse with the remedy what is no id, but stands in a column of ids or in the index, or is nearly a name."""
        if (whole := self.whole) and (whole.ids.positions([label])[0] >= 0 or whole.is_name(str(label))):
            raise InputError(f"{option}: {quoted(label)} is no candidate, as {LEFT_OUT}")
        for where, labels, remedy in self._other_labels:
            if labels.positions([label])[0] >= 0:
                raise InputError(f"{option}: {quoted(label)} stands in {where}, but the ids are row numbers; {remedy}")
        known = chain(self.ids if self.id_name else (), filter(None, self.names or ()))
        if self.names and isinstance(label, str) and (nearest := suggestion(label, known)):
            raise InputError(f"{option}: no set has the id {quoted(label)}, and no {self.role} that name{nearest}")

    def remark_on_numbers(self, given: Iterable[Any], option: str) -> None:
        """Say so if a row number that the user gave is also what their table calls another row."""
        named = [label for label in given if not isinstance(label, bool | np.bool_)]
        if not named or not self._other_labels:
            return
        places = self.ids.positions(named)
        for where, labels, remedy in self._other_labels:
            others = labels.positions(named)
            for at in np.flatnonzero((places >= 0) & (others >= 0) & (others != places))[:1]:
                notice(
                    f"{option}: {named[at]} was read as a row number, which is {self._describe(places[at])}, but "
                    f"{self._describe(others[at])} has {named[at]} in {where}; if you meant that one, {remedy}"
                )
                return

    @property
    def confusable_columns(self) -> list[str]:
        """The unused columns of ids whose first rows hold the numbers of other rows."""
        firsts = {name: self.ids.positions(ids[:_SAMPLE]) for name, ids in self.unused_ids.items()}
        return [name for name, at in firsts.items() if ((at >= 0) & (at != np.arange(len(at)))).any()]

    @cached_property
    def _other_labels(self) -> list[tuple[str, Labels, str]]:
        """What else a row number could be taken for: where it stands, the labels, and how to use them."""
        if self.id_name is not None:
            return []
        keyword = "id_column" if self.role == "site" else "client_id_column"
        others = [
            (f"column {quoted(name)}", ids, f"give {option(keyword)} {quoted(name)}")
            for name, ids in self.unused_ids.items()
        ]
        if self.labelled:
            remedy = f"name the index and give that name as {option(keyword)}"
            others.append(("the table's index", Labels(self.index.tolist()), remedy))
        if self.names is not None:
            others.append(
                ("the names", self.names, f"give its row number, or the column of names as {option(keyword)}")
            )
        return others

    @cached_property
    def labelled(self) -> bool:
        """Whether the places have labels in a pandas index, other than their positions."""
        return self.index is not None and self.codes is None and self.index.tolist() != list(range(len(self.ids)))

    def _describe(self, place: Any) -> str:
        name = self.names[place] if self.names else ""
        return f"{self.role} {quoted(self.ids[place])}" + (f" ({quoted(name)})" if name else "")


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).replace("\u200b", "").casefold().split())
