"""The cells of an xlsx sheet that hold no value: errors and uncalculated formulas. Its parser gives them as empty."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from uniqcover.errors import InputError, quoted
from uniqcover.io.source.input import CHUNK_SIZE

_SUSPECT = re.compile(rb"""[<:]f[\s/>]|["']e["']""")
_REFERENCE = re.compile(r"([A-Z]+)([0-9]+)")


class Fault(NamedTuple):
    """A cell by its row and column from 0, with its error, or None for a formula without a value."""

    row: int
    column: int
    error: str | None

    @property
    def text(self) -> str:
        """The fault in words."""
        what = "a formula that was never calculated" if self.error is None else f"the error {quoted(self.error, 20)}"
        return f"cell {cell_name(self.row, self.column)} holds {what}"

    def refusal(self, name: str, title: str) -> InputError:
        cure = "open the workbook in a spreadsheet and save it" if self.error is None else "correct or clear it"
        return InputError(f"{name}, sheet {quoted(title, 40)}: {self.text}; {cure}")


def faults_of(archive: zipfile.ZipFile, title: str) -> list[Fault]:
    """The faults on one sheet, row by row."""
    path = next(member for member in archive.namelist() if member.lower().endswith("workbook.xml"))
    book = ElementTree.fromstring(archive.read(path))
    part = _part_of(archive, path, book, title)
    if not _may_have_faults(archive, part):
        return []
    faults, zeros, calculated = [], [], False
    for row, column, cell in _cells(archive, part):
        value, kind = cell.findtext("{*}v"), cell.get("t")
        if kind == "e":
            faults.append(Fault(row, column, value or "#"))
        elif cell.find("{*}f") is None or kind == "inlineStr":
            continue
        elif value is None or (not value and kind != "str"):  # A formula may well give empty text.
            faults.append(Fault(row, column, None))
        elif value == "0":
            zeros.append(Fault(row, column, None))
        else:
            calculated = True
    # Libraries such as XlsxWriter store 0 for every formula, and ask the spreadsheet to calculate when it opens them.
    due = any(setting.get("fullCalcOnLoad") in ("1", "true") for setting in book.iterfind("{*}calcPr"))
    return sorted(faults + zeros, key=lambda fault: fault[:2]) if due and not calculated else faults


def _part_of(archive: zipfile.ZipFile, path: str, book: ElementTree.Element, title: str) -> str:
    """The name in the archive of a sheet's XML."""
    members = {member.lower().replace("\\", "/"): member for member in archive.namelist()}
    folder, file = posixpath.split(path.lower().replace("\\", "/"))
    sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == title)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read(members[posixpath.join(folder, "_rels", f"{file}.rels")]))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link).lower()
    return members.get(posixpath.normpath(posixpath.join(folder, target)).lstrip("/")) or members[target]


def _may_have_faults(archive: zipfile.ZipFile, part: str) -> bool:
    """Most sheets have neither formulas nor errors, and a search is far quicker than parsing."""
    tail = b""
    with archive.open(part) as file:
        while chunk := file.read(CHUNK_SIZE):
            if _SUSPECT.search(tail + chunk):
                return True
            tail = chunk[-2:]
    return False


def _cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Each cell with its row and column. One that does not give its place follows the one before."""
    row = -1
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element.iterfind("{*}c"):
                place = _REFERENCE.fullmatch(cell.get("r", "").upper())
                column = column_number(place[1]) - 1 if place else column + 1
                yield int(place[2]) - 1 if place else row, column, cell
            element.clear()


def column_number(letters: str) -> int:
    """The number of a column from 1.

    >>> column_number("AB"), _letters(27)
    (28, 'AB')
    """
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def cell_name(row: int, column: int) -> str:
    """What a spreadsheet calls the cell at a row and a column from 0."""
    return f"{_letters(column)}{row + 1}"


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
