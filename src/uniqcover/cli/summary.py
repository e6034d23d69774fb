"""An answer in words. The verdict comes last, so that it stays on the screen after a long list.

The answer to a target also opens it.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.cli.shortfall import shortfall
from uniqcover.cli.terminal import columns, shown_id
from uniqcover.columns import ID, Display, displayed
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, cells_of
from uniqcover.result import Result
from uniqcover.verdict import Verdict, shown_gap
from uniqcover.wording import (
    Comparison,
    changes,
    coverage,
    credited,
    evaluation_of,
    objective_in_words,
    ranking,
    shown_frequency,
    site_names,
    words_for,
)
from uniqcover.words import Words

MOST_ROWS = 100
"""Chosen sets listed. More would push the first lines out of a terminal's scrollback."""
MOST_ALTERNATIVES, _ABREAST = 20, 10
"""Alternatives shown, and how many of them share one table. More would wrap on a terminal."""


def summary(
    answer: Result | Evaluation, heading: str, system: SetSystem | None = None, problem: Problem | None = None
) -> list[str]:
    """The lines of the summary. ``system`` gives sites their names, and ``problem`` tells why sets are lacking."""
    evaluation, words, names = evaluation_of(answer), words_for(system, answer), site_names(system, answer)
    parts = [heading.splitlines(), _shares(evaluation, words, names), _totals(evaluation, words)]
    notes = [objective_in_words(answer, words)] if credited(answer) else []
    if isinstance(answer, Result):
        parts.insert(1, _sweep(answer))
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
        rows = [[*(f"#{first + i + 1}" for i in range(len(choices))), "Alternative"]]
        rows += [[*figures[block], name] for name, figures in table.figures.items()]
        varying = [label for label in table.varying if any(label in choice for choice in choices)]
        rows += [[*(_mark(choice, s) for choice in choices), named(s)] for s in varying[:MOST_ROWS]]
        lines += [*columns(rows, ">" * len(choices) + "<"), *_more(len(varying) - MOST_ROWS, words.noun), ""]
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
