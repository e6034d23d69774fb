"""The sheets of an answer's workbook."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat
from typing import Any

from uniqcover.columns import ID, Column, ladder, records
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, cells_of, whole_weight
from uniqcover.io.xlsx import Kind, Worksheet
from uniqcover.result import Alternative, Result, SweepPoint
from uniqcover.verdict import Verdict
from uniqcover.wording import (
    NO_SEGMENT,
    Comparison,
    changes,
    coverage,
    credited,
    evaluation_of,
    objective_in_words,
    ranking,
    replacement_note,
    rescored,
    site_names,
    words_for,
)
from uniqcover.words import Words

_MOST_COMPARED = 100
"""Alternatives that get a column in the sheet of appearances. Its counts are of all."""
_Field = tuple[str, Kind, Sequence[Any]]
"""A column's heading, its kind and its cells."""


def sheets(
    answer: Result | Evaluation, system: SetSystem | None, title: str, notes: Mapping[str, str]
) -> list[Worksheet]:
    """Those that have something to show. That of the chosen sets is always there, for --start to read."""
    score, words, names = evaluation_of(answer), words_for(system, answer), site_names(system, answer)
    others = []
    if isinstance(answer, Result):
        whole = whole_weight(score)
        others += [_closed(answer, words, names), _curve(answer.sweep, whole, words, names)]
        others.append(_line_ups(answer.sweep, whole, words, names))
        if answer.alternatives:
            others += [_alternatives(answer, system, words, names), _appearances(answer, names)]
    others.append(_segments(score, words))
    return [_answer(answer, words, title, notes), _chosen(score, words, names), *(s for s in others if s.rows)]


def _table(title: str, fields: Sequence[_Field], paragraphs: Sequence[str] = ()) -> Worksheet:
    """Columns that are empty in every row are left out."""
    kept = [field for field in fields if not field[2] or any(cell is not None for cell in field[2])]
    rows = list(zip(*(cells for _, _, cells in kept), strict=True))
    return Worksheet(title, [(heading, kind) for heading, kind, _ in kept], rows, paragraphs)


def _share(part: int | float | None, whole: int | float | None) -> float | None:
    return part / whole if whole and part is not None else None


def _valued(values: Sequence[int | float], whole: int | float | None) -> list[_Field]:
    return [("Value", "amount", values), ("Share", "share", [_share(value, whole) for value in values])]


def _named(ids: Sequence[Any], names: Mapping[Any, str]) -> list[_Field]:
    return [("ID", "id", ids), ("Name", "text", [names.get(label) for label in ids])]


def _listed(choices: Iterable[Alternative | SweepPoint], words: Words, names: Mapping[Any, str]) -> _Field:
    """Each choice in one cell."""

    def shown(label: Any, channel: Any) -> str:
        name = f" ({names[label]})" if label in names else ""
        return f"{label}{name}" if channel is None else f"{label}{name} on {channel}"

    lines = [", ".join(map(shown, choice.selected, choice.channels or repeat(None))) for choice in choices]
    return f"{words.noun.title()}s", "text", lines


def _answer(answer: Result | Evaluation, words: Words, title: str, notes: Mapping[str, str]) -> Worksheet:
    score = evaluation_of(answer)
    before = answer.baseline if isinstance(answer, Result) else None
    paragraphs = [title or "The answer"]
    if isinstance(answer, Result):
        verdict = Verdict.of(answer)
        paragraphs += [verdict.lead(words), verdict.saving(words), f"{verdict.claim(words).line} ({verdict.run})."]
        paragraphs += [verdict.paragraph(words), ranking(answer) if answer.alternatives else ""]
    paragraphs.append(objective_in_words(answer, words) if credited(answer) else "")
    paragraphs += [f"{name}: {note}" for name, note in notes.items()]
    if any(share.replacement_loss is not None for share in score.sets):
        paragraphs.append(replacement_note(words))
    after, weights = _totals(score, words), _weights(score, words)
    fields: list[_Field] = [("Figure", "text", list(after))]
    if before is not None:
        fields.append(("Before", "amount", list(map(_totals(before, words).get, after))))
    fields.append(("Amount" if before is None else "After", "amount", list(after.values())))
    fields.append(("Share", "share", [_share(weights.get(name), whole_weight(score)) for name in after]))
    return _table("Answer", fields, list(filter(None, paragraphs)))


def _weights(score: Evaluation, words: Words) -> dict[str, int | float]:
    return {"Value": score.value, **coverage(score, words), "Reach": score.reach}


def _totals(score: Evaluation, words: Words) -> dict[str, int | float]:
    size = {f"{words.noun.title()}s chosen": len(score.sets)} | ({} if score.cost is None else {"Cost": score.cost})
    return {**size, **_weights(score, words), "Average frequency": score.average_frequency}


