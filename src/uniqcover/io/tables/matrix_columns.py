"""Which columns of a matrix hold its data, which one names its rows, and which are neither."""

import re

from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, notice, option
from uniqcover.io.options import Options
from uniqcover.io.tables.answers import is_word, repeats_heading, says_no, tick_values
from uniqcover.io.tables.columns import encode, filled
from uniqcover.io.tables.conditions import holding, places_tested
from uniqcover.io.tables.header import is_id_name, mark_value
from uniqcover.io.tables.row_labels import is_labels, labels_among, labels_beside
from uniqcover.io.tables.selection import items_of, selected_places
from uniqcover.io.tables.table import Table, name_key

_FREE_TEXT = re.compile(r".*(?:_TEXT|(?i:\(please (?:specify|describe|explain)\):?))", re.DOTALL)
"""How Qualtrics and SurveyMonkey name the column for what is typed beside "Other"."""
_LIME_TEXT = re.compile(r"(?is).*\[(?:other|sonstiges|autre|otro|altro|anders|(?:other |[a-z]+[0-9]+)?comment)\]")
"""LimeSurvey's name for it, which a row of a grid may have too."""
_OTHER = re.compile(r"(?is)(?:.*[-_:] ?)?others?(?:\W.*specify\W*|:)?")
"""A name that an option to tick has as often."""
_NO_ITEM = re.compile(
    r"(?is)(?:.*(?: - |\[|[:?] |_))?(?:(?:none|neither)[ _]of[ _](?:the|these|them|those)(?:[ _]\w+){0,2}"
    r"|(?:i )?(?:do not|don\W?t) know|(?:i )?prefer not to (?:say|answer))\W*"
)
_GENE_SYMBOL = re.compile("(hugo|hgnc|gene)symbol")
_GENE_NOTE = re.compile(f"{_GENE_SYMBOL.pattern}|(entrez|ensembl|ncbi)(gene)?(id)?|(gene|locus)id|cytoband")
"""What cBioPortal and GISTIC write before the samples."""
_ENDING = 100
"""Characters at the end of a heading that hold its option."""
_MOST_NAMED = 3
"""Columns that a notice names."""


def is_rated(options: Options) -> bool:
    """Whether the options say which cells count, so that the cells need not be marks."""
    return options.threshold is not None or options.ticks is not None


