"""The list of commands."""

import copy
from collections.abc import Sequence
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


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """The app with only the command that is asked for, if there is one, since Typer is slow to build them all."""
    asked = [
        command
        for command in app.registered_commands
        if list(arguments[:1]) == [command.name or getattr(command.callback, "__name__", None)]
    ]
    if not asked:
        return app
    narrowed = copy.copy(app)
    narrowed.registered_commands, narrowed.registered_groups = asked, []
    return narrowed
