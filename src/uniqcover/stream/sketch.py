"""`Sketch`: a summary of a stream that grows set by set, merges with others, and is saved and solved at any time."""

import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

from uniqcover.base.phrases import counted
from uniqcover.errors import InputError, quoted
from uniqcover.result import Progress, Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.data.config import LINE_BITS, SketchConfig
from uniqcover.stream.run import refuse_rules, with_weights

if TYPE_CHECKING:
    from uniqcover.stream.input.objects import BatchBuilder
    from uniqcover.stream.sketches.summary import Summary


class Sketch:
    """Summarises any number of sets in fixed memory, so that up to ``k`` of them can be chosen later.

    The arguments are those of `solve_stream`, and the rules of `solve` are refused. Sketches merge when all the
    arguments are equal. One sketch must not be used by two threads at once.

    >>> east, west = Sketch(2), Sketch(2)
    >>> east.update("a", {1, 2})
    >>> east.update("b", {1, 2, 3})
    >>> west.update("c", {3, 4, 5})
    >>> result = east.merge(west).solve()
    >>> result.selected, result.value, result.upper_bound
    (['a', 'c'], 5, 5)
    """

    def __init__(
        self,
        k: int,
        *,
        method: str = "auto",
        epsilon: float = 0.1,
        max_frequency: int | None = None,
        memory: int | str | None = None,
        keep: int | None = None,
        weights: Any = None,
        include: Iterable[Hashable] = (),
        exclude: Iterable[Hashable] = (),
        seed: int = 0,
        **refused: Any,
    ) -> None:
        from uniqcover.stream.sketches.summary import Summary

        _refuse("Sketch", refused)
        limits: dict[str, Any] = {"max_frequency": max_frequency, "memory": memory, "keep": keep}
        config = SketchConfig.checked(
            k, method=method, epsilon=epsilon, seed=seed, include=include, exclude=exclude, **limits
        )
        self._begin(Summary(*with_weights(config, weights)))

    def _begin(self, summary: "Summary") -> None:
        from uniqcover.stream.sketches.id_log import IdLog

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

    def update(self, id: Hashable, elements: Iterable[Hashable]) -> None:
        """Add one whole set. A set that is refused for its id or its elements leaves the sketch as it was."""
        self._check_sound()
        summary = self._summary
        if self._builder is None:
            self._builder = self._new_builder()
        if len(summary.ids.index) and summary.ids.has(id, summary.config.seed):
            raise InputError(f"the id {quoted(id)} has come before; give each set once, with all of its elements")
        self._builder.add(id, elements)
        if self._builder.full:
            self._flush()

    def merge(self, other: "Sketch") -> Self:
        """Add the sets that ``other`` has seen, and return this sketch. After a refusal both are as they were."""
        if not isinstance(other, Sketch):
            raise InputError(f"a sketch merges with a Sketch, not with {quoted(other)}; open a file with Sketch.load")
        self._begin(self._finished().merged(other._finished()))  # noqa: SLF001
        return self

    def solve(
        self,
        *,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        progress: Callable[[Progress], object] | None = None,
        **refused: Any,
    ) -> Result:
        """Choose among the sets held, with a bound for all sets seen. The sketch can go on afterwards.

        If Ctrl-C cut short the reading of any shard, the result is ``partial`` and has no bound.
        """
        from uniqcover.stream.passes.partial import partial_result, partial_settings
        from uniqcover.stream.passes.solution import solve_sketch

        _refuse("Sketch.solve", refused)
        seed = self._summary.config.seed
        settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
        summary = self._finished()
        result, _ = solve_sketch(summary, partial_settings(settings, summary), ids_checked=self._id_log.complete)
        return partial_result(result, summary)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the sketch, atomically, in a format that later versions read on any machine."""
        from uniqcover.stream.sketches import storage

        storage.save(self._finished(), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str], *, weights: Any = None) -> Self:
        """Read a saved sketch. It merges and solves as it is, but to `update` a weighted one give its weights again."""
        from uniqcover.stream.sketches import storage

        summary = storage.load(path)
        if weights is not None:
            config, table = with_weights(replace(summary.config, weights=None), weights)
            if config != summary.config and any(shard.name for shard in summary.shards.values()):
                config, table = with_weights(config, weights, folded=True)
            if config != summary.config:
                raise InputError(f"these are not the weights with which {os.fsdecode(path)} was made")
            summary.pool.weights = table
        sketch: Self = cls.__new__(cls)
        sketch._begin(summary)
        return sketch

    def __repr__(self) -> str:
        config = self._summary.config
        return f"<Sketch: k={config.k}, {config.method}, {counted(self.n_sets, 'set')} seen>"

    def _new_builder(self) -> "BatchBuilder":
        from uniqcover.stream.input.objects import BatchBuilder

        summary = self._summary
        if summary.pool.weights.digest != summary.config.weights:
            raise InputError("a file holds only the weights of its own elements; use Sketch.load(path, weights=...)")
        return BatchBuilder(summary.config.seed, len(summary.shards) << LINE_BITS)

    def _flush(self) -> None:
        from uniqcover.stream.sketches.summary import Shard

        self._check_sound()
        if self._builder:
            self._sound = False
            batch = self._builder.emptied()
            self._summary.shards.setdefault(int(batch.positions[0]) >> LINE_BITS, Shard(""))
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


def _refuse(function: str, keywords: dict[str, Any]) -> None:
    for name in refuse_rules(keywords):
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
