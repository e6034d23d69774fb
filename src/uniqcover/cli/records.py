"""An answer as plain data: the object of its JSON, and the rows of its CSV files."""

import json
from collections.abc import Iterator
from typing import Any

from uniqcover.columns import records
from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation, cells_of
from uniqcover.result import Result
from uniqcover.wording import changes, credited, evaluation_of, rescored

_CURVE = ("k", "value", "upper_bound", "gap", "status", "selected")
"""A target that takes no set has a curve of only this header."""


def record_of(answer: Result | Evaluation) -> dict[str, Any]:
    """The answer as JSON has it. A site also has its name, position and radius."""
    record = answer.to_dict()
    rows = records(cells_of(evaluation_of(answer)))
    record["sets"] = [row | entry for row, entry in zip(rows, record["sets"], strict=True)]
    if isinstance(answer, Result) and answer.baseline is not None:
        record |= dict(zip(("kept", "added", "closed"), changes(answer), strict=True))
    return record


def set_rows(answer: Result | Evaluation, system: SetSystem | None) -> Iterator[list[Any]]:
    """A header, then a row for each chosen set, of each alternative if there are any. An empty one gets a blank id."""
    scores = [evaluation_of(answer)]
    others = answer.alternatives if isinstance(answer, Result) else ()
    if system is not None:
        scores += [rescored(answer, system, other) for other in others[1:]]
    names = [column.key for column in cells_of(scores[0])]
    if others:
        names.append("rank")
    if others or credited(answer):
        names += ["total_value", "total_reach", "average_frequency"]
    yield list(names)
    for rank, score in enumerate(scores, 1):
        totals = {"total_value": score.value, "total_reach": score.reach, "average_frequency": score.average_frequency}
        for entry in records(cells_of(score)) or ([{}] if others else []):
            row = entry | totals | {"rank": rank}
            yield [row.get(name) for name in names]


def curve_rows(result: Result) -> Iterator[list[Any]]:
    """A header, then a row for each limit. The sets are one cell, which holds a JSON list. So are any channels."""
    encode = json.JSONEncoder(default=str, ensure_ascii=False).encode
    keys = [*_CURVE, "channels"] if result.evaluation.channels else list(_CURVE)
    yield keys
    for point in result.sweep:
        cells = (getattr(point, key) for key in keys)
        yield [encode(cell) if isinstance(cell, list) else cell for cell in cells]
