"""Saying which way round an input was read: what is chosen, and what is covered."""

import os

from uniqcover.base.labels import Labels
from uniqcover.base.phrases import counted
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import notice, option, quoted
from uniqcover.io.options import Options
from uniqcover.io.tables.header import is_usual_name
from uniqcover.io.tables.row_labels import is_respondent_name
from uniqcover.io.tables.table import Table, name_key

_SHOWN, _LONGEST = 3, 30
"""Ids that are shown as examples, and the characters of each."""
_TALL, _LEAST_ROWS = 2, 10
"""A matrix with this many times as many rows as named columns, and this many rows, is likely a survey."""


def matrix_choice(system: SetSystem, transposed: bool) -> str:
    """What a matrix chooses, given with its rows as the sets."""
    rows, columns = counted(system.n_sets, "row"), counted(system.n_elements, "column")
    names = _examples(system.element_ids)
    if transposed:
        return f"transposed: choosing among {columns}{f' ({names})' if names else ''} to cover {rows}"
    return f"choosing among {rows} to cover {columns}{f': {names}' if names else ''}"


def transposed_choice(system: SetSystem, sets: str | None, elements: str | None) -> str:
    """What any other reading chooses once it is transposed. ``sets`` and ``elements`` say where each came from."""
    chosen = f"{counted(system.n_elements, 'value')} of {elements}" if elements else None
    covered = f"{counted(system.n_sets, 'value')} of {sets}" if sets else None
    names = _examples(system.element_ids)
    chosen = chosen or f"the input's {counted(system.n_elements, 'element')}"
    covered = covered or f"the input's {counted(system.n_sets, 'set')}"
    return f"then transposed: choosing among {chosen}{f' ({names})' if names else ''} to cover {covered}"


def remark_on_shape(table: Table, labels: int | None, n_rows: int, columns: Labels, options: Options) -> None:
    """Give notice of a matrix whose rows seem to be what should be covered, unless an option says they are the sets."""
    if options.transpose or options.named_columns or not table.has_header or not n_rows:
        return
    if all(str(name).isdigit() for name in columns):
        return
    heading = "" if labels is None else table.names[labels]
    tall = n_rows >= max(_LEAST_ROWS, _TALL * len(columns))
    # A column called "site" or "product" says that the rows are meant.
    neutral = not is_usual_name(heading) or name_key(heading).startswith(("id", "name", "label", "sample", "key"))
    if is_respondent_name(heading) or table.titles or (tall and neutral):
        flag = option("transpose", True)
        notice(
            f"{table.name}: this chooses among the {counted(n_rows, 'row')}; to choose among the "
            f"{counted(len(columns), 'column')} ({_examples(columns)}) so as to cover the rows, give "
            f"{flag if table.native_names is None else f'uniqcover.read(table, {flag})'}"
        )


def _examples(ids: Labels) -> str:
    if ids.are_positions:
        return ""
    names = [str(label) for label in ids[:_SHOWN]]
    common = os.path.commonprefix(names)  # noqa: RUF071
    if len(names) > 1 and len(common) > _LONGEST // 2:  # A question stands before each option.
        names = [name if len(name) <= _LONGEST else "..." + name[common.rfind(" ") + 1 :] for name in names]
    shown = [name if name.isprintable() and len(name) <= _LONGEST else quoted(name, _LONGEST) for name in names]
    return ", ".join([*shown, "..."] if len(ids) > _SHOWN else shown)