class MatrixColumns:
    """The part that each column plays, judged by a whole table or by the first part of a stream.

    Attributes:
        labels: The place of the column that names the rows, if one does.
        places: Those of the data.
    """

    def __init__(self, table: Table, options: Options) -> None:
        if options.element_column is not None and (options.set_column is not None or not options.transpose):
            raise InputError(
                f"{table.name}: in a matrix every column is an element; leave out {option('element_column')}"
            )
        self._options = options
        self._notices: list[str] = []
        taken = {keyword: table.column(name, keyword) for keyword, name in options.column_options.items()}
        free = [place for place in range(len(table.names)) if place not in taken.values()]
        self.labels = taken.get("set_column", taken.get("element_column"))
        selected = free if options.columns is None else selected_places(table, options.columns)
        self.places = [place for place in selected if place not in taken.values()]

        typed = [place for place in self.places if self._is_typed(table, place)]
        typed = self._leave_out(table, typed, "holds typed text or nothing")
        self._blank = {place: False for place in typed if not filled(table.text(place)).any()}
        """The columns for typed text that are empty so far, each with whether a later part has marks in it."""
        named = set(map(str.casefold, items_of(options.columns or "")))
        no_items = [at for at in self.places if _is_no_item(table, at) and table.names[at].casefold() not in named]
        self._leave_out(table, no_items, "is no item to offer", f"; to keep it, name it in {option('columns')}")
        if options.columns is None:
            self._find_labels(table)
        elif self.labels is None:
            chosen = set(selected)
            inside = [at for at in self.places if is_id_name(table.names[at]) or _has_names(table, at, self.places)]
            self.labels = labels_beside(table, [*inside, *(place for place in free if place not in chosen)])
        self.places = [place for place in self.places if place != self.labels]

    def _find_labels(self, table: Table) -> None:
        """Find them among all columns, and set aside those that only describe the rows."""
        rated, tested = is_rated(self._options), places_tested(table, self._options.conditions)
        notes = [at for at in self.places if _GENE_NOTE.fullmatch(name_key(table.names[at])) and not _ticked(table, at)]
        places = [place for place in self.places if place not in tested and place not in notes]
        indexed = len(places) > 1 and not table.names[places[0]]
        if indexed and (self.labels is not None or is_labels(table, places[1], True, rated)):
            self.places.remove(places.pop(0))  # An unnamed index beside the real labels.
        if self.labels is None and self.places[:1] != places[:1] and self.places[0] in notes:
            self.labels = min(notes, key=lambda place: not _GENE_SYMBOL.fullmatch(name_key(table.names[place])))
        if self.labels is None:
            self.labels = labels_among(table, places, rated)
        if self.labels is None:
            self.labels = labels_beside(table, [place for place in self.places if place in tested or place in notes])
        self.places = [place for place in self.places if place != self.labels]
        self._leave_out(table, [place for place in notes if place != self.labels], "describes the genes")
        self.places = [place for place in self.places if place not in tested] or self.places

    def _leave_out(self, table: Table, places: list[int], why: str, cure: str = "") -> list[int]:
        """Take columns out of the data unless they are all of it, and give those that were taken out."""
        if not places or len(places) == len(self.places):
            return []
        first, *others = map(table.label, places[:_MOST_NAMED])
        more = f" and {len(places) - _MOST_NAMED:,} more" if len(places) > _MOST_NAMED else ""
        also = f", like {', '.join(others)}{more}" if others else ""
        self._notices.append(f"{table.name}: column {first} {why}, and was left out{also}{cure}")
        left_out = set(places)
        self.places = [place for place in self.places if place not in left_out]
        return places

    def _is_typed(self, table: Table, place: int) -> bool:
        """Whether a column is named for typed answers, and holds those or, where its name is sure, nothing."""
        name, ticks = table.names[place][-_ENDING:], self._options.ticks
        sure, lime = _FREE_TEXT.fullmatch(name), _LIME_TEXT.fullmatch(name)
        if table.titles and not name and place:  # A gap among the options of a question.
            return not filled(table.text(place)).any()
        if not (sure or lime or _OTHER.fullmatch(name)) or (ticks and holding(table, place, ticks).any()):
            return False
        cells = list(Labels(encode(table.text(place))[1]))
        if not any(cells):
            return bool(sure or lime)
        unmarked = [cell for cell in cells if mark_value(cell) is None]
        if sure or (lime and not is_rated(self._options)):
            return bool(unmarked)
        return any(is_word(cell) and not repeats_heading(table, place, cell) for cell in unmarked)

    def check(self, table: Table, last: bool) -> None:
        """Refuse a stream in which a column that was left out as empty turns out to hold marks and nothing else."""
        for place in [place for place in self._blank if filled(table.text(place)).any()]:
            self._blank[place] = True
            if self._is_typed(table, place):
                del self._blank[place]
        if mistaken := [place for place, marked in self._blank.items() if marked and last]:
            raise InputError(
                f"{table.name}: column {table.label(mistaken[0])} was taken for typed text, but holds marks further "
                f"down; rename it, or leave it out of {option('columns')}"
            )

    def report(self) -> None:
        """Give notice of the columns that were left out."""
        for message in self._notices:
            notice(message)


def _is_no_item(table: Table, place: int) -> bool:
    """Whether a column is an option such as "None of the above". Under a short name, its question says so."""
    name = table.names[place][-_ENDING:].casefold()
    if _NO_ITEM.fullmatch(name) or name.endswith("[none]") or (table.titles and name == "none"):
        return True
    title = "".join(table.titles[place : place + 1])[-_ENDING:]
    return " - " in title and _NO_ITEM.fullmatch(title) is not None


def _ticked(table: Table, place: int) -> bool:
    cells = list(Labels(encode(table.text(place))[1]))
    return None not in tick_values(table, place, cells) and not all(map(says_no, cells))


def _has_names(table: Table, place: int, places: list[int]) -> bool:
    """Whether a range of columns begins with the labels."""
    return place == places[0] == 0 and len(table) > 2 and is_labels(table, place, True, rated=True)
