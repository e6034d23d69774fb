"""The list of commands."""

from typing import Annotated

import typer

from uniqcover.base.version import __version__
from uniqcover.cli import convert, evaluate, generate, info, merge, sites, sketch, solve, stream, warm_up
from uniqcover.cli.groups import expanded
from uniqcover.cli.help import GroupedCommand
from uniqcover.cli.terminal import say

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"uniqcover {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Choose sets so that the most elements are covered exactly once, with a proven bound on any other choice."""


_SOLVING = (solve.solve, sites.sites, stream.stream, merge.merge)
_OTHERS = (evaluate.evaluate, info.info, convert.convert)
for _command in (solve.solve, sites.sites, stream.stream, sketch.sketch, merge.merge, *_OTHERS):
    app.command(cls=GroupedCommand)(expanded(_command, solves=_command in _SOLVING))
app.command("warm-up")(warm_up.warm_up)
app.add_typer(generate.commands, name="generate")
