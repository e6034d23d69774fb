"""Presenting an answer: the summary or JSON on standard output, and the files that were asked for."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from uniqcover.base.extras import install_command, is_missing
from uniqcover.base.files import atomic_write
from uniqcover.cli.delivery import Copy, deliver
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.records import curve_rows, record_of, set_rows
from uniqcover.cli.sheets import sheets
from uniqcover.cli.shortfall import shortfall
from uniqcover.cli.summary import summary
from uniqcover.cli.terminal import as_json, remark, say, say_json
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.elements import element_rows
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation
from uniqcover.io.spreadsheet import csv_bytes
from uniqcover.io.xlsx import xlsx_bytes
from uniqcover.progress import status_line
from uniqcover.result import Result
from uniqcover.sites import geopackage
from uniqcover.sites.geojson import write_geojson
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import evaluation_of, words_for

_TABLES, _MAPS = (".csv", ".json", ".xlsx"), (".geojson", ".gpkg")
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]
_STREAMING = ("stream", "merge")
"""The commands that never hold the elements."""


def _unless_streaming(context: typer.Context, path: str | None) -> str | None:
    if path is not None and context.command.name in _STREAMING:
        raise InputError(
            "--elements-output needs all elements in memory, and a stream does not hold them; "
            "use `uniqcover solve`, or give the chosen sets to `uniqcover evaluate`"
        )
    return path


@dataclass(frozen=True)
class About:
    """What the summary and the report say of the run besides its answer."""

    file: str | None = None
    limits: str | None = None
    included: Sequence[str] = ()
    problem: Problem | None = None
    advice: str = ""
    """How to ask for more, for the end of the summary."""
    curve: str | None = None
    """Where a sweep's table is to be saved."""
    base_map: str | None = None

    @property
    def title(self) -> str:
        return ": ".join(filter(None, (os.path.basename(self.file or "").strip("-"), self.limits)))


@dataclass(frozen=True)
class OutputOptions:
    """Where the answer goes."""

    json: Json = False
    output: Annotated[
        list[str] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Save the answer as .csv, .json or .xlsx, or sites as .geojson or .gpkg. Repeat for more.",
        ),
    ] = None
    report: Annotated[
        str | None, typer.Option("--report", metavar="FILE", help="Draw the answer on one self-contained .html page.")
    ] = None
    elements_output: Annotated[
        str | None,
        typer.Option(
            "--elements-output",
            metavar="FILE",
            callback=_unless_streaming,
            help="Save a row for each element or client as .csv. Not for streams.",
        ),
    ] = None

    @property
    def saved(self) -> list[str]:
        """The files of --output, each once."""
        return list(dict.fromkeys(self.output or ()))

    @property
    def files(self) -> list[str]:
        """Every file that is to be written."""
        return [*self.saved, *(path for path in (self.elements_output, self.report) if path is not None)]

    @property
    def geojson(self) -> bool:
        """Whether an output is to be GeoJSON."""
        return ".geojson" in map(_suffix, self.saved)

    @property
    def geopackage(self) -> bool:
        return ".gpkg" in map(_suffix, self.saved)

    def check(self, inputs: Iterable[str], *, geographic: bool = False) -> None:
        """Refuse a path that would lose the answer or an input. Call this before the work."""
        inputs = list(inputs)
        check_distinct(self.files)
        *endings, last = (*_TABLES, *_MAPS) if geographic else _TABLES
        for path in self.saved:
            check_output(path, inputs)
            if _suffix(path) not in (*endings, last):
                raise InputError(f"cannot tell what to write to {path}; end the name in {', '.join(endings)} or {last}")
        if self.elements_output is not None:
            check_output(self.elements_output, inputs)
            if _suffix(self.elements_output) != ".csv":
                raise InputError(f"--elements-output {self.elements_output} is a table; end the name in .csv")
        if self.geopackage:
            geopackage.check_libraries()
        if self.report is not None:
            check_output(self.report, inputs)
            if _suffix(self.report) not in (".html", ".htm"):
                raise InputError(f"the report {self.report} is a web page; end the name in .html")
            if missing := [name for name in ("jinja2", "matplotlib") if is_missing(name)]:
                raise InputError(f"--report needs {' and '.join(missing)}; run: {install_command(missing[0])}")

    def present(
        self, answer: Result | Evaluation, heading: str, system: SetSystem | None = None, about: About | None = None
    ) -> None:
        """Save and print ``answer``. ``heading`` says how the input was read.

        ``system`` holds at least the chosen sets. A report needs it to tell which of them collide.
        """
        about = about or About()
        copies = []
        if about.curve is not None and isinstance(answer, Result):
            copies.append(Copy(about.curve, partial(_save_curve, about.curve, answer)))
        for path in sorted(self.saved, key=lambda path: _suffix(path) in (".xlsx", *_MAPS)):  # The quick ones first.
            copies.append(Copy(path, partial(_save, path, answer, heading, system, about)))
        copies.append(Copy(None, partial(self._print, answer, heading, system, about)))
        if self.elements_output is not None:
            assert system is not None
            copies.append(Copy(self.elements_output, partial(_save_elements, self.elements_output, answer, system)))
        if self.report is not None:
            copies.append(Copy(self.report, partial(_draw, self.report, answer, heading, system, about)))
        deliver(copies)

    def _print(self, answer: Result | Evaluation, heading: str, system: SetSystem | None, about: About) -> None:
        if self.json:
            say_json(record_of(answer))
        else:
            say(*summary(answer, heading, system, about.problem), *filter(None, [about.advice]))


def _save(path: str, answer: Result | Evaluation, heading: str, system: SetSystem | None, about: About) -> None:
    with atomic_write(path) as file:
        if _suffix(path) in _MAPS:
            assert isinstance(system, SiteSystem)
            if _suffix(path) == ".geojson":
                write_geojson(file, system, evaluation_of(answer))
            else:
                geopackage.write_geopackage(file, system, answer)
        elif _suffix(path) == ".xlsx":
            file.write(xlsx_bytes(sheets(answer, system, about.title, _notes(answer, heading, system, about))))
        elif _suffix(path) == ".json":
            file.write(f"{as_json(record_of(answer))}\n".encode())
        else:
            file.write(csv_bytes(set_rows(answer, system)))


def _save_curve(path: str, result: Result) -> None:
    with atomic_write(path) as file:
        file.write(csv_bytes(curve_rows(result)))


def _save_elements(path: str, answer: Result | Evaluation, system: SetSystem) -> None:
    with status_line(f"Writing {path}"), atomic_write(path) as file:
        file.write(csv_bytes(element_rows(system, answer)))


def _draw(path: str, answer: Result | Evaluation, heading: str, system: SetSystem | None, about: About) -> None:
    with status_line(f"Drawing {path}"):
        from uniqcover.report import write_report

        title, notes = about.title, _notes(answer, heading, system, about)
        write_report(path, answer, system, title=title, included=about.included, notes=notes, base_map=about.base_map)
    remark(f"Wrote {path}")


def _notes(answer: Result | Evaluation, heading: str, system: SetSystem | None, about: About) -> dict[str, str]:
    """What the report and the workbook say of the run, by topic."""
    notes, noun = {"Input": heading}, words_for(system, answer).noun
    if isinstance(answer, Result) and about.problem and (reason := shortfall(answer, about.problem, noun)):
        notes["Why not more"] = reason
    return notes


def _suffix(path: str) -> str:
    return Path(path).suffix.lower()
