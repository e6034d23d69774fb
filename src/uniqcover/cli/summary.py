"""An answer in words. The verdict comes last, so that it stays on the screen after a long list.

The answer to a target also opens it.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.cli.shortfall import shortfall
from uniqcover.cli.terminal import columns, shown_id
from uniqcover.columns import ID, Display, displayed, ladder
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, cells_of, whole_weight
from uniqcover.result import Result
from uniqcover.verdict import Verdict, shown_gap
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
    segment_figures,
    shown_frequency,
    site_names,
    words_for,
)
from uniqcover.words import Words

MOST_ROWS = 100
"""Chosen sets listed. More would push the first lines out of a terminal's scrollback."""
MOST_ALTERNATIVES, _ABREAST = 20, 10
"""Alternatives shown, and how many of them share one table. More would wrap on a terminal."""
_MOST_IN_LINE = 10
"""The sets of a line-up that are named."""


def summary(
    answer: Result | Evaluation, heading: str, system: SetSystem | None = None, problem: Problem | None = None
) -> list[str]:
    """The lines of the summary. ``system`` gives sites their names, and ``problem`` tells why sets are lacking."""
    evaluation, words, names = evaluation_of(answer), words_for(system, answer), site_names(system, answer)
    parts = [heading.splitlines(), _shares(evaluation, words, names), _ladder(evaluation, words, names)]
    parts += [_totals(evaluation, words), _segments(evaluation, words)]
    notes = [objective_in_words(answer, words)] if credited(answer) else []
    if isinstance(answer, Result):
        parts[1:1] = [_sweep(answer), _line_ups(answer)]
        parts.append(_before_and_after(answer, words, names))
        parts.append(_alternatives(answer, system, problem, words, names))
        if problem is not None and (reason := shortfall(answer, problem, words.noun)):
            notes.append(reason)
        verdict = Verdict.of(answer)
        parts.insert(0, list(filter(None, (verdict.lead(words), verdict.saving(words)))))
        notes += verdict.lines(words)
    return [line for part in [*parts, notes] if part for line in ("", *part)][1:]


def _alternatives(
    result: Result, system: SetSystem | None, problem: Problem | None, words: Words, names: Mapping[Any, str]
) -> list[str]:
    if not result.alternatives:
        return []
    named = partial(_named, names=names)
    table, found, lines = Comparison.of(result, system, MOST_ALTERNATIVES), len(result.alternatives), []
    for first in range(0, len(table.choices), _ABREAST):
        block = slice(first, first + _ABREAST)
        choices = table.choices[block]
        rows = [[*(f"#{first + i + 1}" for i in range(len(choices))), "Alternative", ""]]
        rows += [[*figures[block], name, ""] for name, figures in table.figures.items()]
        varying = [label for label in table.varying if any(label in choice for choice in choices)]
        for s in varying[:MOST_ROWS]:
            rows.append(
                [*(_mark(choice, s) for choice in choices), named(s), f"in {table.appearances[s]:,} of {found:,}"]
            )
        lines += [*columns(rows, ">" * len(choices) + "<<"), *_more(len(varying) - MOST_ROWS, words.noun), ""]
    lines += _more(found - MOST_ALTERNATIVES, "alternative")
    common = ", ".join(map(named, table.common[:MOST_ROWS])) or f"no {words.noun}"
    lines += [f"In all of them: {common}", *_more(len(table.common) - MOST_ROWS, words.noun)]
    if problem is not None and found < (problem.top or 0):
        lines.append(f"Found {counted(found, 'choice')} of the {problem.top:,} asked for.")
    if problem is not None and problem.min_difference > 1:
        lines.append(f"Any two differ in at least {counted(problem.min_difference, words.noun)}.")
    return [*lines, ranking(result)]


def _mark(choice: Mapping[Any, Any], label: Any) -> str:
    """A set's channel in an alternative, or else whether it is in it."""
    if label not in choice:
        return "."
    return "x" if choice[label] is None else shown_id(choice[label])


def _more(count: int, noun: str) -> list[str]:
    """Only JSON holds both the alternatives and the closed sites."""
    if count <= 0:
        return []
    return [f"... and {counted(count, f'more {noun}')}, which --json and --output FILE.json list"]


def _sweep(result: Result) -> list[str]:
    if not result.sweep:
        return []
    rows, before = [["k", "Value", "Gain", "Upper bound", "Gap"]], None
    for point in result.sweep:
        gain = "" if before is None else f"+{figure(point.value - before)}"
        gap = shown_gap(point.gap, point.status)
        rows.append([str(point.k), figure(point.value), gain, figure(point.upper_bound), gap])
        before = point.value
    return columns(rows, ">>>>>")


