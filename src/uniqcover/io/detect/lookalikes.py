"""Formats that can pass for one another, and the refusal that names them."""

import re
from collections import Counter
from collections.abc import Sequence

from uniqcover.errors import InputError, option
from uniqcover.io.formats.registry import format_named
from uniqcover.io.tables.advice import IF_PAIRS
from uniqcover.io.tables.numbers import is_number

_COINCIDENCE, _LEAST_ROWS = 0.001, 10
"""First cells that never recur are names if that is this unlikely, over this many rows. A higher chance misreads
fewer files with names, and asks about more without."""


def undecided(name: str, why: str, readings: Sequence[str]) -> InputError:
    """The refusal of a file that has several readings: formats, "named" and a format, or "columns"."""
    return InputError("\n  ".join([f"{name} can be read in more than one way: {why}. Give", *map(_advice, readings)]))


def _advice(reading: str) -> str:
    if reading == "columns":
        return IF_PAIRS
    form = format_named(reading.removeprefix("named "))
    if form.name == reading:
        return f"{option('format', form.name)} if {form.hint}"
    unit = "line" if form.splittable else "row"
    return f"{option('format', form.name)} {option('set_column', 1)} if each {unit} is a set's name and its elements"


def two_separators(rows: Sequence[Sequence[str]], mark: str, form: str) -> bool:
    """Whether rows cut at ``mark``, which were about to be read as ``form``, might as well be the other form."""
    if form == "lines":
        return mark in ",;" and 10 * sum(len(row) > 1 for row in rows) > len(rows)
    cells = [cell for row in rows for cell in row if " " in cell]
    if mark == "|":
        return bool(cells)
    return 4 * sum(all(map(is_number, cell.split())) for cell in cells) > len(rows)


def own_column(rows: Sequence[Sequence[str]], place: int) -> bool:
    """Whether the cells at one place look like names or descriptions of the rows, not like their elements."""
    if len(rows) < 2 or any(len(row) <= place or not row[place] for row in rows):
        return False
    cells = [row[place] for row in rows]
    others = Counter(cell for row in rows for cell in row[place + 1 :] if cell)
    if len(set(cells)) < len(cells) or any(cell in others for cell in cells) or not others:
        return False
    if all(cell.endswith(":") or ": " in cell for cell in cells):
        return True
    if not set(map(_kind, cells)) & set(map(_kind, others)):
        return True
    # Elements recur. Ten first cells that never do are something else.
    shared = sum(count for count in others.values() if count > 1) / others.total()
    return (1 - shared) ** len(rows) < _COINCIDENCE and len(rows) >= _LEAST_ROWS


def _kind(cell: str) -> str:
    """The prefix of an id such as "S12", and otherwise only whether it is a number, a capital letter or text."""
    if numbered := re.fullmatch(r"(\D*)\d+", cell):
        return f"{numbered[1]}0"
    return "A" if len(cell) == 1 and cell.isupper() else "a"
