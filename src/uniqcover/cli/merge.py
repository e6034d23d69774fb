"""``uniqcover merge``."""

from typing import Annotated

import typer

from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.solving import progress_line
from uniqcover.cli.streaming import PoolOptions, RefusedRules, held_line
from uniqcover.errors import InputError
from uniqcover.io.source.opening import matches

Sketches = Annotated[
    list[str], typer.Argument(metavar="SKETCH...", show_default=False, help="Files made by `uniqcover sketch`.")
]
Save = Annotated[str | None, typer.Option("--save", metavar="FILE", help="Save the merged sketch too.")]
_GroupColumn = Annotated[str | None, typer.Option("--group-column", hidden=True)]


def merge(
    sketches: Sketches,
    solving: PoolOptions,
    out: OutputOptions,
    rules: RefusedRules,
    save: Save = None,
    group_column: _GroupColumn = None,
) -> None:
    """Combine sketches, and solve them as one stream.

    A single sketch is solved as it is.
    """
    from uniqcover.stream.passes.partial import partial_result, partial_settings
    from uniqcover.stream.passes.solution import solve_sketch
    from uniqcover.stream.sketches import storage

    rules.check(group_column)
    solving.settings()
    paths = [path for pattern in sketches for path in matches(pattern)]
    out.check(paths)
    if save is not None:
        check_output(save, paths)
        check_distinct([save, out.output, out.report])
    summary = storage.load(paths[0]).finished()
    for path in paths[1:]:
        other = storage.load(path)
        try:
            summary = summary.merged(other.finished()).finished()
        except InputError as error:
            raise InputError(
                f"cannot merge {path} with {paths[0]}{' and the rest' * (len(paths) > 2)}: {error}"
            ) from None
    if save is not None:
        storage.save(summary, save)
    with progress_line() as progress:
        settings = partial_settings(solving.settings(summary.config.seed, progress), summary)
        result, solution = solve_sketch(summary, settings, ids_checked=False)
    result = partial_result(result, summary)
    about = About(advice=solving.advice(result, summary, saved=True))
    out.present(result, held_line(summary), solution.system(summary.pool.weights) if out.report else None, about)
