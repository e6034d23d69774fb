"""The generated parts of the manual, as hooks of MkDocs.

The home page is the README. A comment ``<!-- generated: NAME -->``, which plain Markdown hides, becomes that reference.
"""

import importlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, Files
from typer.main import get_command
from typer.testing import CliRunner

from uniqcover.cli.app import app

ROOT = Path(__file__).parents[1]
MODULES = ("uniqcover", "uniqcover.approx", "uniqcover.generators", "uniqcover.report")


def on_files(files: Files, config: Any) -> Files:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    files.append(File.generated(config, "index.md", content=readme.replace("](docs/", "](")))
    files.append(File.generated(config, "LICENSE", abs_src_path=str(ROOT / "LICENSE")))
    return files


def on_page_markdown(markdown: str, **_: Any) -> str:
    parts = {"commands": lambda: commands(get_command(app)), "python": python}
    return re.sub(r"<!-- generated: (\w+) -->", lambda found: "\n\n".join(parts[found[1]]()), markdown)


def commands(group: Any, *path: str) -> Iterator[str]:
    """The help of each command, as the shell shows it."""
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, *path, name)
            continue
        shown = CliRunner().invoke(app, [*path, name, "--help"], prog_name="uniqcover", terminal_width=100)
        if shown.exit_code:
            raise RuntimeError(f"the help of {name} failed: {shown.output}") from shown.exception
        yield f"## {' '.join([*path, name])}\n\n```text\n{shown.output}```"


def python() -> Iterator[str]:
    """A directive of mkdocstrings for each public name."""
    for module in MODULES:
        yield f"::: {module}\n    options: {{members: false, heading_level: 2}}"
        for name in getattr(importlib.import_module(module), "__all__", ()):
            if f"{module}.{name}" not in MODULES:
                yield f"::: {module}.{name}"
