"""An answer as a notebook shows it."""

from html import escape
from typing import Any

from uniqcover.base.phrases import counted, figure
from uniqcover.columns import Column, Display, displayed, ladder
from uniqcover.errors import for_python
from uniqcover.evaluation import Evaluation, by_ways, cells_of, whole_weight
from uniqcover.verdict import Verdict
from uniqcover.words import BY_WAYS, SETS, SHARING_SETS, SITES, UNIQUE_CREDIT, Words

_MOST_ROWS = 10
"""Chosen sets listed. More push the next cell off the screen."""


def as_html(score: Evaluation, verdict: Verdict) -> str:
    """The verdict, the sets that cover most alone, and the first steps of the ladder."""
    words, what = (SETS, "covered exactly once") if score.overlap_credit == UNIQUE_CREDIT else (SHARING_SETS, "earned")
    if score.depth > 1:
        words, what = SHARING_SETS, f"earned at a depth of {score.depth:,}"
    cells = cells_of(score)
    named = SITES if any(column.detail for column in cells) else SETS
    if by_ways(score):
        named = BY_WAYS[named]
        words = named if words is SETS else BY_WAYS[words]
        what = f"covered {words.singly}" if score.overlap_credit == UNIQUE_CREDIT else what
    lead = " ".join(filter(None, (verdict.lead(named), verdict.saving(named))))
    opening = f"<p><b>{escape(lead, quote=False)}</b></p>" if lead else ""
    parts = displayed(cells, Display.NOTEBOOK, _MOST_ROWS), ladder(cells, whole_weight(score), _MOST_ROWS)
    claim, tables = verdict.claim(), "".join(_table(*part, len(score.sets), words) for part in parts if part[0])
    caveat = f"<p>{for_python(claim.caveat)}</p>" if claim.caveat else ""
    return (
        f"<div>{opening}<p><b>{'About ' if verdict.estimated else ''}{figure(verdict.value)}</b> {what} by "
        f"{counted(len(score.sets), 'set')} ({claim.tag}; {escape(verdict.run)})</p>{caveat}"
        f"{tables}</div>"
    )


def _table(columns: list[Column], rows: list[dict[str, Any]], count: int, words: Words) -> str:
    lines = ["".join(f"<th>{column.title(words).capitalize()}</th>" for column in columns)]
    lines += ["".join(f"<td>{escape(column.shown(row[column.key]))}</td>" for column in columns) for row in rows]
    if more := count - len(rows):
        lines.append(f'<td colspan="{len(columns)}">and {more:,} more</td>')
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
