"""``uniqcover merge``."""

from dataclasses import dataclass
from typing import Annotated

import typer

from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.solving import RefusedOptions
from uniqcover.cli.streaming import PoolOptions, config_in_words, held_line
from uniqcover.errors import InputError
from uniqcover.io.source.opening import matches
from uniqcover.progress import progress_line
from uniqcover.stream.options import refuse_sketched

Sketches = Annotated[
    list[str], typer.Argument(metavar="SKETCH...", show_default=False, help="Files made by `uniqcover sketch`.")
]
Save = Annotated[str | None, typer.Option("--save", metavar="FILE", help="Save the merged sketch too.")]


@dataclass(frozen=True)
class SketchedOptions:
    """What the sketches were made with, declared so that it is refused with the reason and not as unknown flags."""

    k: Annotated[str | None, typer.Option("-k", hidden=True)] = None
    budget: Annotated[str | None, typer.Option("--budget", hidden=True)] = None
    weights: Annotated[str | None, typer.Option("--weights", hidden=True)] = None
    weight_column: Annotated[str | None, typer.Option("--weight-column", hidden=True)] = None
    costs: Annotated[str | None, typer.Option("--costs", hidden=True)] = None
    cost_column: Annotated[str | None, typer.Option("--cost-column", hidden=True)] = None
    overlap_credit: Annotated[str | None, typer.Option("--overlap-credit", hidden=True)] = None
    groups: Annotated[str | None, typer.Option("--groups", hidden=True)] = None
    group_column: Annotated[str | None, typer.Option("--group-column", hidden=True)] = None
    group_limit: Annotated[str | None, typer.Option("--group-limit", hidden=True)] = None
    include: Annotated[str | None, typer.Option("--include", hidden=True)] = None
    exclude: Annotated[str | None, typer.Option("--exclude", hidden=True)] = None
    file_costs: Annotated[bool, typer.Option("--file-costs", hidden=True)] = False


def merge(
    sketches: Sketches,
    solving: PoolOptions,
    out: OutputOptions,
    rules: RefusedOptions,
    sketched: SketchedOptions,
    save: Save = None,
) -> None:
    """Combine sketches, and solve them as one stream.

    The limits, weights, costs and rules are those that the sketches were made with. A single sketch is solved as it is.
    """
    from uniqcover.stream.data.terms import CostsAndGroups
    from uniqcover.stream.passes.answers import sketch_answer
    from uniqcover.stream.sketches import storage
    from uniqcover.stream.sketches.merging import merged

    refuse_sketched(vars(rules) | vars(sketched))
    solving.settings()
    paths = [path for pattern in sketches for path in matches(pattern)]
    out.check(paths)
    if save is not None:
        check_output(save, paths)
        check_distinct([save, *out.files])
    summary = storage.load(paths[0]).finished()
    for path in paths[1:]:
        other = storage.load(path)
        try:
            summary = merged(summary, other.finished()).finished()
        except InputError as error:
            rest = " and the rest" if len(paths) > 2 else ""
            raise InputError(f"cannot merge {path} with {paths[0]}{rest}: {error.marked}") from None
    if save is not None:
        storage.save(summary, save)
    with progress_line() as progress:
        settings = solving.settings(summary.config.seed, progress)
        result, solution = sketch_answer(summary, CostsAndGroups(), settings, ids_checked=False)
    about = About(limits=config_in_words(summary.config), advice=solving.advice(result, summary, saved=True))
    out.present(result, held_line(summary), solution.system(summary.pool.weights) if out.report else None, about)
