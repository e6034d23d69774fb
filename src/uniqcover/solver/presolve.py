"""Making a model smaller without changing its optimum."""

from typing import NamedTuple

import numpy as np

from uniqcover.base.arrays import Flags, Indexes, Ints, Longs
from uniqcover.base.jit import inlined_helper, no_alloc
from uniqcover.core.rows import Rows
from uniqcover.solver import params
from uniqcover.solver.model import GAIN, NOTHING, Model, most_sets


class Subproblem(NamedTuple):
    """A smaller model, and where its pieces stand in the model that it was cut from."""

    model: Model
    sets: Longs
    fixed: Longs
    """The sets that every choice in this subproblem includes."""
    elements: Longs
    """For each element, the first of those merged into it."""
    entries: Ints
    """For each membership, its position in the larger model's ``members``."""
    rows: Longs
    """For each row, its number in the larger model."""

    @classmethod
    def all_of(cls, model: Model) -> "Subproblem":
        numbers = (np.arange(count) for count in (model.n_sets, len(model.weight), model.rows.n_rows))
        sets, elements, rows = numbers
        return cls(model, sets, NOTHING, elements, np.zeros(0, np.int32), rows)

    def postsolve(self, chosen: Longs) -> Longs:
        """A choice in this subproblem as a choice in the larger model, where it has the same value."""
        return np.concatenate([self.fixed, self.sets[chosen]])


def restrict(model: Model, sets: Longs, fixed: Longs = NOTHING) -> Subproblem:
    """The subproblem of ``model`` in which ``fixed`` is chosen and only ``sets`` may be added.

    Elements whose worth is settled, or that no set can reach, go. An element that only one set holds is
    folded into that set. Elements held by the same sets merge into one weight. Sets that do not fit go, and so do
    rows that cannot be broken. ``fixed`` must be within the count and the budget, but may break the other rules.
    """
    if (ways := model.ways) is not None:
        part = restrict(model.bare, sets, fixed)
        ways = ways._replace(copies=ways.copies[part.sets], fixed=np.concatenate([ways.fixed, ways.copies[fixed]]))
        return part._replace(model=part.model._replace(ways=ways, constant=model.value(fixed)))
    budget = model.budget - int(model.cost[fixed].sum())
    sets = sets[model.cost[sets] <= budget] if len(fixed) < model.k else NOTHING
    rows = model.rows.after(fixed) if model.rows.n_rows else None
    if rows is not None:
        sets = sets[~rows.take(sets).blocked(model.k - len(fixed))]
    n, room = len(model.weight), int((model.offsets[sets + 1] - model.offsets[sets]).sum())
    cost, own = model.cost[sets], model.own[sets]
    counts, frequency, place = model.base.copy(), np.zeros(n, np.int32), np.empty(n, np.int32)
    weight, elements = np.zeros(n, np.int64), np.empty(n, np.int64)
    constant = model.constant + _fix(model, fixed, counts)
    kept = _merge_twins(
        model, sets, counts, frequency, np.zeros(room + len(model.table), np.int32), place, weight, elements
    )
    elements = elements[:kept].copy()
    offsets, held = np.zeros(len(sets) + 1, np.int64), int(frequency[elements].sum())
    members, entries = np.empty(held + 1, np.uint32), np.empty(held + 1, np.int32)
    _copy_rows(model, sets, counts, place, offsets, members, entries, own)
    k = most_sets(model.k - len(fixed), cost, budget)
    arrays = (offsets, members[:held], own, cost, weight[:kept].copy(), counts[elements], frequency[elements])
    rows, numbers = (Rows.none(len(sets)), NOTHING) if rows is None else rows.take(sets).pruned(k)
    smaller = Model(*arrays, model.table, rows, max(0, model.least - len(fixed)), k, budget, constant)
    return Subproblem(smaller, sets, fixed, elements, entries[:held], numbers)


def presolve(model: Model, sets: Longs, every_choice: bool = False) -> tuple[Model, Longs]:
    """`restrict`, and then drop the sets that no best choice needs. Returns the model and the sets that it keeps.

    A rule may need a set that gains nothing, and may tell equal sets apart. So may a depth, and a user who wants
    ``every_choice``.
    """
    model, sets = restrict(model, sets)[:2]
    if every_choice or model.constrained or model.depth > 1 or model.ways is not None:
        return model, sets
    needed = np.flatnonzero(_needed(model))
    if len(needed) < len(sets) - len(model.members) // 10**6 * params.NEEDLESS_PER_MILLION:
        model, sets = restrict(model, needed).model, sets[needed]
    while model.last_count == 1 and len(kept := np.flatnonzero(~_dominated(model))) < len(sets):
        model, sets = restrict(model, kept).model, sets[kept]
    return model, sets


