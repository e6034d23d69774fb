"""JSON Lines and the Hypergraph Interchange Format. Ids are strings, in ASCII with escapes."""

import json
from collections.abc import Iterable, Iterator

from uniqcover.errors import notice, option
from uniqcover.io.attributes import own_table
from uniqcover.io.writers.content import Content, numerals


def jsonl(content: Content) -> Iterator[str]:
    """A record for each set: its id, its elements, and any cost and group."""
    content.refuse_padded()
    content.leave_out_uncovered()
    content.leave_out("weight")
    content.flags += [option(f"{kind}_column", kind) for kind in content.extras if kind != "weight"]
    listed = content.listed(list(map(json.dumps, content.element_ids)))
    return (
        f'{{"id": {json.dumps(label)}, "elements": [{", ".join(members)}]{fields and ", "}{fields}}}\n'
        for label, members, fields in zip(content.set_ids, listed, _set_fields(content), strict=True)
    )


def hif(content: Content) -> Iterator[str]:
    """Sets are edges and elements are nodes. All of both are listed, so that none depends on an incidence."""
    content.refuse_padded()
    if content.system.costs is not None:
        content.flags.append(option("file_costs", True))
    if content.groups is not None:
        notice(
            f"hif holds the groups in its edges' attrs, which {option('group_column')} cannot read; give "
            f"{own_table('group')}"
        )
    return _hif(content)


def _hif(content: Content) -> Iterator[str]:
    edges, nodes = list(map(json.dumps, content.set_ids)), list(map(json.dumps, content.element_ids))
    weights = [""] * len(nodes)
    if content.system.weights is not None:
        weights = [f', "weight": {weight}' for weight in numerals(content.system.weights)]
    attributes = (fields and f', "attrs": {{{fields}}}' for fields in _set_fields(content))
    yield '{\n"network-type": "undirected",\n"incidences": '
    yield from _array(
        f'{{"edge": {edge}, "node": ' + f'}},\n{{"edge": {edge}, "node": '.join(members) + "}"
        for edge, members in zip(edges, content.listed(nodes), strict=True)
        if members
    )
    yield ',\n"edges": '
    yield from _array(f'{{"edge": {edge}{more}}}' for edge, more in zip(edges, attributes, strict=True))
    yield ',\n"nodes": '
    yield from _array(f'{{"node": {node}{more}}}' for node, more in zip(nodes, weights, strict=True))
    yield "\n}\n"


def _array(items: Iterable[str]) -> Iterator[str]:
    yield "["
    for index, item in enumerate(items):
        yield (",\n" if index else "\n") + item
    yield "\n]"


def _set_fields(content: Content) -> Iterable[str]:
    """Each set's cost and group as members of an object, or "" if sets have neither."""
    columns = []
    if content.system.costs is not None:
        columns.append([f'"cost": {cost}' for cost in numerals(content.system.costs)])
    if content.groups is not None:
        columns.append([f'"group": {json.dumps(group or None)}' for group in content.groups])
    return map(", ".join, zip(*columns, strict=True)) if columns else [""] * content.system.n_sets
