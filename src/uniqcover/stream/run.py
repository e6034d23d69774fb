"""`solve_stream`: where a source, the options and the passes are put together."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from uniqcover.base.checks import whole_number
from uniqcover.base.selection import Selection
from uniqcover.errors import InputError, option
from uniqcover.instance import Instance, unwrapped
from uniqcover.io.attributes import check_one_source
from uniqcover.io.objects.conversion import is_frame
from uniqcover.io.options import Options
from uniqcover.progress import Listener, ProgressLine, in_notebook, on_terminal, status_line
from uniqcover.result import Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.data.config import TABLES, SketchConfig
from uniqcover.stream.input import interrupts
from uniqcover.stream.options import reading_options, refuse_rules, with_tables
from uniqcover.stream.progress import ReadingBar

if TYPE_CHECKING:
    from uniqcover.stream.passes.solution import StreamSolution
    from uniqcover.stream.passes.source import ReadProgress
    from uniqcover.stream.sketches.summary import Summary

_TABULAR = ("weight_column", "cost_column", "group_column", "file_costs")


def solve_stream(
    source: Any,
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
    passes: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Listener = None,
    **reading: Any,
) -> Result:
    """Choose at most ``k`` sets of a stream in fixed memory. The bound holds for all sets, held or not.

    Ctrl-C returns the best answer so far. In the first pass that answer is ``partial``: it covers only the sets read,
    and has no bound. Before any set is read, Ctrl-C raises `KeyboardInterrupt`.

    Args:
        source: A path, URL, glob or folder of Parquet, "-" for standard input, or a list of those; a mapping, an
            `Instance`, or any iterable or Dask bag of ``(id, elements)``; or a pandas, Polars, Arrow or Dask table, in
            any order of rows.
        k: The most sets to choose, included ones among them. It may be left out if there is a ``budget``.
        method: "auto" holds a mixed pool of sets; "top-sets" and "sieve" are the published algorithms, which take
            no budget, overlap credit or groups.
        epsilon: The error that a guarantee may make.
        max_frequency: The most sets that hold one element. With it, "top-sets" guarantees ``1 - epsilon``.
        memory: The limit on each worker's sketch, in bytes or as text such as "1GB". By default 256MB.
        keep: A limit on the number of sets held, in place of ``memory``. Elements are then never sampled.
        weights: A mapping of element to non-negative number, or the path of a table. What is left out weighs 1.
        costs: A mapping of set id to non-negative number, or the path of a table. What is left out costs 1.
        budget: The most that the chosen sets may cost, included ones among them.
        include: The sets that must be chosen, as ids or a `Result`.
        exclude: The sets that must not be chosen, likewise.
        overlap_credit: As for `solve`, but from 0 to 1.
        groups: A mapping of set id to group, or the path of a table. A set that is left out has none.
        group_limit: As for `solve`, but only a group that is named can have a least.
        seed: Seeds the hash and every random choice.
        passes: Read up to this often, to improve the answer, tighten the bound and make a sampled value exact.
        workers: How many cores read files. By default up to 8, where the files are large enough.
        scheduler: A Dask client or the address of a scheduler, whose workers then read the files or partitions.
            For a Dask collection the default is the current client, or else Dask's local scheduler.
        time_limit: Seconds for solving the pool after each pass.
        gap: Stop solving the pool within this share of its own bound, and make no further pass within it.
        threads: How many cores solve the pool. By default all, up to 8; or ``workers``, without a ``scheduler``.
        progress: True draws a live line of the reading and the solving, on a terminal or in a notebook. A function is
            called with a `Progress` several times a second while the pool is solved.
        reading: Keywords of `read`, such as ``format``, ``weight_column`` and ``cost_column``; and ``group_column``.
            The other rules of `solve` are refused, and so are ``start``, ``segments`` and ``default_weight``.

    Raises:
        InputError: The input or an option cannot be used, or the method needs more than the limit allows.

    >>> multiples = ((step, range(step, 100, step)) for step in range(2, 50))
    >>> result = solve_stream(multiples, k=2, method="top-sets", keep=10)
    >>> result.selected, result.value
    ([2, 3], 50)
    """
    run = StreamRun.checked(
        source,
        reading_options(reading),
        k=k,
        method=method,
        epsilon=epsilon,
        max_frequency=max_frequency,
        memory=memory,
        keep=keep,
        weights=weights,
        costs=costs,
        budget=budget,
        include=include,
        exclude=exclude,
        overlap_credit=overlap_credit,
        groups=groups,
        group_limit=group_limit,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    return run.solve(passes, run.settings(time_limit=time_limit, gap=gap, threads=threads, progress=progress))


@dataclass
class StreamRun:
    """One reading of a source. Afterwards it can say what was read."""

    source: Any
    config: SketchConfig
    weights: Any
    options: Options
    workers: int | None = None
    scheduler: Any = None
    costs: Any = None
    groups: Any = None
    reading: "ReadProgress | None" = None
    description: str = ""
    passes: int = 0
    summary: "Summary | None" = None
    solution: "StreamSolution | None" = None

    @classmethod
    def checked(cls, source: Any, options: Options, *, workers: int | None, scheduler: Any, **asked: Any) -> Self:
        """From the keywords of `solve_stream`: the three tables, and those of `SketchConfig.checked`."""
        weights, costs, groups = map(asked.pop, TABLES)
        config = SketchConfig.checked(**asked, grouped=groups is not None or options.group_column is not None)
        check_one_source(options, weights, costs, groups)
        return cls(source, config, weights, options, workers, scheduler, costs, groups)

    def settings(self, *, threads: int | None, **others: Any) -> Settings:
        """Whoever limits the cores that read on this machine means to limit those that solve too."""
        if threads is None and self.scheduler is None and isinstance(self.workers, int) and self.workers > 0:
            threads = self.workers
        return Settings.checked(seed=self.config.seed, threads=threads, **others)

    def summarise(self, *, progress: bool = False) -> "Summary":
        """Make one pass and solve nothing."""
        with self._shown(Settings(draws=progress)), interrupts.watched(), self._opened(1) as stream:
            return self._first_pass(stream, shard=True)[1]

    def solve(self, passes: int, settings: Settings) -> Result:
        with self._shown(settings) as shown:
            return self._solve(passes, shown)

    @contextmanager
    def _shown(self, settings: Settings) -> Iterator[Settings]:
        """As `Settings.shown`, with the reading on the same line."""
        if not settings.draws or not (on_terminal() or in_notebook()):
            yield settings
            return
        with status_line("Reading") as show:
            self.reading = ReadingBar(show)
            yield replace(settings, progress=ProgressLine(show), draws=False)

    def _solve(self, passes: int, settings: Settings) -> Result:
        from uniqcover.stream.input.splits import check_something_read
        from uniqcover.stream.passes.answers import solvable
        from uniqcover.stream.passes.later import refined
        from uniqcover.stream.passes.partial import partial_result

        began = time.perf_counter()
        with interrupts.watched():
            with self._opened(whole_number(passes, option("passes"), 1)) as stream:
                pass_, summary = self._first_pass(stream, shard=False, again=passes > 1)
                check_something_read(stream.files, summary.n_sets)
                with interrupts.deferred():
                    summary = solvable(summary, pass_.terms)
                best = refined(_solved(summary, settings, began), summary, stream, pass_, passes, settings, began)
                self.passes, self.solution = stream.passes, best
            return partial_result(best.result(summary, began), summary)

    def _opened(self, passes: int) -> Any:
        from uniqcover.stream.passes.source import open_source

        if isinstance(self.source, Instance):
            refuse_rules(unwrapped(self.source).premises())
        executor: dict[str, Any] = {"workers": self.workers, "scheduler": self.scheduler}
        return open_source(self.source, method=self.config.method, passes=passes, reading=self.reading, **executor)

    def _first_pass(self, stream: Any, *, shard: bool, again: bool = False) -> tuple[Any, "Summary"]:
        from uniqcover.io.detect.choice import doubt_single_elements
        from uniqcover.stream.passes.kinds import Pass

        first, options = stream.files[0], self.options
        if first.objects is not None and not is_frame(first.objects):
            _refuse_columns(options)
        config, weights, terms = with_tables(
            self.config, *self._amounts(), self.groups, options, folded=bool(first.name)
        )
        pass_ = Pass(config, weights, options, terms=terms, fingerprinted=shard or again)
        result = stream.first(pass_)
        with interrupts.deferred():
            summary = self.summary = result.summary.finished()
            self.description, self.passes = "\n".join(filter(None, [stream.description, stream.example])), 1
            if options.conditions and not (summary.n_sets or summary.partial):
                asked = " and ".join(option("where", str(condition)) for condition in options.conditions)
                raise InputError(stream.unmet or f"{first.name or 'the table'}: no row meets {asked}")
            if not stream.ids_checked:
                summary.warn_of_unchecked_ids()
            if first.objects is None and not (summary.pool.level or summary.partial):
                longest = int(np.diff(summary.pool.held.offsets).max(initial=0))
                doubt_single_elements(first.name, options, summary.n_sets, longest)
            if summary.weight_column:
                summary.weight_column.report(summary.pool)
            if self.weights is not None and summary.matches is not None:
                summary.matches.report(pass_.weights, summary.universe, shard=shard or summary.partial)
            terms.report(summary.usage, summary.n_sets, shard=shard or summary.partial)
        return pass_, summary

    def _amounts(self) -> tuple[Any, Any]:
        """The tables of weights and costs. An `Instance` brings its own, but its costs matter only to a budget."""
        weights, costs, source = self.weights, self.costs, self.source
        if isinstance(source, Instance):
            if weights is None and source.weights is not None:
                weights = dict(zip(source.element_ids, source.weights.tolist(), strict=True))
            if costs is None and source.costs is not None and self.config.budget is not None:
                costs = dict(zip(source.set_ids, source.costs.tolist(), strict=True))
        return weights, costs


def _refuse_columns(options: Options) -> None:
    """Python objects have no cells and no columns."""
    if given := [
        name
        for name in (*options.cell_options, *_TABULAR)
        if getattr(options, name) is not None and getattr(options, name) is not False
    ]:
        cure = "give groups instead" if given[0] == "group_column" else "give it to uniqcover.read instead"
        raise InputError(f"a stream of Python objects cannot honour {given[0]}; {cure}")


def _solved(summary: "Summary", settings: Settings, began: float) -> "StreamSolution":
    """The answer of the first pass. If Ctrl-C has come before the solver had one, it gets a moment to find one."""
    from uniqcover.stream.passes.partial import brief, partial_settings
    from uniqcover.stream.passes.solution import solve_summary

    try:
        if not interrupts.count():
            best = solve_summary(summary, settings, began)
            return replace(best, interrupted=best.interrupted or interrupts.count() > 0)
    except KeyboardInterrupt:
        interrupts.note()
    return replace(solve_summary(summary, brief(partial_settings(settings, summary)), began), interrupted=True)
