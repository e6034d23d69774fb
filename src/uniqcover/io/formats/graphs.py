"""What the graph formats with named nodes share, and the way to NetworkX, which is an extra."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

from uniqcover.base.extras import install_command
from uniqcover.errors import InputError, notice, option, quoted
from uniqcover.io.formats.reading import NEIGHBOURHOODS, Reading
from uniqcover.io.objects.conversion import from_networkx
from uniqcover.io.tables.columns import encode, texts


def parsed(name: str, form: str, parse: Callable[[Any], Any]) -> Any:
    """The graph that ``parse`` makes when it is given the module ``networkx``."""
    try:
        import networkx
    except ImportError:
        raise InputError(
            f"{name} is read as {form}, which needs NetworkX; install it with: {install_command('networkx')}"
        ) from None
    try:
        with warnings.catch_warnings(action="ignore"):  # They are about attributes, which are not used.
            return parse(networkx)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # NetworkX lets errors of many kinds through from a damaged file.
        raise InputError(
            f"{name} is not valid {form} ({quoted(str(error), 200)}); correct it, or give another {option('format')}"
        ) from None


def from_graph(name: str, graph: Any, labels: Sequence[Any]) -> Reading:
    """The closed neighbourhoods. ``labels`` has a label or None for each node."""
    ids = node_ids(name, list(map(str, graph)), labels)
    remarks = ["direction ignored"] if graph.is_directed() else []
    return Reading(from_networkx(graph, ids), NEIGHBOURHOODS, remarks)


def node_ids(name: str, ids: Sequence[str], labels: Sequence[Any]) -> Any:
    """Each node's label or else its id, or only the ids if that would not tell the nodes apart."""
    shown = [("" if label is None else str(label).strip()) or own for own, label in zip(ids, labels, strict=True)]
    if len(distinct := encode(texts(shown))[1]) == len(ids):
        return distinct
    if len(distinct := encode(texts(ids))[1]) < len(ids):
        raise InputError(f"{name}: two nodes have ids that read the same; rename one")
    notice(f"{name}: some nodes share a label, so all are named by their ids")
    return distinct
