"""What the page's tables hold. The macro ``table`` of parts.html lays out every one, for screens, phones and paper."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, NamedTuple

from uniqcover import columns
from uniqcover.base.phrases import figure, percent
from uniqcover.columns import ID, Cells, Column, Display
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, channels_in, whole_weight
from uniqcover.report.collisions import Collision
from uniqcover.report.facts import largest_clients, reach_base
from uniqcover.result import Alternative, Result, SweepPoint
from uniqcover.verdict import shown_gap
from uniqcover.wording import NO_SEGMENT, Comparison, counts_reach, coverage, credited, segment_figures
from uniqcover.words import Words

MOST_ROWS = 1000
"""The rows of a table. More make the page larger and harder to read."""
_LONGEST_LINE_UP, _NAMED_OF_LONG = 30, 10
"""The sets of a line-up that is named in full, and those named of a longer one. More make a long sweep's page huge."""
_MOST_ABREAST, _LETTERS_ABREAST = 10, 70
"""The alternatives in one table, and the letters of their columns. More would not fit on paper."""
_LETTERS_ON_PHONE, _LETTERS_OF_NAME = 37, 14
"""The letters in a line of a small phone, and those that a name needs."""
_BAR_PARTS = {"alone": "once", "overlap": "more"}
"""The style of each column that is also a part of a set's bar."""


class LineUp(NamedTuple):
    named: dict[Any, Any]
    """Some sets, each with its channel or None."""
    others: int


@dataclass(frozen=True)
class Field:
    """A column as the page shows it."""

    heading: str
    cells: Sequence[Any]
    kind: Literal["figure", "text", "set", "line-up"] = "figure"
    """The cell of a set is its id or None, and that of a line-up is a `LineUp`. The others are text."""
    key: str = ""
    """The style of its part of the bars, if it has one."""


@dataclass(frozen=True)
class Table:
    """The first field names the rows."""

    fields: list[Field]
    bars: list[dict[str, float]] = field(default_factory=list)
    """For each row, the lengths of its bars by their styles, as shares of the longest possible."""
    left_out: int = 0
    """The rows that there is no room for."""
    opening: dict[str, list[str]] = field(default_factory=dict)
    """Rows of figures that come first, by their headings."""

    @property
    def length(self) -> int:
        return len(self.fields[0].cells)

    @property
    def wide(self) -> bool:
        """Whether a row needs several lines on a phone."""
        letters = 0
        for at, column in enumerate(self.fields):
            if column.kind == "figure":
                texts = [*column.heading.split(), *column.cells, *(row[at - 1] for row in self.opening.values())]
                letters += 2 + max(map(len, texts))
            else:
                letters += _LETTERS_OF_NAME
        return letters > _LETTERS_ON_PHONE


def shares(cells: Cells, system: SetSystem | None, words: Words) -> Table:
    """What each chosen set covers alone and shares."""
    shown, rows = columns.displayed(cells, Display.PAGE, MOST_ROWS)
    fields, ids = _fields(shown, rows, words), [row["id"] for row in rows]
    if nearby := largest_clients(system, ids):
        fields.insert(1, Field("Largest client", [nearby.get(label, "") for label in ids], "text"))
    longest = max((row["alone"] + row["overlap"] for row in rows), default=0) or 1
    bars = [{style: row[key] / longest for key, style in _BAR_PARTS.items()} for row in rows]
    return Table(fields, bars, len(cells[ID]) - len(rows))


def ladder(cells: Cells, score: Evaluation, words: Words) -> Table | None:
    shown, rows = columns.ladder(cells, whole_weight(score), MOST_ROWS)
    return Table(_fields(shown, rows, words), left_out=len(score.sets) - len(rows)) if rows else None


def _fields(shown: list[Column], rows: list[dict[str, Any]], words: Words) -> list[Field]:
    def of(column: Column) -> Field:
        heading, cells = column.title(words), [row[column.key] for row in rows]
        if column is ID or column.key == "replacement":
            return Field(heading.capitalize(), cells, "set")
        return Field(heading, list(map(column.shown, cells)), key=_BAR_PARTS.get(column.key, ""))

    return [of(column) for column in sorted(shown, key=lambda column: column is not ID)]


def segments(score: Evaluation, words: Words) -> Table | None:
    if not (listed := score.segments[:MOST_ROWS]):
        return None
    fields = [Field("Segment", [NO_SEGMENT if segment.name is None else segment.name for segment in listed], "text")]
    keys = {"Before": "never", "After": "once", "Share": "once"}
    for heading, figures in segment_figures(replace(score, segments=listed), words).items():
        fields.append(Field(heading, figures, key=keys.get(heading, "")))
    bars = []
    for segment in listed:
        values = {"never": segment.baseline_value, "once": segment.value}
        bars.append({style: value / (segment.weight or 1) for style, value in values.items() if value is not None})
    return Table(fields, bars, len(score.segments) - len(listed))


