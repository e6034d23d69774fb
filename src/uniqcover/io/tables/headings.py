"""The several heading rows of a survey export, made into one."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from uniqcover.io.tables.answers import rated_in_words, says_no
from uniqcover.io.tables.header import Record, is_usual_name, mark_value, used_width
from uniqcover.io.tables.numbers import is_number
from uniqcover.io.tables.table import Table, name_key

_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']""")
_QUALTRICS_FIELDS = {"responseid", "startdate", "enddate", "recordeddate"}
_NO_OPTION = {"", "response", "openendedresponse"}
_SINGLE_CHOICE = ("Response", "Open-Ended Response")
_ROWS = 20
"""Rows that show whether the second is a heading."""
_TITLE_ROWS = 5
"""Rows of one cell that may stand above the headings."""


@dataclass
class Headings:
    """A name and a question for each column, and how many rows below the first they took, with any title."""

    names: list[str]
    titles: list[str]
    extra_rows: int
    title_rows: int = 0

    @property
    def remark(self) -> str:
        return f"{self.extra_rows + 1 - self.title_rows} heading rows{' below a title' if self.title_rows else ''}"

    def applied(self, top: Sequence[Record]) -> list[Record]:
        """The first rows of the file under one heading."""
        return [(top[0][0], self.names), *top[1 + self.extra_rows :]]


def find_headings(top: Sequence[Record]) -> Headings | None:
    """The headings of a table that has them on more than one row, as Qualtrics and SurveyMonkey write."""
    for start, (_, cells) in enumerate(top[: _TITLE_ROWS + 1]):
        if found := _headings([cells for _, cells in top[start : start + _ROWS]]):
            return replace(found, extra_rows=found.extra_rows + start, title_rows=start)
        if used_width(cells) > 1:
            break
    return None


def _headings(rows: list[list[str]]) -> Headings | None:
    if len(rows) < 2 or len(rows[0]) < 2 or len(rows[0]) != len(rows[1]):
        return None
    first, second, *body = rows
    for extra, row in enumerate(rows[1:3], 1):
        if any(row) and all(_IMPORT_ID.match(cell) for cell in row if cell):
            return Headings(first, second if extra == 2 else [], extra)
    if _are_questions(first, second, body):
        return Headings(first, second, 1)
    if not _are_options(first, second, body) and not _are_options_without_id(first, second, body):
        return None
    questions = first[:1]
    for cell in first[1:]:
        questions.append(cell or questions[-1])
    names = [own if name_key(below) in _NO_OPTION else below for own, below in zip(first, second, strict=True)]
    counts = Counter(names)
    names = [
        f"{question} - {name}" if counts[name] > 1 and name not in ("", question) else name
        for question, name in zip(questions, names, strict=True)
    ]
    return Headings(names, questions, 1)


def _are_questions(first: list[str], second: list[str], body: list[list[str]]) -> bool:
    """Qualtrics spells out each short name in the second row."""
    for name, cell in zip(first, second, strict=True):
        key = name_key(cell)
        if key in _QUALTRICS_FIELDS and first != second and (key == name_key(name) or re.fullmatch("V[0-9]+", name)):
            return True
    if (
        not all(first[1:])
        or not all(second)
        or any(map(is_number, second))
        or any(len(row) != len(first) for row in body)
    ):
        return False
    asked = [
        [row[place] for row in body if row[place]] for place, cell in enumerate(second) if re.search(r"\?| - ", cell)
    ]
    coded = sum(bool(cells) and all(is_number(c) or mark_value(c) is not None for c in cells) for cells in asked)
    return len(body) > 1 and coded > 1


def _are_options(first: list[str], second: list[str], body: list[list[str]]) -> bool:
    """SurveyMonkey writes a question over its first column only, the options below it, and nothing below the id."""
    if not first[0] or second[0] or not body or not all(row[0] for row in body):
        return False
    under_gaps = [cell for name, cell in zip(first, second, strict=True) if cell and not name]
    if under_gaps and any(first[1:]):
        worded = any(not is_number(cell) and mark_value(cell) is None for cell in under_gaps)
        return worded and len({row[0] for row in body}) == len(body) and _spans(first, second, body)
    return name_key(first[0]) == "respondentid" and any(cell and name_key(cell) in _NO_OPTION for cell in second)


def _are_options_without_id(first: list[str], second: list[str], body: list[list[str]]) -> bool:
    """With no id to go by, it takes answers below the options, or the word that stands under a single choice."""
    under_gaps = [place for place, cell in enumerate(second) if cell and not first[place]]
    if not first[0] or not under_gaps or not body or not _spans(first, second, body):
        return False
    if any(is_number(cell) for cell in first) or any(cell and cell in row for row in [second, *body] for cell in first):
        return False
    if any(name and cell in _SINGLE_CHOICE for name, cell in zip(first, second, strict=True)) and any(first[1:]):
        return True
    columns = {place: {row[place] for row in body} for place, cell in enumerate(second) if _is_option(cell)}
    answered = {
        place for place, cells in columns.items() if set(map(name_key, cells - {""})) == {name_key(second[place])}
    }
    asked = any("?" in cell for cell in first)
    if asked:
        answered |= {
            at for at, cells in columns.items() if all(says_no(c) or mark_value(c) or is_number(c) for c in cells)
        }
        answered |= set(rated_in_words({place: list(cells) for place, cells in columns.items()}))
    elif not any("" in row[: used_width(row)] for row in body):  # A basket closes its gaps.
        return False
    if not any(first[1:]):  # As likely a title, unless the options begin at once and at most one is typed.
        others = [place for place in range(len(first)) if place not in answered and any(row[place] for row in body)]
        if (
            0 in others
            or len(others) > 1
            or is_usual_name(second[0])
            or len({row[0] for row in body} - {""}) == len(body)
        ):
            return False
    return len(answered) > 1 and not answered.isdisjoint(under_gaps)


def _is_option(cell: str) -> bool:
    return not is_number(cell) and mark_value(cell) is None


def _spans(first: list[str], second: list[str], body: list[list[str]]) -> bool:
    """Whether the rows are those of a table whose every column has a heading in one row or the other."""
    even = all(len(row) == len(first) for row in body)
    return even and all(
        first[place] or second[place] or not any(row[place] for row in body) for place in range(len(first))
    )


def under_one_heading(table: Table) -> Table:
    """A data frame that was loaded from such an export holds the other headings as its first rows."""
    if len(table) < 2 or not all(isinstance(column[0].as_py(), str | None) for column in table.columns):
        return table
    columns = [
        [cell if isinstance(cell, str) else "" for cell in column[:_ROWS].to_pylist()] for column in table.columns
    ]
    names = ["" if re.fullmatch("Unnamed: [0-9]+|_duplicated_[0-9]+", name) else name for name in table.names]
    rows = [names, *map(list, zip(*columns, strict=True))]
    # pandas may have made numbers of the ids, which then have a gap at the top.
    for row, cell in zip(rows[1:], table.columns[0][:_ROWS].to_pylist(), strict=True):
        row[0] = "" if cell is None else str(cell)
    found = find_headings(list(enumerate(rows)))
    if found is None:
        return table
    table = table.without_rows(range(found.extra_rows))
    remarks = [*table.remarks, found.remark]
    return replace(table, names=found.names, native_names=found.names, titles=found.titles, remarks=remarks)
