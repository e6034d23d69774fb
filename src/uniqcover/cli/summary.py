"""An answer in words. The verdict comes last, so that it stays on the screen after a long list."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from uniqcover.base.phrases import counted, figure, percent
from uniqcover.cli.shortfall import shortfall
from uniqcover.cli.terminal import columns, shown_id
from uniqcover.core.problem import Problem
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation
from uniqcover.result import Result, partial_caveat, shown_gap
from uniqcover.sites.system import SiteSystem
from uniqcover.wording import (
    Comparison,
    Words,
    changes,
    credited,
    evaluation_of,
    objective_in_words,
    ranking,
    sampling_caveat,
    shown_frequency,
    shown_guarantee,
    site_names,
    words_for,
)

MOST_ROWS = 100
"""Chosen sets listed. More would push the first lines out of a terminal's scrollback."""
_PLACE_FORMATS = {"latitude": ".5f", "longitude": ".5f", "x": ".10g", "y": ".10g", "status": ""}
"""Five decimals of a degree are about a metre."""
MOST_ALTERNATIVES, _ABREAST = 20, 10
"""Alternatives shown, and how many of them share one table. More would wrap on a terminal."""


def summary(
    answer: Result | Evaluation, heading: str, system: SetSystem | None = None, problem: Problem | None = None
) -> list[str]:
    """The lines of the summary. ``system`` gives sites their names, and ``problem`` tells why sets are lacking."""
    evaluation, words, names = evaluation_of(answer), words_for(system, answer), site_names(system, answer)
    parts = [heading.splitlines(), _shares(evaluation, words, names, system), _totals(evaluation, words)]
    notes = [objective_in_words(answer, words)] * credited(answer)
    if isinstance(answer, Result):
        parts.insert(1, _sweep(answer))
        parts.append(_before_and_after(answer, words, names))
        parts.append(_alternatives(answer, system, problem, words, names))
        if problem is not None and (reason := shortfall(answer, problem, words.noun)):
            notes.append(reason)
        notes += _verdict(answer)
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
        rows += [[*("x" if s in choice else "." for choice in choices), named(s)] for s in varying[:MOST_ROWS]]
        lines += [*columns(rows, ">" * len(choices) + "<"), *_more(len(varying) - MOST_ROWS, words.noun), ""]
    lines += _more(found - MOST_ALTERNATIVES, "alternative")
    common = ", ".join(map(named, table.common[:MOST_ROWS])) or f"no {words.noun}"
    lines += [f"In all of them: {common}", *_more(len(table.common) - MOST_ROWS, words.noun)]
    if problem is not None and found < (problem.top or 0):
        lines.append(f"Found {counted(found, 'choice')} of the {problem.top:,} asked for.")
    if problem is not None and problem.min_difference > 1:
        lines.append(f"Any two differ in at least {counted(problem.min_difference, words.noun)}.")
    return [*lines, ranking(result)]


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
        rows.append([str(point.k), figure(point.value), gain, figure(point.upper_bound), shown_gap(point)])
        before = point.value
    return columns(rows, ">>>>>")


def _shares(evaluation: Evaluation, words: Words, names: Mapping[Any, str], system: SetSystem | None) -> list[str]:
    if not evaluation.sets:
        return []
    priced = evaluation.cost is not None
    rows = [[words.alone, words.shared, *["Cost"] * priced, words.noun.title(), *["Name"] * bool(names)]]
    shares = sorted(evaluation.sets, key=lambda share: -share.alone)[:MOST_ROWS]
    for share in shares:
        numbers = (share.alone, share.overlap, share.cost)
        rows.append([*(figure(number) for number in numbers if number is not None), shown_id(share.id)])
        rows[-1] += [names.get(share.id, "")] if names else []
    places = _places(system, [share.id for share in shares])
    # A name may be of any length, so it stays last.
    rows = [[*row[: 3 + priced], *place, *row[3 + priced :]] for row, place in zip(rows, places, strict=True)]
    lines = columns(rows, ">" * (2 + priced) + "<" + ">" * len(places[0]) + "<" * bool(names))
    if len(evaluation.sets) > MOST_ROWS:
        lines.append(f"... and {len(evaluation.sets) - MOST_ROWS:,} more, which --output and --json list")
    return lines


def _places(system: SetSystem | None, ids: list[Any]) -> list[list[str]]:
    """A heading, and then each site's coordinates and status. The rows are empty for sets."""
    known = system.detail_columns(system.find(ids, "selected")) if isinstance(system, SiteSystem) else {}
    shown = {name: known[name] for name in _PLACE_FORMATS if name in known}
    rows = [[format(cells[row], _PLACE_FORMATS[name]) for name, cells in shown.items()] for row in range(len(ids))]
    return [[name.title() for name in shown], *rows]


def _before_and_after(result: Result, words: Words, names: Mapping[Any, str]) -> list[str]:
    if (before := result.baseline) is None:
        return []
    fields = {words.once: "covered_once", words.more: "covered_more_than_once", words.never: "uncovered"}
    rows = [["", "Before", "After", "Change"]]
    for heading, name in (fields | ({"Value": "value"} if credited(result) else {})).items():
        old, new = getattr(before, name), getattr(result.evaluation, name)
        rows.append([heading, figure(old), figure(new), "+" * (new > old) + figure(new - old)])
    kept, added, closed = changes(result)
    lines = [*columns(rows, "<>>>"), f"Sites kept {len(kept):,}, added {len(added):,}, closed {len(closed):,}."]
    if closed:
        lines.append(f"Closed: {', '.join(_named(label, names) for label in closed[:MOST_ROWS])}")
    return lines + _more(len(closed) - MOST_ROWS, words.noun)


def _named(label: Any, names: Mapping[Any, str]) -> str:
    return f"{shown_id(label)} ({names[label]})" if label in names else shown_id(label)


def _totals(evaluation: Evaluation, words: Words) -> list[str]:
    parts = {words.once: evaluation.covered_once, words.more: evaluation.covered_more_than_once}
    total = 0.0
    if evaluation.uncovered is not None:
        parts[words.never] = evaluation.uncovered
        total = sum(parts.values())
    rows = [(f"{words.noun.title()}s chosen", figure(len(evaluation.sets)), "")]
    if evaluation.cost is not None:
        rows.append(("Cost", figure(evaluation.cost), ""))
    rows += [(name, figure(part), percent(part, total) if total else "") for name, part in parts.items()]
    rows.append(("Reach", figure(evaluation.reach), percent(evaluation.reach, total) if total else ""))
    rows.append(("Average frequency", shown_frequency(evaluation), ""))
    if credited(evaluation):
        rows.append(("Value", figure(evaluation.value), ""))
    return columns(rows, "<>>")


def _verdict(result: Result) -> list[str]:
    run = f"({result.method}, {result.seconds:.2f} s)"
    lines = ["Stopped by Ctrl-C; this is the best answer so far."] * result.interrupted
    figures = f"value {figure(result.value)}, upper bound {figure(result.upper_bound)}"
    if result.partial:
        lines += [partial_caveat(result), f"Partial: value {figure(result.value)}, no upper bound {run}."]
    elif result.status == "optimal":
        lines.append(f"Optimal: {figures} {run}.")
    else:
        lines.append(f"Feasible: {figures}, gap {shown_gap(result)} {run}.")
    if result.guarantee is not None:
        lines.append(f"Guarantee: {shown_guarantee(result.guarantee)}.")
    return lines + sampling_caveat(result)