def _dominated(model: Model) -> Flags:
    """Where overlap loses nothing, a set is needless if a larger one that costs no more holds all its elements."""
    from scipy.sparse import csr_array

    dominated, sizes = np.zeros(model.n_sets, np.bool_), np.diff(model.offsets)
    if (model.frequency.astype(np.float64) ** 2).sum() <= params.DOMINANCE_PAIRS:
        holds = csr_array(
            (np.ones(len(model.members), np.int32), model.members, model.offsets), (model.n_sets, len(model.weight))
        )
        shared = (holds @ holds.T).tocoo()
        inside = np.flatnonzero(shared.data == sizes[shared.row])
        s, t = shared.row[inside], shared.col[inside]
        larger = (sizes[t] > sizes[s]) | (model.own[t] > 0)
        dominated[s[larger & (model.own[s] == 0) & (model.cost[t] <= model.cost[s])]] = True
    return dominated


def _needed(model: Model) -> Flags:
    """A set is needless if it can gain nothing, or has nothing of its own and an equal that is at least as good."""
    needed, keys = np.empty(model.n_sets, np.bool_), np.empty(model.n_sets, np.int64)
    _survey(model, needed, keys)
    ordered = np.sort(keys)
    suspects = np.flatnonzero(np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]]))
    order = np.lexsort((-model.own[suspects], model.cost[suspects], keys[suspects]))
    _drop_equals(model, suspects[order], needed)
    return needed


_FOLDED, _GONE = -1, -2


@no_alloc
def _fix(model: Model, fixed: Longs, counts: Ints) -> int:
    """Add ``fixed`` to ``counts``, and return the change in value."""
    change = 0
    for s in fixed:
        change += model.own[s]
        for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
            if counts[e] < len(model.table) - 1:
                change += model.table[counts[e], GAIN] * model.weight[e]
                counts[e] += 1
    return change


@no_alloc
def _merge_twins(
    model: Model, sets: Longs, counts: Ints, frequency: Ints, split: Ints, place: Ints, weight: Longs, elements: Longs
) -> int:
    """Give each element its ``place`` in the subproblem. Twins are found exactly: each set splits the classes."""
    for e in range(len(counts)):
        place[e] = counts[e]
    classes = len(model.table)
    for s in sets:
        first_new = classes
        for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
            frequency[e] += 1
            old = np.uint32(place[e])
            fresh = split[old] < first_new
            split[old] = classes if fresh else split[old]
            classes += fresh
            place[e] = split[old]
    kept = 0
    for e in range(len(counts)):
        twins = place[e]
        place[e] = _GONE
        if counts[e] == len(model.table) - 1 or frequency[e] == 0 or model.weight[e] == 0:
            continue
        if frequency[e] == 1:
            place[e] = _FOLDED
            continue
        if split[twins] >= 0:  # From here on, a class's entry holds the complement of its place.
            split[twins] = ~kept
            place[e], elements[kept] = kept, e
            kept += 1
        weight[~split[twins]] += model.weight[e]
    return kept


@no_alloc
def _copy_rows(
    model: Model, sets: Longs, counts: Ints, place: Ints, offsets: Longs, members: Indexes, entries: Ints, own: Longs
) -> None:
    at = 0
    for row, s in enumerate(sets):
        start = model.offsets[s]
        for i, e in enumerate(model.members[start : model.offsets[s + 1]]):
            members[at], entries[at] = place[e], start + i
            at += place[e] >= 0
            if place[e] == _FOLDED:
                own[row] += model.table[counts[e], GAIN] * model.weight[e]
        offsets[row + 1] = at


@no_alloc
def _survey(model: Model, can_gain: Flags, keys: Longs) -> None:
    for s in range(len(keys)):
        potential, key = model.own[s], 0
        for e in model.members[model.offsets[s] : model.offsets[s + 1]]:
            potential += (model.base[e] == 0) * model.table[0, GAIN] * model.weight[e]
            key = (key ^ (key >> 29) ^ (e + 1)) * 0x2545F4914F6CDD1D
        can_gain[s], keys[s] = potential > 0, key


@no_alloc
def _drop_equals(model: Model, order: Longs, needed: Flags) -> None:
    """In ``order``, equal sets stand together, cheapest first."""
    best = -1
    for s in order:
        if best >= 0 and _same_members(model, s, best) and model.cost[best] <= model.cost[s]:
            if model.own[s] > model.own[best]:
                best = s
            elif model.own[s] <= 0:
                needed[s] = False
        else:
            best = s


@inlined_helper
def _same_members(model: Model, s: int, t: int) -> bool:
    size = model.offsets[s + 1] - model.offsets[s]
    same = size == model.offsets[t + 1] - model.offsets[t]
    for i in range(size):
        same = same and model.members[model.offsets[s] + i] == model.members[model.offsets[t] + i]
    return same