def _line_ups(result: Result) -> list[str]:
    """The best few choices for each limit of a sweep."""
    ranked = [(point.k, *entry) for point in result.sweep for entry in enumerate(point.alternatives, 1)]
    if not ranked:
        return []
    rows = [["k", "Rank", "Value", "Line-up"]]
    for k, rank, other in ranked[:MOST_ROWS]:
        shown, rest = ", ".join(map(shown_id, other.selected[:_MOST_IN_LINE])), len(other.selected) - _MOST_IN_LINE
        rows.append([str(k), str(rank), figure(other.value), f"{shown} and {rest:,} more" if rest > 0 else shown])
    lines = [*columns(rows, ">>><"), *_more(len(ranked) - MOST_ROWS, "line-up")]
    if unproven := sum(not point.ranked for point in result.sweep):
        return [*lines, f"The ranking is not proven for {unproven:,} of the {counted(len(result.sweep), 'limit')}."]
    return [*lines, "The ranking is proven for every limit."]


def _shares(evaluation: Evaluation, words: Words, names: Mapping[Any, str]) -> list[str]:
    """The figures, the id and a site's details. A name may be of any length, so it comes last."""
    if not evaluation.sets:
        return []
    shown, sets = displayed(cells_of(evaluation), Display.SUMMARY, MOST_ROWS)
    shown.sort(key=lambda column: (column.detail, column is ID))
    rows = [[column.title(words).capitalize() for column in shown]]
    rows += [[column.shown(row[column.key], shown_id) for column in shown] for row in sets]
    sides = "".join("<" if column.kind == "id" else ">" for column in shown)
    if names:
        last = ["Name", *(names.get(row["id"], "") for row in sets)]
        rows, sides = [[*row, name] for row, name in zip(rows, last, strict=True)], f"{sides}<"
    lines = columns(rows, sides)
    if len(evaluation.sets) > MOST_ROWS:
        lines.append(f"... and {len(evaluation.sets) - MOST_ROWS:,} more, which --output and --json list")
    return lines


def _ladder(evaluation: Evaluation, words: Words, names: Mapping[Any, str]) -> list[str]:
    """The figures come before the ids, which may be of any length."""
    shown, steps = ladder(cells_of(evaluation), whole_weight(evaluation), MOST_ROWS)
    if not steps:
        return []
    shown.sort(key=lambda column: column.kind == "id")
    rows = [[column.title(words).capitalize() for column in shown]]
    rows += [[column.shown(row[column.key], partial(_named, names=names)) for column in shown] for row in steps]
    lines = columns(rows, "".join("<" if column.kind == "id" else ">" for column in shown))
    lines += _more(len(evaluation.sets) - MOST_ROWS, words.noun)
    return [*lines, replacement_note(words)] if "replacement_loss" in steps[0] else lines


def _segments(evaluation: Evaluation, words: Words) -> list[str]:
    if not evaluation.segments:
        return []
    figures = segment_figures(replace(evaluation, segments=evaluation.segments[:MOST_ROWS]), words)
    names = [NO_SEGMENT if s.name is None else shown_id(s.name) for s in evaluation.segments[:MOST_ROWS]]
    rows = [[*figures, "Segment, the worst served first"], *map(list, zip(*figures.values(), names, strict=True))]
    return [*columns(rows, ">" * len(figures) + "<"), *_more(len(evaluation.segments) - MOST_ROWS, "segment")]


def _before_and_after(result: Result, words: Words, names: Mapping[Any, str]) -> list[str]:
    if (before := result.baseline) is None:
        return []
    earlier, later = coverage(before, words), coverage(result.evaluation, words)
    if credited(result):
        earlier["Value"], later["Value"] = before.value, result.value
    rows = [["", "Before", "After", "Change"]]
    for (heading, old), new in zip(earlier.items(), later.values(), strict=True):
        rows.append([heading, figure(old), figure(new), f"{'+' if new > old else ''}{figure(new - old)}"])
    kept, added, closed = changes(result)
    lines = [*columns(rows, "<>>>"), f"Sites kept {len(kept):,}, added {len(added):,}, closed {len(closed):,}."]
    if closed:
        lines.append(f"Closed: {', '.join(_named(label, names) for label in closed[:MOST_ROWS])}")
    return lines + _more(len(closed) - MOST_ROWS, words.noun)


def _named(label: Any, names: Mapping[Any, str]) -> str:
    return f"{shown_id(label)} ({names[label]})" if label in names else shown_id(label)


def _totals(evaluation: Evaluation, words: Words) -> list[str]:
    parts = coverage(evaluation, words)
    total = 0 if evaluation.uncovered is None else sum(parts.values())
    rows = [(f"{words.noun.title()}s chosen", figure(len(evaluation.sets)), "")]
    if evaluation.cost is not None:
        rows.append(("Cost", figure(evaluation.cost), ""))
    rows += [(name, figure(part), percent(part, total) if total else "") for name, part in parts.items()]
    rows.append(("Reach", figure(evaluation.reach), percent(evaluation.reach, total) if total else ""))
    rows.append(("Average frequency", shown_frequency(evaluation), ""))
    if credited(evaluation):
        rows.append(("Value", figure(evaluation.value), ""))
    return columns(rows, "<>>")