def before_and_after(before: Evaluation, after: Evaluation, words: Words) -> Table:
    earlier, later = coverage(before, words), coverage(after, words)
    if credited(after):
        earlier["Value"], later["Value"] = before.value, after.value
    sides = [Field("Before", list(map(figure, earlier.values()))), Field("After", list(map(figure, later.values())))]
    return Table([Field("", list(later), "text"), *sides])


def pairs(found: list[Collision], score: Evaluation, words: Words) -> Table:
    fields = [
        Field(words.noun.title(), [pair.first for pair in found], "set"),
        Field("Shares with" if credited(score) else "Collides with", [pair.second for pair in found], "set"),
        Field("Shared", [figure(pair.shared) for pair in found]),
    ]
    return Table(fields, [{"more": pair.shared / found[0].shared} for pair in found])


def sweep(result: Result, words: Words) -> Table:
    points = result.sweep
    earlier = [(), *(point.selected for point in points)]
    return Table(
        [
            Field("Limit", [figure(point.k) for point in points]),
            *_values(result, points, "Best found"),
            Field("Gain", ["", *(f"+{figure(point.value - last.value)}" for last, point in pairwise(points))]),
            Field("Upper bound", [figure(point.upper_bound) for point in points]),
            Field("Gap to bound", [shown_gap(point.gap, point.status) for point in points]),
            Field(f"{words.noun.title()}s", list(map(_line_up, points, earlier)), "line-up"),
        ]
    )


def line_ups(result: Result, words: Words) -> Table | None:
    """The best few choices for each limit of a sweep."""
    ranked = [(point, *entry) for point in result.sweep for entry in enumerate(point.alternatives, 1)]
    if not ranked:
        return None
    points, ranks, others = zip(*ranked[:MOST_ROWS], strict=True)
    fields = [
        Field("Limit", [figure(point.k) for point in points]),
        Field("Rank", [f"#{rank}" for rank in ranks]),
        *_values(result, others, "Value"),
        Field(f"{words.noun.title()}s", list(map(_line_up, others, (point.selected for point in points))), "line-up"),
    ]
    return Table(fields, left_out=len(ranked) - len(ranks))


def _values(result: Result, choices: Sequence[SweepPoint | Alternative], heading: str) -> list[Field]:
    fields = [Field("Reach" if counts_reach(result) else heading, [figure(choice.value) for choice in choices])]
    if base := reach_base(result):
        fields.append(Field("Share reached", [percent(choice.value, base) for choice in choices]))
    return fields


def _line_up(choice: SweepPoint | Alternative, known: Collection[Any]) -> LineUp:
    """Of a long one, the sets that are not among the ``known`` come first."""
    named, channels = choice.selected, channels_in(choice) or {}
    if len(named) > _LONGEST_LINE_UP:
        named = sorted(named, key=set(known).__contains__)[:_NAMED_OF_LONG]
    return LineUp({label: channels.get(label) for label in named}, len(choice.selected) - len(named))


def alternatives(comparison: Comparison) -> list[Table]:
    """Side by side, in as many tables as it takes to fit them on paper."""
    figures, choices = comparison.figures, comparison.choices
    widest = max(len(shown) for row in figures.values() for shown in row)
    abreast, found = max(1, min(_MOST_ABREAST, _LETTERS_ABREAST // (widest + 2))), []
    for first in range(0, len(choices), abreast):
        block = range(first, min(first + abreast, len(choices)))
        varying = [label for label in comparison.varying if any(label in choices[at] for at in block)]
        listed = varying[:MOST_ROWS]
        fields = [Field("", listed, "set")]
        for at in block:
            fields.append(Field(f"#{at + 1}", [_mark(choices[at], label) for label in listed]))
        opening = {heading: [row[at] for at in block] for heading, row in figures.items()}
        found.append(Table(fields, left_out=len(varying) - len(listed), opening=opening))
    return found


def _mark(choice: Mapping[Any, Any], label: Any) -> str:
    if label not in choice:
        return ""
    return "●" if choice[label] is None else str(choice[label])


def appearances(comparison: Comparison, count: int, words: Words) -> Table:
    """In how many of the ``count`` alternatives each set is, apart from those that are in all."""
    varying = [(label, times) for label, times in comparison.appearances.most_common() if times < count]
    listed = varying[:MOST_ROWS]
    fields = [
        Field(words.noun.title(), [label for label, _ in listed], "set"),
        Field("Appears in", [f"{times:,} of {count:,}" for _, times in listed]),
    ]
    return Table(fields, [{"once": times / count} for _, times in listed], len(varying) - len(listed))
