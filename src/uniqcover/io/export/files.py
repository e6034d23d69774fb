"""A programme in the LP format and in free MPS."""

import itertools
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from uniqcover.base.files import atomic_write
from uniqcover.core.problem import Problem
from uniqcover.errors import InputError, notice

if TYPE_CHECKING:
    from uniqcover.io.export.programme import Programme

_TERMS_PER_LINE = 3
"""With the longest names and numbers, one more could pass the 560 characters that CPLEX takes."""
_LINES_PER_WRITE = 10_000
_HUGE = 1e15
"""HiGHS refuses a coefficient from this size up, and solvers take 1e20 for infinity."""


def check_ending(path: str) -> None:
    """Refuse a name that does not tell the format."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(f"cannot tell what to export to {path}; end the name in {' or '.join(_FORMATS)}")


def export(problem: Problem, path: str) -> None:
    """Write the model in the format that the ending of ``path`` names."""
    from uniqcover.io.export.programme import Programme

    check_ending(path)
    programme = Programme.of(problem)
    matrix = programme.matrix()
    if max(np.abs(numbers).max(initial=0) for numbers in (programme.objective, matrix.data)) >= _HUGE:
        notice(f"{path} holds numbers of {_HUGE:g} or more, which other solvers may refuse or round; use larger units")
    lines = _FORMATS[Path(path).suffix.lower()](programme, matrix)
    with atomic_write(path) as file:
        while batch := list(itertools.islice(lines, _LINES_PER_WRITE)):
            file.write("\n".join([*batch, ""]).encode("ascii"))
    if Path(path).suffix.lower() == ".mps" and not programme.minimises:
        notice(
            f"{path} maximises by an OBJSENSE section, but CBC ignores that and minimises, and GLPK refuses it; "
            "for those solvers, export to a name that ends in .lp"
        )


def _lp(programme: "Programme", matrix: Any) -> Iterator[str]:
    def terms(columns: Iterable[int], numbers: Iterable[float]) -> Iterator[str]:
        parts = [f"{_factor(number)} {programme.columns[at]}" for at, number in zip(columns, numbers, strict=True)]
        return (f"  {' '.join(parts[at : at + _TERMS_PER_LINE])}" for at in range(0, len(parts), _TERMS_PER_LINE))

    yield from (f"\\ {comment}" for comment in programme.comments)
    yield from ("Minimize" if programme.minimises else "Maximize", f" {programme.aim}:")
    yield from terms(range(len(programme.columns)), programme.objective.tolist())
    yield "Subject To"
    for name, sense, side, entries in zip(
        programme.rows, programme.senses, programme.sides, _entries(matrix), strict=True
    ):
        *lines, last = terms(*entries)
        yield from (f" {name}:", *lines, f"{last} {sense} {_number(side)}")
    yield "Binary"
    yield from (f" {name}" for name in programme.columns)
    yield "End"


def _mps(programme: "Programme", matrix: Any) -> Iterator[str]:
    letters, rows = {"<=": "L", ">=": "G", "=": "E"}, programme.rows
    yield from (f"* {comment}" for comment in programme.comments)
    direction = () if programme.minimises else ("OBJSENSE", "    MAX")
    yield from ("NAME          uniqcover", *direction, "ROWS", f" N  {programme.aim}")
    yield from (f" {letters[sense]}  {name}" for name, sense in zip(rows, programme.senses, strict=True))
    yield from ("COLUMNS", "    MARKER  'MARKER'  'INTORG'")
    columns = zip(programme.columns, programme.objective.tolist(), _entries(matrix.tocsc()), strict=True)
    for name, worth, (places, numbers) in columns:
        yield f"    {name}  {programme.aim}  {_number(worth)}"
        yield from (f"    {name}  {rows[at]}  {_number(number)}" for at, number in zip(places, numbers, strict=True))
    yield from ("    MARKER  'MARKER'  'INTEND'", "RHS")
    yield from (f"    RHS  {name}  {_number(side)}" for name, side in zip(rows, programme.sides, strict=True) if side)
    yield "BOUNDS"
    yield from (f" BV BOUND  {name}" for name in programme.columns)
    yield "ENDATA"


def _entries(matrix: Any) -> Iterator[tuple[list[int], list[float]]]:
    """The places and the numbers of each compressed row or column."""
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        yield matrix.indices[start:end].tolist(), matrix.data[start:end].tolist()


@lru_cache(maxsize=1024)
def _number(number: float) -> str:
    """The shortest text that reads back as the same float."""
    return repr(number + 0.0).removesuffix(".0")


@lru_cache(maxsize=1024)
def _factor(number: float) -> str:
    sign = "-" if number < 0 else "+"
    return sign if abs(number) == 1 else f"{sign} {_number(abs(number))}"


_FORMATS = {".mps": _mps, ".lp": _lp}
