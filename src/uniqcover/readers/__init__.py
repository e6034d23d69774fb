"""Reading sets from files. Each format has a module of its name; the other modules are the layers that they share."""

import os

from uniqcover.arrays import Floats
from uniqcover.instance import Instance
from uniqcover.labels import Labels
from uniqcover.readers.options import Options


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    set_column: str | None = None,
    element_column: str | None = None,
    transpose: bool = False,
    encoding: str | None = None,
) -> Instance:
    """Read sets from a file, a URL, or standard input ("-"). The instance's ``description`` says how."""
    from uniqcover.readers.load import load

    return load(path, Options(format, set_column, element_column, transpose, encoding))


def read_amounts(
    path: str | os.PathLike[str], labels: Labels, kind: str, *, encoding: str | None = None, decimal: str | None = None
) -> Floats:
    """One ``kind`` ("weight" or "cost") for each label, from a table of ids and numbers. What is left out is 1."""
    from uniqcover.readers import amounts

    return amounts.read_amounts(path, labels, kind, Options(encoding=encoding, decimal=decimal))
