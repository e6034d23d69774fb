"""`solve_stream`: where a source, the options and the passes are put together."""

import inspect
import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from uniqcover.base.checks import whole_number
from uniqcover.core.objective import UNIQUE, Objective
from uniqcover.core.problem import Problem
from uniqcover.errors import InputError, Option
from uniqcover.instance import Instance, unwrapped
from uniqcover.io.objects.conversion import is_frame
from uniqcover.io.options import ATTRIBUTE_FLAGS, Options
from uniqcover.result import Progress, Result
from uniqcover.solver.settings import Settings
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.input import interrupts

if TYPE_CHECKING:
    from uniqcover.stream.data.weights import Weights
    from uniqcover.stream.passes.solution import StreamSolution
    from uniqcover.stream.passes.source import ReadProgress
    from uniqcover.stream.sketches.summary import Summary

_RULES = {
    "group_column",
    *(name for name, part in inspect.signature(Problem.checked).parameters.items() if part.kind is part.KEYWORD_ONLY),
}
"""The options that take a problem beyond the one that a stream's sketches and bounds hold for."""


def solve_stream(
    source: Any,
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
    passes: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
    time_limit: float | None = None,
    gap: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **reading: Any,
) -> Result:
    """Choose at most ``k`` sets of a stream in fixed memory. The bound holds for all sets, held or not.

    Ctrl-C returns the best answer so far. In the first pass that answer is ``partial``: it covers only the sets read,
    and has no bound. Before any set is read, Ctrl-C raises `KeyboardInterrupt`.

    Args:
        source: A path, URL or glob, "-" for standard input, or a list of those; a mapping, an `Instance`, or any
            iterable or Dask bag of ``(id, elements)``; or a pandas, Polars, Arrow or Dask table, in any order of rows.
        k: The most sets to choose, included ones among them.
        method: "auto" holds a mixed pool of sets; "top-sets" and "sieve" are the published algorithms.
        epsilon: The error that a guarantee may make.
        max_frequency: The most sets that hold one element. With it, "top-sets" guarantees ``1 - epsilon``.
        memory: The limit on each worker's sketch, in bytes or as text such as "1GB". By default 256MB.
        keep: A limit on the number of sets held, in place of ``memory``. Elements are then never sampled.
        weights: A mapping of element to non-negative number, or the path of a table. What is left out weighs 1.
        include: Ids of sets that must be chosen.
        exclude: Ids of sets that must not be chosen.
        seed: Seeds the hash and every random choice.
        passes: Read up to this often, to improve the answer, tighten the bound and make a sampled value exact.
        workers: How many cores read files. By default up to 8, where the files are large enough.
        scheduler: A Dask client or the address of a scheduler, whose workers then read the files or partitions.
            For a Dask collection the default is the current client, or else Dask's local scheduler.
        time_limit: Seconds for solving the pool after each pass.
        gap: Stop solving the pool within this share of its own bound, and make no further pass within it.
        threads: How many cores solve the pool. By default all, up to 8; or ``workers``, without a ``scheduler``.
        progress: Called with a `Progress` several times a second while the pool is solved.
        reading: Keywords of `read`, such as ``format``, ``set_column`` and ``encoding``. The rules of `solve`,
            from ``overlap_credit`` to ``min_difference``, are refused, and so is ``start``.

    Raises:
        InputError: The input or an option cannot be used, or the method needs more than the limit allows.

    >>> multiples = ((step, range(step, 100, step)) for step in range(2, 50))
    >>> result = solve_stream(multiples, k=2, method="top-sets", keep=10)
    >>> result.selected, result.value
    ([2, 3], 50)
    """
    limits: dict[str, Any] = {"max_frequency": max_frequency, "memory": memory, "keep": keep}
    config = SketchConfig.checked(
        k, method=method, epsilon=epsilon, seed=seed, include=include, exclude=exclude, **limits
    )
    threads = solver_threads(threads, workers, scheduler)
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    return StreamRun(source, config, weights, reading_options(reading), workers, scheduler).solve(passes, settings)


