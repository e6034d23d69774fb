"""The column that says whether each row of a table of pairs is a membership."""

import numpy as np

from uniqcover.base.arrays import Flags
from uniqcover.base.labels import Labels
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.options import Options
from uniqcover.io.tables.answers import is_no_answer
from uniqcover.io.tables.columns import encode
from uniqcover.io.tables.conditions import holding
from uniqcover.io.tables.header import mark_value
from uniqcover.io.tables.lower_is_better import is_lower_better
from uniqcover.io.tables.numbers import NotANumberError, is_number
from uniqcover.io.tables.table import Table

_BY_TICKS = f"give {option('ticks')} with the values that count"


class PairValues:
    """Reads that column, whole or in parts, by a threshold, by ticks, or as yes and no."""

    def __init__(self, table: Table, place: int, options: Options) -> None:
        self._name, self._place, self._label = table.name, place, table.label(place)
        self._threshold, self._ticks = options.threshold, options.ticks
        self._unseen = list(options.ticks or ())
        if self._threshold is not None and not self._threshold.directed and is_lower_better(table.names[place]):
            down, up = (option("threshold", f"{sign}{self._threshold.limit:.15g}") for sign in ("<=", ">="))
            notice(
                f"{table.name}: in column {self._label}, lower seems to be better, but a bare threshold counts from "
                f"its number up; give {down} to count from there down, or {up} if up is meant"
            )

    def counting(self, table: Table) -> Flags:
        """Which rows are memberships. One without a value is none."""
        if self._ticks is not None:
            self._unseen = [tick for tick in self._unseen if not holding(table, self._place, [tick]).any()]
            return holding(table, self._place, self._ticks)
        if self._threshold is None:
            return self._marked(table)
        try:
            return self._threshold.passes(table.numbers(self._place, required=False, no_answer=True))
        except NotANumberError as error:
            if any(map(is_number, Labels(encode(table.text(self._place))[1]))):
                raise
            raise InputError(f"{error.fault}; as the column holds words, {_BY_TICKS} instead") from None

    def _marked(self, table: Table) -> Flags:
        codes, cells = encode(table.text(self._place))
        values = []
        for code, cell in enumerate(Labels(cells)):
            values.append(False if is_no_answer(cell) else mark_value(cell))
            if values[-1] is None:
                limit = f", or {option('threshold')} with the least that does, or with <= and the greatest"
                raise InputError(
                    f"{table.where(int(np.argmax(codes == code)))}: {quoted(cell)} in column {self._label} is not 0, "
                    f"1, yes, no or empty; {_BY_TICKS}{limit if is_number(cell) else ''}"
                )
        return np.array(values, np.bool_)[codes]

    def report(self) -> None:
        """Give notice of a tick that no cell holds, as it may be mistyped."""
        if self._unseen:
            notice(
                f"{self._name}: no cell of column {self._label} holds {quoted(self._unseen[0])} of {option('ticks')}"
            )

    def __str__(self) -> str:
        if self._threshold is not None:
            rule = f"is {self._threshold.limit:.15g} or {'less' if self._threshold.downward else 'more'}"
        else:
            rule = "says yes" if self._ticks is None else f"holds {' or '.join(map(quoted, self._ticks))}"
        return f"column {self._label} {rule}"
