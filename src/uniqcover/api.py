"""The public functions for sets held in memory."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, cast

from uniqcover.answering import run
from uniqcover.base.selection import Selection
from uniqcover.core.channels import Channels
from uniqcover.core.objective import Objective
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.core.segments import Segmentation
from uniqcover.evaluation import Evaluation, channels_in, recount
from uniqcover.explain.answer import explained_score
from uniqcover.instance import Instance, as_system
from uniqcover.io.options import Options
from uniqcover.progress import Listener
from uniqcover.result import Result
from uniqcover.solver.settings import Settings


def solve(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    default_weight: float | None = None,
    costs: Any = None,
    budget: float | None = None,
    include: Selection = (),
    exclude: Selection = (),
    overlap_credit: float | Sequence[float] = 0,
    depth: int = 1,
    target: float | str | None = None,
    minimize: Literal["sets", "cost"] | None = None,
    disjoint: bool = False,
    min_sets: int | None = None,
    groups: Any = None,
    group_limit: Any = None,
    conflicts: Any = None,
    channels: int | Sequence[Any] | None = None,
    fixed_channels: Any = None,
    top: int | None = None,
    min_difference: int | None = None,
    start: Any = None,
    segments: Any = None,
    method: str = "auto",
    epsilon: float | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener = None,
) -> Result:
    """Choose at most ``k`` sets so that the most weight is covered exactly once.

    With neither ``time_limit`` nor ``gap``, the run ends at a proof or after a fixed amount of work, and the same
    input, seed and thread count give the same answer. Ctrl-C returns the best answer so far.

    Args:
        data: An `Instance`, a mapping of id to elements, a sequence of sets (ids are positions from 0), or a
            matrix with a row for each set.
        k: The most sets to choose, included ones among them. None means no limit.
        weights: A non-negative number for each element.
        default_weight: The weight of an element that ``weights`` leaves out, 1 by default. Beside it, ``weights`` may
            be a set of elements, each of which weighs 1.
        costs: A non-negative number for each set id. What is left out costs 1.
        budget: The most that the chosen sets may cost, included ones among them.
        include: The sets that must be chosen: their ids, a boolean mask, or a `Result`.
        exclude: The sets that must not be chosen, in the same forms.
        overlap_credit: The share of its weight that an element earns when covered twice; or the shares for twice,
            three times and so on, the last of which repeats. At most 1, never rising, and possibly negative. 0 is
            unique coverage, and 1 is ordinary maximum coverage.
        depth: An element earns nothing until this many chosen sets hold it, and its weight at exactly so many. The
            credits begin with the next set.
        target: Find the smallest choice that is worth at least this: a number, a share of the total weight such as
            "95%", "all" for the weight that the sets hold, or "today" for the value of the existing sites. ``k``,
            ``budget`` and the rules stay limits. The result has a ``lower_bound`` in place of an upper one.
        minimize: What "smallest" means: "sets" or "cost". By default the cost, if there are costs.
        disjoint: No element may be in two chosen sets.
        min_sets: The fewest sets to choose. With the same ``k``, exactly k.
        groups: A mapping of set id to group. A set that is left out has none.
        group_limit: The most sets from each group, 1 by default. Or a mapping of group to that number or to
            ``(least, most)``; a group that it leaves out is free.
        conflicts: Pairs of set ids that may not both be chosen.
        channels: Each chosen set gets one of these: their number, for the channels 1 to that, or their names. An
            element's sets are counted on each channel apart, and it earns the best of its channels' worths, once.
        fixed_channels: A mapping of set id to channel, for the sets whose channel is given.
        top: Fill the result's ``alternatives`` with this many of the best distinct choices.
        min_difference: Any two of those differ in at least this many sets, counting those of either. 1 by default.
        start: A choice to begin from, as ids, a `Result` or a mapping of id to channel. If it meets the rules, the
            answer is no worse, however soon the run ends. If not, there is a warning, and it is used as far as it fits.
        segments: A mapping of element to the name of its district or segment. The result's ``segments`` then says how
            each fares. It does not bear on the choice.
        method: "auto" searches and proves; "greedy" is the plain baseline. "top-sets", "mcgregor-tench-vu",
            "unique-greedy", "unique-greedy-freq", "unique-greedy-size", "best-of-three", "demaine" and "demaine-size"
            are the published algorithms of `uniqcover.approx`. A method refuses an option that it cannot honour.
        epsilon: The error that "top-sets" or "mcgregor-tench-vu" may make, 0.1 by default. For "unique-greedy-freq"
            and "unique-greedy-size" the default is the paper's choice.
        time_limit: Stop after this many seconds, not counting conversion of the data or compilation.
        gap: Stop once ``(upper_bound - value) / upper_bound`` is at most this. 0 runs to a proof.
        seed: Seeds every random choice.
        threads: How many cores to use. By default all, up to 8.
        progress: True draws a live line on a terminal or in a notebook. A function is called with a `Progress`
            several times a second.

    Raises:
        InputError: The data or an option cannot be used, no choice can meet the rules, or the run ended before it
            found one that does.

    >>> result = solve({"a": {1, 2}, "b": {1, 2, 3}, "c": {3, 4, 5}}, k=2)
    >>> result.selected, result.value, result.upper_bound, result.gap, result.status
    (['a', 'c'], 5, 5, 0.0, 'optimal')
    """
    question = Question.of(
        k=k,
        budget=budget,
        include=include,
        exclude=exclude,
        overlap_credit=overlap_credit,
        depth=depth,
        target=target,
        minimize=minimize,
        disjoint=disjoint,
        min_sets=min_sets,
        groups=groups,
        group_limit=group_limit,
        conflicts=conflicts,
        channels=channels,
        fixed_channels=fixed_channels,
        top=top,
        min_difference=min_difference,
        start=start,
        segments=segments,
        method=method,
        epsilon=epsilon,
    )
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    return run(as_system(data, weights=weights, costs=costs, default_weight=default_weight), question, settings)


def sweep(
    data: Any,
    k: int | None = None,
    *,
    weights: Any = None,
    default_weight: float | None = None,
    costs: Any = None,
    budget: float | None = None,
    include: Selection = (),
    exclude: Selection = (),
    overlap_credit: float | Sequence[float] = 0,
    depth: int = 1,
    target: float | str | None = None,
    minimize: Literal["sets", "cost"] | None = None,
    disjoint: bool = False,
    min_sets: int | None = None,
    groups: Any = None,
    group_limit: Any = None,
    conflicts: Any = None,
    channels: int | Sequence[Any] | None = None,
    fixed_channels: Any = None,
    top: int | None = None,
    min_difference: int | None = None,
    start: Any = None,
    segments: Any = None,
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener = None,
) -> Result:
    """Solve as `solve` does, and fill the result's ``sweep`` with a `SweepPoint` for every limit from 1 to ``k``.

    Neither the values nor the bounds ever decrease. The limits begin at the fewest sets that the rules allow, and
    end at the number of sets if that is less than ``k``. ``time_limit`` covers the whole sweep, ``gap`` and ``top``
    apply to each limit, ``start`` to the highest, and ``progress`` hears of the limit being worked on. The result's own
    ``alternatives`` are those of the highest limit. After Ctrl-C every limit still has an answer and a bound.

    With a ``target``, ``k`` may be left out. The answer is that of `solve`, and the limits end at the first that meets
    the target.

    >>> result = sweep({"a": {1, 2}, "b": {1, 2, 3, 6}, "c": {3, 4, 5}}, k=3)
    >>> [(point.k, point.value, point.upper_bound) for point in result.sweep]
    [(1, 4, 4), (2, 5, 5), (3, 5, 5)]
    """
    question = Question.of(
        k=k,
        budget=budget,
        include=include,
        exclude=exclude,
        overlap_credit=overlap_credit,
        depth=depth,
        target=target,
        minimize=minimize,
        disjoint=disjoint,
        min_sets=min_sets,
        groups=groups,
        group_limit=group_limit,
        conflicts=conflicts,
        channels=channels,
        fixed_channels=fixed_channels,
        top=top,
        min_difference=min_difference,
        start=start,
        segments=segments,
        sweep=True,
    )
    settings = Settings.checked(time_limit=time_limit, gap=gap, seed=seed, threads=threads, progress=progress)
    return run(as_system(data, weights=weights, costs=costs, default_weight=default_weight), question, settings)


def evaluate(
    data: Any,
    selected: Any,
    *,
    weights: Any = None,
    default_weight: float | None = None,
    overlap_credit: float | Sequence[float] = 0,
    depth: int = 1,
    channels: int | Sequence[Any] | None = None,
    fixed_channels: Any = None,
    segments: Any = None,
) -> Evaluation:
    """Score the sets whose ids are ``selected``, or that a result or a boolean mask selects.

    An id named twice counts once. The weights, ``overlap_credit`` and ``depth`` are those of `solve`.
    The sets are on their ``fixed_channels``, or else on the channels that a result gave them. There are no rules
    here, so any other set may stand in as a replacement.

    >>> score = evaluate({"a": {1, 2}, "b": {2, 3}, "c": {4}}, ["a", "b"])
    >>> score.covered_once, score.covered_more_than_once, score.uncovered
    (2, 1, 1)
    """
    system = as_system(data, weights=weights, default_weight=default_weight)
    objective = Objective.checked(overlap_credit, depth)
    if fixed_channels is None and (fixed_channels := channels_in(selected)) is not None and channels is None:
        score = getattr(selected, "evaluation", selected)
        channels = score.channels if isinstance(score, Evaluation) else None
    sets = system.find(selected, "selected")
    plan = Channels.checked(
        system, objective, system.premises() | {"channels": channels, "fixed_channels": fixed_channels}
    )
    chosen, divided = sets if plan is None else plan.as_they_are(sets, "set"), Segmentation.checked(system, segments)
    problem = Problem.without_limits(system, objective, plan)
    return explained_score(problem, recount(system, chosen, objective, plan), chosen, divided)


def read(
    path: Any,
    format: str | None = None,
    *,
    set_column: str | int | None = None,
    element_column: str | int | None = None,
    element_separator: str | None = None,
    columns: str | Iterable[str | int] | None = None,
    threshold: float | str | None = None,
    ticks: str | float | Iterable[str | float] | None = None,
    where: str | Iterable[str] | None = None,
    value_column: str | int | None = None,
    weight_column: str | int | None = None,
    cost_column: str | int | None = None,
    file_costs: bool = False,
    transpose: bool = False,
    sheet: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read sets from a file or a data frame. The instance's ``description`` says how they were read.

    Whatever is not given is found out from the input. Ids in a file are text, and a file without ids numbers its
    sets from 1. Each keyword is also a flag of the command.

    Args:
        path: A path, an fsspec URL or "-" for standard input, compressed or not; or a pandas, Polars or Arrow table.
        format: One of those in docs/formats.md, such as "lines", "baskets", "pairs", "matrix", "gmt" or "edges".
            Parquet files, SPSS files and workbooks hold tables, so theirs is one such as "pairs" or "matrix".
        set_column: The column of set ids, by name or by number from 1.
        element_column: The column of elements, or of lists of elements.
        element_separator: The mark between the elements in one cell, or "space", "newline" or "none".
        columns: The columns that hold the data: names, numbers from 1, ranges such as "2:8" or "Q5_a:Q5_f", or
            patterns such as "Q5_*". Give a list, or one text with commas between them.
        threshold: A cell of a matrix, or a pair's value, is a membership from this number up. As text such as "<=2",
            it is one from that number down. A unit may follow the number.
        ticks: The cell values, words or numbers, that are a membership; every other value is none. Give a list, or one
            text with commas between them. Case does not matter.
        where: Keep only the rows of a table that meet this test, or all of these tests. A test is a column, one of
            = != < <= > >=, and a value, as in "age>=35". "region=north,east" allows any of several values.
        value_column: The column that holds each pair's value. Without ``threshold`` or ``ticks``, it must say
            yes or no.
        weight_column: The column that holds each element's weight.
        cost_column: The column that holds each set's cost.
        file_costs: Use the costs inside an scp, rail, hMETIS or HIF file.
        transpose: Swap sets and elements. Weights and costs go to the elements and sets that result.
        sheet: The sheet of a workbook, by name or by number from 1.
        header: Whether the first row holds column names.
        delimiter: The mark between cells, or "tab" or "space".
        decimal: The decimal mark, "." or ",".
        encoding: The text encoding. A byte-order mark overrules it.

    Raises:
        InputError: The input is missing or malformed, or can be read in more than one way.
    """
    from uniqcover.io.load import load, load_frame
    from uniqcover.io.objects.conversion import is_frame

    options = Options(
        format=format,
        set_column=_name(set_column),
        element_column=_name(element_column),
        element_separator=element_separator,
        columns=cast(Any, columns),
        threshold=cast(Any, threshold),
        ticks=cast(Any, ticks),
        where=cast(Any, where),
        value_column=_name(value_column),
        weight_column=_name(weight_column),
        cost_column=_name(cost_column),
        file_costs=file_costs,
        transpose=transpose,
        sheet=_name(sheet),
        header=header,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
    )
    return Instance(load_frame(path, options) if is_frame(path) else load(path, options))


def _name(name_or_number: str | int | None) -> str | None:
    return None if name_or_number is None else str(name_or_number)