def _chosen(score: Evaluation, words: Words, names: Mapping[Any, str]) -> Worksheet:
    """The id and any name, the ladder, and then the other columns."""
    cells, whole = cells_of(score), whole_weight(score)
    steps, rows = ladder(cells, whole, len(score.sets))
    rows = rows or records(cells)

    def fields(column: Column) -> list[_Field]:
        heading, entries = (column.title(words) or column.key).capitalize(), [row[column.key] for row in rows]
        if column.key == "share":
            return [(heading, "share", [_share(row["total"], whole) for row in rows])]
        if column.key == "replacement":
            return [(heading, "id", entries), ("Its name", "text", [names.get(label) for label in entries])]
        return [(heading, column.kind, entries)]

    others = [column for column in dict.fromkeys([*steps, *cells]) if column is not ID and column.key != "name"]
    first = _named([row["id"] for row in rows], names)
    return _table(f"Chosen {words.noun}s", [*first, *(field for column in others for field in fields(column))])


def _closed(result: Result, words: Words, names: Mapping[Any, str]) -> Worksheet:
    return _table(f"Closed {words.noun}s", _named(changes(result)[2], names))


def _curve(
    points: Sequence[SweepPoint], whole: int | float | None, words: Words, names: Mapping[Any, str]
) -> Worksheet:
    values = [point.value for point in points]
    gains = [value - values[place - 1] if place else None for place, value in enumerate(values)]
    fields: list[_Field] = [
        ("k", "amount", [point.k for point in points]),
        *_valued(values, whole),
        ("Gain", "amount", gains),
        ("Upper bound", "amount", [point.upper_bound for point in points]),
        ("Gap", "share", [point.gap for point in points]),
        ("Status", "text", [point.status for point in points]),
        _listed(points, words, names),
    ]
    return _table("Curve", fields)


def _line_ups(
    points: Sequence[SweepPoint], whole: int | float | None, words: Words, names: Mapping[Any, str]
) -> Worksheet:
    others = [other for point in points for other in point.alternatives]
    fields: list[_Field] = [
        ("k", "amount", [point.k for point in points for _ in point.alternatives]),
        ("Rank", "amount", [place + 1 for point in points for place in range(len(point.alternatives))]),
        *_valued([other.value for other in others], whole),
        _listed(others, words, names),
    ]
    return _table("Line-ups", fields)


def _alternatives(result: Result, system: SetSystem | None, words: Words, names: Mapping[Any, str]) -> Worksheet:
    others = result.alternatives
    fields: list[_Field] = [
        ("Rank", "amount", range(1, len(others) + 1)),
        *_valued([other.value for other in others], whole_weight(result.evaluation)),
        ("Size", "amount", [len(other.selected) for other in others]),
    ]
    if system is not None:
        scores = [rescored(result, system, other) for other in others]
        fields.append(("Cost", "amount", [score.cost for score in scores]))
        fields.append(("Reach", "amount", [score.reach for score in scores]))
        fields.append(("Average frequency", "amount", [score.average_frequency for score in scores]))
    return _table("Alternatives", [*fields, _listed(others, words, names)])


def _appearances(result: Result, names: Mapping[Any, str]) -> Worksheet:
    """The most frequent sets first. Under each alternative stands a set's channel, or else a mark."""
    table, found = Comparison.of(result, None, _MOST_COMPARED), len(result.alternatives)
    ids = [label for label, _ in table.appearances.most_common()]
    counts = [table.appearances[label] for label in ids]
    fields: list[_Field] = [
        *_named(ids, names),
        ("Appearances", "amount", counts),
        ("Share of alternatives", "share", [count / found for count in counts]),
    ]
    for rank, choice in enumerate(table.choices, 1):
        marks = {label: "x" if channel is None else channel for label, channel in choice.items()}
        fields.append((f"#{rank}", "id", list(map(marks.get, ids))))
    return _table("Appearances", fields)


def _segments(score: Evaluation, words: Words) -> Worksheet:
    parts = score.segments
    fields: list[_Field] = [
        ("Segment", "id", [NO_SEGMENT if part.name is None else part.name for part in parts]),
        ("Weight", "amount", [part.weight for part in parts]),
        ("Value before", "amount", [part.baseline_value for part in parts]),
        ("Share before", "share", [_share(part.baseline_value, part.weight) for part in parts]),
        ("Value", "amount", [part.value for part in parts]),
        ("Share", "share", [_share(part.value, part.weight) for part in parts]),
        (words.once, "amount", [part.covered_once for part in parts]),
        (words.more, "amount", [part.covered_more_than_once for part in parts]),
        (words.never, "amount", [part.uncovered for part in parts]),
    ]
    return _table("Segments", fields)
