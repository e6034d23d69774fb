"""An answer as a notebook shows it."""

from html import escape

from uniqcover.base.phrases import counted, figure
from uniqcover.columns import Display, displayed
from uniqcover.errors import for_python
from uniqcover.evaluation import Evaluation, by_ways, cells_of
from uniqcover.verdict import Verdict
from uniqcover.words import BY_WAYS, SETS, SHARING_SETS, SITES, UNIQUE_CREDIT

_MOST_ROWS = 10
"""Chosen sets listed. More push the next cell off the screen."""


def as_html(score: Evaluation, verdict: Verdict) -> str:
    """The verdict, and the sets that cover most alone."""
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
    columns, rows = displayed(cells, Display.NOTEBOOK, _MOST_ROWS)
    lines = ["".join(f"<th>{column.title(words).capitalize()}</th>" for column in columns)]
    lines += ["".join(f"<td>{escape(column.shown(row[column.key]))}</td>" for column in columns) for row in rows]
    if more := len(score.sets) - len(rows):
        lines.append(f'<td colspan="{len(columns)}">and {more:,} more</td>')
    claim, table = verdict.claim(), "".join(f"<tr>{line}</tr>" for line in lines)
    caveat = f"<p>{for_python(claim.caveat)}</p>" if claim.caveat else ""
    return (
        f"<div>{opening}<p><b>{'About ' if verdict.estimated else ''}{figure(verdict.value)}</b> {what} by "
        f"{counted(len(score.sets), 'set')} ({claim.tag}; {escape(verdict.run)})</p>{caveat}"
        f"<table>{table}</table></div>"
    )
