"""``uniqcover merge``."""

from dataclasses import make_dataclass
from typing import Annotated, Any

import typer

from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.solving import RefusedOptions
from uniqcover.cli.streaming import PoolOptions, config_in_words, held_line
from uniqcover.errors import InputError, for_shell, option
from uniqcover.io.source.opening import matches
from uniqcover.solver.settings import Settings
from uniqcover.stream.options import SKETCHED, refuse_sketched
from uniqcover.stream.sketch import Sketch, answer, finished

Sketches = Annotated[
    list[str], typer.Argument(metavar="SKETCH...", show_default=False, help="Files made by `uniqcover sketch`.")
]
Save = Annotated[str | None, typer.Option("--save", metavar="FILE", help="Save the merged sketch too.")]


def _hidden(name: str) -> tuple[str, Any, Any]:
    kind, default = (bool, False) if name == "file_costs" else (str | None, None)
    return name, Annotated[kind, typer.Option(for_shell(option(name)), hidden=True)], default


SketchedOptions: Any = make_dataclass("SketchedOptions", map(_hidden, (*SKETCHED, "default_weight")), frozen=True)
"""What the sketches were made with, declared so that it is refused with the reason and not as unknown flags."""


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
    refuse_sketched(vars(rules) | vars(sketched))
    settings = Settings.checked(**vars(solving), progress=True)
    paths = [path for pattern in sketches for path in matches(pattern)]
    out.check(paths)
    if save is not None:
        check_output(save, paths)
        check_distinct([save, *out.files])
    merged = Sketch.load(paths[0])
    summary = finished(merged)
    for path in paths[1:]:
        other = Sketch.load(path)
        try:
            summary = finished(merged.merge(other))
        except InputError as error:
            rest = " and the rest" if len(paths) > 2 else ""
            raise InputError(f"cannot merge {path} with {paths[0]}{rest}: {error.marked}") from None
    if save is not None:
        merged.save(save)
    result, solution = answer(merged, settings)
    about = About(limits=config_in_words(summary.config), advice=solving.advice(result, summary, saved=True))
    out.present(result, held_line(summary), solution.system(summary.pool.weights) if out.report else None, about)
