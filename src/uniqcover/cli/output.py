"""Presenting an answer: the summary or JSON on standard output, and the files that were asked for."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from uniqcover.base.extras import install_command, is_missing
from uniqcover.base.files import atomic_write
from uniqcover.cli.delivery import Copy, deliver
from uniqcover.cli.paths import check_distinct, check_output
from uniqcover.cli.shortfall import shortfall
from uniqcover.cli.summary import summary
from uniqcover.cli.terminal import as_json, remark, say, say_json
from uniqcover.columns import records
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError
from uniqcover.evaluation import Evaluation, cells_of
from uniqcover.io.spreadsheet import csv_bytes
from uniqcover.progress import status_line
from uniqcover.result import Result
from uniqcover.sites import geopackage
from uniqcover.sites.geojson import write_geojson
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import changes, credited, evaluation_of, rescored, words_for

_TABLES, _MAPS = (".csv", ".json"), (".geojson", ".gpkg")
_CURVE = ("k", "value", "upper_bound", "gap", "status", "selected")
"""A target that takes no set has a curve of only this header."""
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object in place of the summary.")]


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
            help="Save the chosen sets as .csv or .json, or sites as .geojson or .gpkg. Repeat for more.",
        ),
    ] = None
    report: Annotated[
        str | None, typer.Option("--report", metavar="FILE", help="Draw the answer on one self-contained .html page.")
    ] = None

    @property
    def saved(self) -> list[str]:
        """The files of --output, each once."""
        return list(dict.fromkeys(self.output or ()))

    @property
    def files(self) -> list[str]:
        """Every file that is to be written."""
        return self.saved if self.report is None else [*self.saved, self.report]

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
        for path in sorted(self.saved, key=lambda path: _suffix(path) in _MAPS):  # The quick ones first.
            copies.append(Copy(path, partial(_save, path, answer, system)))
        copies.append(Copy(None, partial(self._print, answer, heading, system, about)))
        if self.report is not None:
            copies.append(Copy(self.report, partial(_draw, self.report, answer, heading, system, about)))
        deliver(copies)

    def _print(self, answer: Result | Evaluation, heading: str, system: SetSystem | None, about: About) -> None:
        if self.json:
            say_json(_record(answer))
        else:
            say(*summary(answer, heading, system, about.problem), *filter(None, [about.advice]))


def _save(path: str, answer: Result | Evaluation, system: SetSystem | None) -> None:
    with atomic_write(path) as file:
        if _suffix(path) in _MAPS:
            assert isinstance(system, SiteSystem)
            if _suffix(path) == ".geojson":
                write_geojson(file, system, evaluation_of(answer))
            else:
                geopackage.write_geopackage(file, system, answer)
        elif _suffix(path) == ".json":
            file.write(f"{as_json(_record(answer))}\n".encode())
        else:
            file.write(csv_bytes(_rows(answer, system)))


def _rows(answer: Result | Evaluation, system: SetSystem | None) -> Iterator[list[Any]]:
    """A header, then a row for each chosen set, of each alternative if there are any. An empty one gets a blank id."""
    scores = [evaluation_of(answer)]
    others = answer.alternatives if isinstance(answer, Result) else ()
    if system is not None:
        scores += [rescored(answer, system, other) for other in others[1:]]
    names = [column.key for column in cells_of(scores[0])]
    if others:
        names.append("rank")
    if others or credited(answer):
        names += ["total_value", "total_reach", "average_frequency"]
    yield list(names)
    for rank, score in enumerate(scores, 1):
        totals = {"total_value": score.value, "total_reach": score.reach, "average_frequency": score.average_frequency}
        for entry in records(cells_of(score)) or ([{}] if others else []):
            row = entry | totals | {"rank": rank}
            yield [row.get(name) for name in names]


def _save_curve(path: str, result: Result) -> None:
    """The sets of each limit are one cell, which holds a JSON list. So are any channels."""
    encode = json.JSONEncoder(default=str, ensure_ascii=False).encode
    keys = [*_CURVE, "channels"] if result.evaluation.channels else list(_CURVE)
    points = ([point[key] for key in keys] for point in result.to_dict().get("sweep", ()))
    rows = [[encode(cell) if isinstance(cell, list) else cell for cell in point] for point in points]
    with atomic_write(path) as file:
        file.write(csv_bytes([keys, *rows]))


def _suffix(path: str) -> str:
    return Path(path).suffix.lower()


def _record(answer: Result | Evaluation) -> dict[str, Any]:
    """The answer as JSON has it. A site also has its name, position and radius."""
    record = answer.to_dict()
    rows = records(cells_of(evaluation_of(answer)))
    record["sets"] = [row | entry for row, entry in zip(rows, record["sets"], strict=True)]
    if isinstance(answer, Result) and answer.baseline is not None:
        record |= dict(zip(("kept", "added", "closed"), changes(answer), strict=True))
    return record


def _draw(path: str, answer: Result | Evaluation, heading: str, system: SetSystem | None, about: About) -> None:
    with status_line(f"Drawing {path}"):
        from uniqcover.report import write_report

        title = ": ".join(filter(None, (os.path.basename(about.file or "").strip("-"), about.limits)))
        notes = {"Input": heading}
        noun = words_for(system, answer).noun
        if isinstance(answer, Result) and about.problem and (reason := shortfall(answer, about.problem, noun)):
            notes["Why not more"] = reason
        write_report(path, answer, system, title=title, included=about.included, notes=notes, base_map=about.base_map)
    remark(f"Wrote {path}")
