"""Presenting an answer: the summary or JSON on standard output, and the file that was asked for."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from uniqcover.cli.paths import check_output
from uniqcover.cli.spreadsheet import csv_bytes
from uniqcover.cli.summary import summary
from uniqcover.cli.terminal import as_json, say, say_json
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation
from uniqcover.files import atomic_write
from uniqcover.result import Result

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]


@dataclass(frozen=True)
class OutputOptions:
    """Where the answer goes."""

    json: Json = False
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="FILE", help="Save the chosen sets as .csv or .json.")
    ] = None

    def check(self, inputs: Iterable[str]) -> None:
        """Refuse a path that would lose the answer or an input. Call this before the work."""
        if self.output is not None:
            check_output(self.output, inputs)
            if Path(self.output).suffix.lower() not in (".csv", ".json"):
                raise InputError(f"cannot tell what to write to {self.output}; end the name in .csv or .json")

    def present(self, answer: Result | Evaluation, heading: str) -> None:
        """Save and print ``answer``. ``heading`` says how the input was read."""
        try:
            if self.output is not None:
                _save(answer, self.output)
        finally:  # A full disk must not cost the user the answer.
            if self.json:
                say_json(answer.to_dict())
            else:
                say(*summary(answer, heading))


def _save(answer: Result | Evaluation, path: str) -> None:
    if Path(path).suffix.lower() == ".json":
        content = f"{as_json(answer.to_dict())}\n".encode()
    else:
        evaluation = answer.evaluation if isinstance(answer, Result) else answer
        names = ["id", "alone", "overlap"] + ["cost"] * (evaluation.cost is not None)
        content = csv_bytes([names, *([getattr(share, name) for name in names] for share in evaluation.sets)])
    with atomic_write(path) as file:
        file.write(content)
