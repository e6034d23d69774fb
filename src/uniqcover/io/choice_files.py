"""A choice of sets from a file: as the command saves it, or as a plain list of ids."""

import csv
import io
import json
import os
import re
from dataclasses import dataclass
from typing import Any

from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.attributes import channel_named
from uniqcover.io.options import Options
from uniqcover.io.side_tables import SideReader
from uniqcover.io.source.input import Source
from uniqcover.io.spreadsheet import inert
from uniqcover.io.tables.header import SET_NAMES
from uniqcover.io.tables.loading import load_table
from uniqcover.io.tables.table import Table, name_key
from uniqcover.io.tables.workbook import open_sheet

_ID_NAMES = tuple(map(name_key, ("id", *SET_NAMES, "site", "site id", "selected")))
Choice = list[Any] | dict[Any, Any]
"""The ids, or each id with its channel."""
_DELIMITERS = ",;\t"
_PLAIN = (str, int, float)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*["\]0-9-])')
_SEPARATOR = re.compile(r"\s*[,;\t]\s*")


@dataclass(frozen=True)
class ChoiceReader(SideReader):
    """Messages name the option ``keyword``, which gave the file."""

    keyword: str = "start"

    def read(self, path: str | os.PathLike[str]) -> list[Any]:
        """The ids, each once. One that no set has is refused."""
        return self._ids(*self._name_and_choice(path))

    def with_channels(self, path: str | os.PathLike[str]) -> Choice:
        """The same, with their channels if the file has any."""
        return self._checked(*self._name_and_choice(path))

    def in_table(self, table: Table) -> Choice:
        """The same, from a table that has been read."""
        return self._checked(table.name, self._in_rows(table.name, _rows(table)))

    def _checked(self, name: str, choice: Choice) -> Choice:
        ids = self._ids(name, choice)
        if not isinstance(choice, dict):
            return ids
        if len(ids) < len(choice):  # Some set is named twice, as by its id and by its name.
            return {self._ids(name, [label])[0]: channel for label, channel in choice.items()}
        return dict(zip(ids, choice.values(), strict=True))

    def _ids(self, name: str, choice: Choice) -> list[Any]:
        return self.system.set_ids.take(self.system.find(list(choice), f"{option(self.keyword)} {name}"))

    def _name_and_choice(self, path: str | os.PathLike[str]) -> tuple[str, Choice]:
        with Source(path, encoding=self.encoding, whole=True, beside=True) as source:
            name = source.name
            if source.container == "workbook":
                saved = "chosen site" if hasattr(self.system, "geography") else "chosen set"
                sheet = open_sheet(source, Options(header=False), saved)
                if name_key(sheet.title) == name_key(f"{saved}s"):
                    return name, self._in_rows(name, [list(map(_as_saved, row)) for row in sheet.values if row])
            if source.container:
                table = load_table(source, Options(header=source.container == "parquet"))
                return name, self._in_rows(name, _rows(table))
            return name, self._in_text(name, _text(source), source.suffix in (".json", ".geojson"))

    def _in_text(self, name: str, text: str, is_json: bool) -> Choice:
        lines = [line for line in re.split(r"\r\n?|\n", text) if line.strip()]
        if not lines:
            notice(f"{name} is empty, so the start is the empty choice")
        if not lines or (not is_json and all(self._known(line) for line in lines)):
            return [self._id(name, line) for line in lines]
        if is_json or _JSON.match(text):
            return _in_json(name, text)
        if len(lines) == 1 and _id_column(cells := _SEPARATOR.split(lines[0].strip())) is None:
            words = lines[0].split()
            return [self._id(name, cell) for cell in (words if all(map(self._known, words)) else cells) if cell]
        try:
            delimiter = max(_DELIMITERS, key=lines[0].count)
            rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        except csv.Error as error:
            raise InputError(f"{name} cannot be read as CSV: {error}") from None
        rows = [row for row in rows if any(map(str.strip, row))]
        if any(len(row) > 1 for row in rows) and _id_column(rows[0]) is None and self._known(lines[0]):
            return [self._id(name, line) for line in lines]  # A list, in which some id holds a comma.
        return self._in_rows(name, rows)

    def _in_rows(self, name: str, rows: list[list[str]]) -> Choice:
        """The column of ids, of the first choice if the table ranks several."""
        if not rows:
            return []
        place, width = _id_column(rows[0]), len(rows[0])
        if width == 1:
            body = rows[place is not None and not self._known(rows[0][0]) :]
            return [self._id(name, ",".join(row)) for row in body if any(row)]
        if place is None:
            raise InputError(
                f"{name}: cannot tell which column holds the chosen sets; call it id, or list one id on each line"
            )
        keys, ids, channels = list(map(name_key, rows[0])), [], []
        saved = {"alone", "overlap"} <= set(keys)
        for row in rows[1:]:
            if len(row) > width:
                raise InputError(f"{name}: the row {quoted(row)} has more cells than the header")
            # The command's own columns come after those of the user's table, which may have the same names.
            cells = dict(zip(keys, row + [""] * (width - len(row)), strict=True))
            if saved and cells.get("rank", "1").strip() not in ("1", "1.0"):
                continue
            if place < len(row) and row[place]:  # The empty choice is saved with a blank id.
                ids.append(self._id(name, row[place]))
                channel = cells.get("channel", "").strip()
                channels.append(channel_named(channel[1:] if inert(channel[1:]) == channel else channel))
        return _choice(ids, channels)

    def _spellings(self, cell: str) -> list[Any]:
        """The ids that a cell may stand for: itself, and what gets an apostrophe to become it."""
        forms = [cell, cell[1:]] if inert(cell[1:]) == cell else [cell]
        places = self.system.set_ids.positions(forms)
        return self.system.set_ids.take(places[places >= 0])

    def _known(self, cell: str) -> bool:
        return bool(self._spellings(cell) or self._spellings(cell.strip())) or self.is_name(cell.strip())

    def _id(self, name: str, cell: str) -> Any:
        found = self._spellings(cell) or self._spellings(cell := cell.strip())
        if len(found) > 1:
            raise InputError(
                f"{name}: {quoted(cell)} may be the set {quoted(found[0])} or, with the apostrophe that CSV gets for "
                f"spreadsheets, the set {quoted(found[1])}; give the choice as JSON"
            )
        if found or self.is_name(cell):
            return found[0] if found else cell
        place = self.positions([cell])[0]
        label = self.system.set_ids[int(place)] if place >= 0 else cell
        self.system.find([label], f"{option(self.keyword)} {name}")
        return label


def _choice(ids: list[Any], channels: list[Any]) -> Choice:
    names = [name if type(name) in _PLAIN and name != "" else None for name in channels]
    return dict(zip(ids, names, strict=True)) if any(name is not None for name in names) else ids


def _rows(table: Table) -> list[list[str]]:
    columns = [table.text(place).to_pylist() for place in range(len(table.names))]
    rows = list(map(list, zip(*columns, strict=True)))
    return [table.names, *rows] if table.has_header else rows


def _as_saved(cell: Any) -> str:
    """A cell of the command's own workbook, in which spaces at the ends and a leading # belong to an id."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _text(source: Source) -> str:
    """With the line ends as they are, since an id in quotes may hold any."""
    data = b"".join(source.chunks())[source.start :]
    try:
        return data.decode(source.encoding)
    except UnicodeDecodeError:
        raise InputError(f"{source.name} is not valid {source.encoding}; save it as UTF-8") from None


def _id_column(header: list[str]) -> int | None:
    keys = list(map(name_key, header))
    return next((keys.index(name) for name in _ID_NAMES if name in keys), None)


def _in_json(name: str, text: str) -> Choice:
    """An answer's ``selected``, the sites of a GeoJSON plan, or a list."""
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}") from None
    channels: list[Any] = []
    if isinstance(found, dict) and isinstance(found.get("features"), list):
        entries = [feature.get("properties") if isinstance(feature, dict) else None for feature in found["features"]]
        records = [entry if isinstance(entry, dict) else {} for entry in entries]
        sites = [entry for entry in records if entry.get("kind") != "client"]
        found, channels = ([site.get(key) for site in sites] for key in ("id", "channel"))
    elif isinstance(found, dict):
        sets, found = found.get("sets"), found.get("selected")
        if isinstance(found, list) and isinstance(sets, list):  # By id, as ``selected`` may have been edited.
            given = {repr(entry.get("id")): entry.get("channel") for entry in sets if isinstance(entry, dict)}
            channels = [given.get(repr(label)) for label in found]
    if not isinstance(found, list) or not all(type(label) in _PLAIN for label in found):
        raise InputError(
            f"{name} holds no choice; give a list of ids, an object with such a list as 'selected', or GeoJSON whose "
            "sites have the property 'id'"
        )
    return _choice(found, channels)
