"""``uniqcover stream``."""

import os
from typing import Annotated

import typer

from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.reading import ReadOptions
from uniqcover.cli.solving import RefusedOptions
from uniqcover.cli.streaming import (
    InputFiles,
    PoolOptions,
    SketchOptions,
    chance_line,
    config_in_words,
    held_line,
    telling_of_ctrl_c,
)

Passes = Annotated[
    int, typer.Option("--passes", metavar="N", help="Read up to N times, for a better answer and a tighter bound.")
]


def stream(
    files: InputFiles,
    options: SketchOptions,
    solving: PoolOptions,
    reading: ReadOptions,
    out: OutputOptions,
    rules: RefusedOptions,
    passes: Passes = 1,
) -> None:
    """Choose sets from input of any size, in fixed memory.

    The upper bound holds for the whole stream, also for the sets that were not held. The rules of `solve` that
    are not listed here, such as --disjoint and --top, need all sets in memory.
    """
    run = options.run(files, reading, rules)
    out.check(options.inputs(files))
    with telling_of_ctrl_c(run, "there is no answer"):
        result = run.solve(passes, run.settings(**vars(solving), progress=True))
    assert run.summary is not None and run.solution is not None
    heading = "\n".join([run.description, held_line(run.summary, run.passes), *chance_line(result)])
    piped = any(
        file == "-" or (os.path.exists(file) and not os.path.isfile(file) and not os.path.isdir(file)) for file in files
    )
    advice = solving.advice(result, run.summary, more_passes=not piped and run.passes >= passes)
    about = About(files[0] if len(files) == 1 else None, config_in_words(run.config), advice=advice)
    out.present(result, heading, run.solution.system(run.summary.pool.weights) if out.report else None, about)