@dataclass
class StreamRun:
    """One reading of a source. Afterwards it can say what was read."""

    source: Any
    config: SketchConfig
    weights: Any
    options: Options
    workers: int | None = None
    scheduler: Any = None
    reading: "ReadProgress | None" = None
    description: str = ""
    passes: int = 0
    summary: "Summary | None" = None
    solution: "StreamSolution | None" = None

    def summarise(self) -> "Summary":
        """Make one pass and solve nothing."""
        with interrupts.watched(), self._opened(1) as stream:
            return self._first_pass(stream, shard=True)[1]

    def solve(self, passes: int, settings: Settings) -> Result:
        from uniqcover.stream.passes.later import refined
        from uniqcover.stream.passes.partial import partial_result

        began = time.perf_counter()
        with interrupts.watched():
            with self._opened(whole_number(passes, "passes", 1)) as stream:
                pass_, summary = self._first_pass(stream, shard=False, again=passes > 1)
                best = refined(_solved(summary, settings, began), summary, stream, pass_, passes, settings, began)
                self.passes, self.solution = stream.passes, best
            return partial_result(best.result(self.config.method, began), summary)

    def _opened(self, passes: int) -> Any:
        from uniqcover.stream.passes.source import open_source

        system = unwrapped(self.source) if isinstance(self.source, Instance) else None
        if system is not None and (system.existing is not None or system.too_near is not None):
            raise InputError("a stream or a sketch cannot honour existing or min_spacing; use solve")
        executor: dict[str, Any] = {"workers": self.workers, "scheduler": self.scheduler}
        return open_source(self.source, method=self.config.method, passes=passes, reading=self.reading, **executor)

    def _first_pass(self, stream: Any, *, shard: bool, again: bool = False) -> tuple[Any, "Summary"]:
        from uniqcover.stream.passes.kinds import Pass

        first, options = stream.files[0], self.options
        tabular = [*options.cell_flags, *(flag for flag in options.column_flags if flag in ATTRIBUTE_FLAGS)]
        for flag in tabular if first.objects is not None and not is_frame(first.objects) else ():
            keyword = Option(flag).keyword.removesuffix("=")
            raise InputError(f"a stream of Python objects cannot honour {keyword}; give it to uniqcover.read instead")
        weights = self.weights
        if weights is None and isinstance(self.source, Instance) and self.source.weights is not None:
            weights = dict(zip(self.source.element_ids, self.source.weights.tolist(), strict=True))
        config, table = with_weights(self.config, weights, self.options, folded=bool(first.name))
        pass_ = Pass(config, table, options, fingerprinted=shard or again)
        result = stream.first(pass_)
        with interrupts.deferred():
            summary = self.summary = result.summary.finished()
            self.description, self.passes = stream.description, 1
            if not stream.ids_checked:
                summary.warn_of_unchecked_ids()
            if summary.weight_column:
                summary.weight_column.report(summary.pool)
            if self.weights is not None and summary.matches is not None:
                summary.matches.report(pass_.weights, summary.universe, shard=shard or summary.partial)
        return pass_, summary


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


def solver_threads(threads: int | None, workers: int | None, scheduler: Any) -> int | None:
    """Whoever limits the cores that read on this machine means to limit those that solve too."""
    return workers if threads is None and scheduler is None and isinstance(workers, int) and workers > 0 else threads


def with_weights(
    config: SketchConfig, weights: Any, options: Options | None = None, *, folded: bool = False
) -> tuple[SketchConfig, "Weights"]:
    """The weights as a table, and the config with their digest. Sets from files need ``folded`` ids."""
    from uniqcover.stream.data.weights import Weights

    options = options or Options()
    table = Weights.given(weights, config.seed, options.encoding, options.decimal, folded=folded)
    return replace(config, weights=table.digest), table


def refuse_rules(given: dict[str, Any]) -> dict[str, Any]:
    """Refuse the rules of `solve`, unless they only spell out a default, and return the other keywords."""
    if given.get("start") is not None:
        raise InputError(
            "a stream or a sketch cannot honour start, as it may not hold those sets; leave out --start, or use solve, "
            "which holds the sets in memory"
        )
    for name, value in given.items():
        if name in _RULES and not _is_default(name, value):
            raise InputError(
                f"a stream or a sketch cannot honour {name}, as its bound holds for plain unique coverage only; "
                f"leave out --{name.replace('_', '-')}, or use solve, which holds the sets in memory"
            )
    return {name: value for name, value in given.items() if name not in _RULES and name != "start"}


def _is_default(name: str, value: Any) -> bool:
    if name == "overlap_credit":
        return Objective.checked(value) == UNIQUE
    neutral = {"disjoint": False, "min_sets": 0, "min_difference": 1}
    return value is None or (isinstance(value, int) and value == neutral.get(name))


def reading_options(given: dict[str, Any]) -> Options:
    """The keywords of `read`, without those that a stream cannot honour."""
    given = refuse_rules(given)
    for name in sorted(given.keys() - {field.name for field in fields(Options)})[:1]:
        if name in ("costs", "budget"):
            raise InputError(f"a stream takes no {name}; its only limit is k")
        raise TypeError(f"solve_stream() got an unexpected keyword argument {name!r}")
    named = ("set_column", "element_column", "value_column", "sheet")
    given = given | {name: str(given[name]) for name in named if given.get(name) is not None}
    options = Options(**given)
    if options.weight_column is not None:
        raise InputError("a stream cannot take --weight-column; give the weights in a table of their own, --weights")
    if options.cost_column is not None or options.file_costs:
        flag = "--file-costs" if options.file_costs else "--cost-column"
        raise InputError(f"a stream takes no costs, so leave out {flag}; its only limit is k")
    return options
