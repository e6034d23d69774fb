"""`Sketch`: a summary of a stream that grows set by set, merges with others, and is saved and solved at any time."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from uniqcover.base.phrases import counted, figure
from uniqcover.base.selection import Selection
from uniqcover.errors import InputError, quoted
from uniqcover.io.options import Options
from uniqcover.progress import Listener
from uniqcover.result import Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.data.config import COLUMN, LINE_BITS, SketchConfig
from uniqcover.stream.options import refuse_rules, refuse_sketched, with_tables

if TYPE_CHECKING:
    from uniqcover.stream.data.terms import CostsAndGroups
    from uniqcover.stream.input.objects import BatchBuilder
    from uniqcover.stream.passes.solution import StreamSolution
    from uniqcover.stream.sketches.summary import Summary

_NO_COLUMNS = {
    "weight_column": "weights",
    "cost_column": "costs=True and update(..., cost=)",
    "file_costs": "costs=True and update(..., cost=)",
    "group_column": "groups=True and update(..., group=)",
    **dict.fromkeys(
        ("threshold", "ticks", "where"), "solve_stream, or update it with only the sets and elements that count"
    ),
}
"""The keywords of `solve_stream` that need a file or a table, and what a sketch takes in their place."""


class Sketch:
    """Summarises any number of sets in fixed memory, so that up to ``k`` of them can be chosen later.

    The arguments are those of `solve_stream`. In place of a table, ``costs`` and ``groups`` may be True: each set then
    brings its own to `update`. Sketches merge when all the arguments are equal. One sketch must not be used by two
    threads at once.

    >>> east, west = Sketch(2), Sketch(2)
    >>> east.update("a", {1, 2})
    >>> east.update("b", {1, 2, 3})
    >>> west.update("c", {3, 4, 5})
    >>> result = east.merge(west).solve()
    >>> result.selected, result.value, result.upper_bound
    (['a', 'c'], 5, 5)
    >>> priced = Sketch(budget=5, costs=True)
    >>> priced.update("a", {1, 2}, cost=2)
    >>> priced.update("b", {1, 2, 3}, cost=6)
    >>> priced.solve().selected
    ['a']
    """

    def __init__(
        self,
        k: int | None = None,
        *,
        method: str = "auto",
        epsilon: float = 0.1,
        max_frequency: int | None = None,
        memory: int | str | None = None,
        keep: int | None = None,
        weights: Any = None,
        costs: Any = None,
        budget: float | None = None,
        include: Selection = (),
        exclude: Selection = (),
        overlap_credit: float | Sequence[float] = 0,
        groups: Any = None,
        group_limit: Any = None,
        seed: int = 0,
        **refused: Any,
    ) -> None:
        from uniqcover.stream.sketches.summary import Summary

        for name, cure in _NO_COLUMNS.items():
            if (given := refused.pop(name, None)) is not None and given is not False:
                raise InputError(f"a Sketch cannot honour {name}, as it reads no file; use {cure}")
        _check_known("Sketch", refuse_rules(refused))
        costs, groups = (None if given is False else given for given in (costs, groups))
        limits: dict[str, Any] = {"max_frequency": max_frequency, "memory": memory, "keep": keep, "budget": budget}
        limits |= {"overlap_credit": overlap_credit, "grouped": groups is not None, "group_limit": group_limit}
        config = SketchConfig.checked(
            k, method=method, epsilon=epsilon, seed=seed, include=include, exclude=exclude, **limits
        )
        config = replace(config, costs=COLUMN if costs is True else None)
        config, table, terms = with_tables(config, weights, _table(costs), _table(groups), Options())
        self._begin(Summary(config, table), terms)

    def _begin(self, summary: "Summary", terms: "CostsAndGroups | None" = None) -> None:
        from uniqcover.stream.data.terms import CostsAndGroups
        from uniqcover.stream.sketches.id_log import IdLog

        self._terms = terms or CostsAndGroups()
        self._summary, self._sound, self._id_log = summary, True, IdLog(complete=not summary.shards)
        self._builder: BatchBuilder | None = None

    @property
    def n_sets(self) -> int:
        """How many sets the sketch has seen."""
        return self._summary.n_sets + len(self._builder or ())

    @property
    def n_held(self) -> int:
        """How many of them it holds."""
        return len(self._finished().pool.held)

    def update(
        self, id: Hashable, elements: Iterable[Hashable], *, cost: float | None = None, group: Any = None
    ) -> None:
        """Add one whole set. A set that is refused leaves the sketch as it was.

        ``cost`` needs a sketch made with ``costs=True``, and ``group`` one made with ``groups=True``. A set without
        them costs 1 and is in no group.
        """
        self._check_sound()
        summary = self._summary
        if self._builder is None:
            self._builder = self._new_builder()
        if len(summary.ids.index) and summary.ids.has(id, summary.config.seed):
            raise InputError(f"the id {quoted(id)} has come before; give each set once, with all of its elements")
        if cost is not None and summary.config.costs != COLUMN:
            raise _undeclared("cost", summary.config.costs)
        if group is not None and summary.config.groups != COLUMN:
            raise _undeclared("group", summary.config.groups)
        self._builder.add(id, elements, cost, group)
        if self._builder.full:
            self._flush()

    def merge(self, other: "Sketch") -> Self:
        """Add the sets that ``other`` has seen, and return this sketch. After a refusal both are as they were."""
        from uniqcover.stream.sketches.merging import merged

        if not isinstance(other, Sketch):
            raise InputError(f"a sketch merges with a Sketch, not with {quoted(other)}; open a file with Sketch.load")
        theirs = other._terms  # noqa: SLF001
        terms = replace(theirs, costs=self._terms.costs or theirs.costs, groups=self._terms.groups or theirs.groups)
        self._begin(merged(self._finished(), finished(other)), terms)
        return self

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        progress: Listener = None,
        **refused: Any,
    ) -> Result:
        """Choose among the sets held, with a bound for all sets seen. The sketch can go on afterwards.

        If Ctrl-C cut short the reading of any shard, the result is ``partial`` and has no bound. The arguments are
        those of `solve_stream`.
        """
        _check_known("Sketch.solve", refuse_sketched(refused))
        return answer(self, Settings.checked(time_limit=time_limit, gap=gap, threads=threads, progress=progress))[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the sketch, atomically, in a format that later versions read on any machine."""
        from uniqcover.stream.sketches import storage

        storage.save(self._finished(), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, weights: Any = None, costs: Any = None, groups: Any = None) -> Self:
        """Read a saved sketch. It merges and solves as it is, but to `update` it give any tables again."""
        from uniqcover.stream.sketches import storage

        summary = storage.load(path)
        saved, given = summary.config, {"weights": weights, "costs": _table(costs), "groups": _table(groups)}
        for folded in (False, True) if any(shard.name for shard in summary.shards.values()) else (False,):
            config, table, terms = with_tables(saved, **given, options=Options(), folded=folded)
            wrong = [
                name for name in given if given[name] is not None and getattr(config, name) != getattr(saved, name)
            ]
            if not wrong:
                break
        else:
            raise InputError(f"these are not the {wrong[0]} with which {os.fsdecode(path)} was made")
        if weights is not None:
            summary.pool.weights = table
        sketch: Self = cls.__new__(cls)
        sketch._begin(summary, terms)
        return sketch

    def __repr__(self) -> str:
        config = self._summary.config
        limits = [f"k={config.k}"] if config.has_k else []
        if config.budget is not None:
            limits.append(f"budget={figure(config.budget)}")
        return f"<Sketch: {', '.join(limits)}, {config.method}, {counted(self.n_sets, 'set')} seen>"

    def _new_builder(self) -> "BatchBuilder":
        from uniqcover.stream.input.objects import BatchBuilder

        summary = self._summary
        if summary.config.weights == COLUMN:
            raise InputError(
                "this sketch took its weights from a column, so it cannot weigh a set from Python; "
                "sketch the further sets from their file with `uniqcover sketch`, and merge"
            )
        if summary.pool.weights.digest != summary.config.weights:
            raise InputError("a file holds only the weights of its own elements; use Sketch.load(path, weights=...)")
        for name in ("costs", "groups"):
            if getattr(summary.config, name) not in (None, COLUMN) and getattr(self._terms, name) is None:
                raise InputError(f"a file holds only the {name} of its own sets; use Sketch.load(path, {name}=...)")
        return BatchBuilder(summary.config.seed, len(summary.shards) << LINE_BITS)

    def _flush(self) -> None:
        from uniqcover.stream.sketches.summary import Shard

        self._check_sound()
        if self._builder:
            self._sound = False
            batch = self._builder.emptied()
            self._summary.shards.setdefault(int(batch.positions[0]) >> LINE_BITS, Shard(""))
            self._summary.usage = self._terms.fill(batch, "", self._summary.config, self._summary.usage)
            self._summary.absorb(batch)
            self._id_log.add(batch)
            self._sound = True

    def _finished(self) -> "Summary":
        self._flush()
        self._summary.check_ids(self._id_log)
        return self._summary.finished()

    def _check_sound(self) -> None:
        if not self._sound:
            raise InputError("an error or Ctrl-C made this sketch lose sets, so no bound would hold; start a new one")


def finished(sketch: Sketch) -> "Summary":
    """What a sketch has read and what it holds."""
    return sketch._finished()  # noqa: SLF001


def answer(sketch: Sketch, settings: Settings) -> tuple[Result, "StreamSolution"]:
    """`Sketch.solve`, with the sets behind the result. The seed is the sketch's."""
    from uniqcover.stream.passes.answers import sketch_answer

    summary, terms, id_log = finished(sketch), sketch._terms, sketch._id_log  # noqa: SLF001
    with replace(settings, seed=summary.config.seed).shown() as shown:
        return sketch_answer(summary, terms, shown, ids_checked=id_log.complete)


def _table(given: Any) -> Any:
    """A table, or None for True and False, which only say whether the sets bring their own."""
    return None if isinstance(given, bool) else given


def _undeclared(kind: str, digest: str | None) -> InputError:
    cause = f"takes its {kind}s from a table" if digest else f"was made without {kind}s"
    return InputError(f"this sketch {cause}, so update cannot take a {kind}; make it with Sketch(..., {kind}s=True)")


def _check_known(function: str, keywords: dict[str, Any]) -> None:
    if keywords:
        raise TypeError(f"{function}() got an unexpected keyword argument {next(iter(keywords))!r}")
