"""An answer as a table with a row for each element or client."""

from collections.abc import Iterator
from typing import Any

from uniqcover.core.set_system import SetSystem
from uniqcover.evaluation import Evaluation
from uniqcover.result import Result
from uniqcover.sites.client_columns import client_columns, client_rows


def element_rows(system: SetSystem, answer: Result | Evaluation) -> Iterator[list[Any]]:
    """A header, then each element with its state, its best server and the user's own columns."""
    columns = client_columns(system, answer.evaluation if isinstance(answer, Result) else answer, positions=True)
    yield list(columns)
    yield from map(list, client_rows(columns))
