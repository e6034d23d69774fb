"""From a path or a data frame, and options, to an instance: the steps that all formats share."""

import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from uniqcover.base.arrays import Floats
from uniqcover.base.labels import Labels
from uniqcover.core.set_system import SetSystem
from uniqcover.errors import InputError, notice, option
from uniqcover.io.amount_files import amounts_by_label
from uniqcover.io.attributes import channel_named, kind_of, no_row_for, own_table
from uniqcover.io.detect.choice import detect_format, doubt_single_elements
from uniqcover.io.detect.sample import shown_guess
from uniqcover.io.detect.shapes import table_format, typed_format
from uniqcover.io.element_table import ElementTable, column_segments
from uniqcover.io.formats.format import Format
from uniqcover.io.formats.reading import Reading
from uniqcover.io.formats.registry import all_formats, format_named
from uniqcover.io.options import ATTRIBUTE_OPTIONS, Options
from uniqcover.io.orientation import transposed_choice
from uniqcover.io.rule_files import groups_in
from uniqcover.io.source.input import Source
from uniqcover.io.tables.conditions import rows_where
from uniqcover.io.tables.headings import under_one_heading
from uniqcover.io.tables.loading import first_records, load_table

Labelled = tuple[SetSystem, dict[Any, str] | None, dict[Any, Any] | None]
"""The sets, and the group and the channel of each where a column gives them."""
_TURN = f", or give {option('transpose', True)} if the rows are what is to be covered"


def load(path: str | os.PathLike[str], options: Options) -> SetSystem:
    """Detect the format, read it, and apply the options."""
    return load_labelled(path, options)[0]


def load_labelled(path: str | os.PathLike[str], options: Options) -> Labelled:
    """The same, with the columns of groups and channels that ``options`` names."""
    if options.format is not None:
        format_named(options.format)  # Refused before waiting for the input.
    with Source(path, encoding=options.encoding, whole=True) as source:
        source.check_sheet(options.sheet)
        form = format_of(source, options)
        check_options(source.name, form, options)
        reading = form.read_whole(source, options)
    if not reading.system.n_sets:
        notice(f"{source.name} holds no sets")
    else:
        doubt_single_elements(source.name, options, reading.system.n_sets, reading.system.max_set_size)
    reading.remarks = [*reading.remarks, *source.remarks]
    groups = _labels(source.name, reading, options, options.group_column, "group")
    channels = _labels(source.name, reading, options, options.channel_column, "channel")
    fixed = None if channels is None else {label: channel_named(text) for label, text in channels.items()}
    return _finished(source.name, form, reading, options), groups, fixed


def format_of(source: Source, options: Options) -> Format:
    """The detected format. An option that only some tables take counts for more than a guess from their shape."""
    if options.format is None and source.container == "spss":
        return format_named(typed_format(load_table(source, replace(options, where=None)), options))
    form = detect_format(source, options)
    if options.format is None and form.name == "columns" and options.cell_options:
        return format_named(table_format(source.name, first_records(source, options), options, ","))
    return form


def load_frame(frame: Any, options: Options) -> SetSystem:
    """The sets in a pandas, Polars or Arrow table."""
    from uniqcover.io.objects.frames import frame_table

    table = under_one_heading(frame_table(frame))
    form = format_named(options.format or typed_format(table, options))
    if form.from_table is None:
        others = _listed(other for other in all_formats() if other.from_table)
        raise InputError(f"a table cannot be read as {form.name}; its formats are {others}")
    check_options(table.name, form, options)
    return _finished(table.name, form, form.from_table(rows_where(table, options.conditions), options), options)


def check_options(name: str, form: Format, options: Options) -> None:
    """An option that would be ignored is refused."""
    read_as = f"{name} is read as {form.name}"
    for keyword in options.cell_options:
        if keyword not in form.keywords:
            others = _listed(other for other in all_formats() if keyword in other.keywords)
            raise InputError(
                f"{option(keyword)} is for {others}, but {read_as}; leave it out, or give {option('format')}"
            )
    for keyword in options.column_options:
        if keyword in ATTRIBUTE_OPTIONS and keyword not in form.keywords:
            cure = f"use {own_table(kind_of(keyword))} instead"
            raise InputError(f"{read_as}, where {option(keyword)} has no meaning; {cure}")
        if "set_column" not in form.keywords:
            raise InputError(
                f"{read_as}, which has no columns; leave out {option(keyword)} or give {option('format', 'pairs')}"
            )
    if options.element_separator and "element_separator" not in form.keywords:
        raise InputError(f"{option('element_separator')} is for a table of sets and elements, but {read_as}")
    if options.file_costs and "file_costs" not in form.keywords:
        others = _listed(other for other in all_formats() if "file_costs" in other.keywords)
        raise InputError(f"{option('file_costs', True)} is for {others} files, but {read_as}")
    if options.file_costs and options.transpose:
        raise InputError(
            f"{option('file_costs')} prices the file's sets, which {option('transpose')} turns into elements; leave "
            "out one"
        )
    if "element_column" not in form.keywords and (
        options.element_column is not None or (options.set_column not in (None, "1") and options.columns is None)
    ):
        raise InputError(
            f"{name}: {form.layout} has no named columns; give {option('format', 'pairs')} for a table of memberships, "
            f"or {option('set_column', 1)} if each line begins with its set's name"
        )


def _listed(formats: Iterable[Format]) -> str:
    return " and ".join(", ".join(form.name for form in formats).rsplit(", ", 1))


def _finished(name: str, form: Format, reading: Reading, options: Options) -> SetSystem:
    system, sets, elements = reading.system, reading.row_sets, reading.row_elements
    remarks = [reading.layout, *reading.remarks]
    if options.transpose:
        if system.weights is not None:
            remarks.append("weights dropped")
        system, sets, elements = system.transpose(), elements, sets
        if not reading.says_choice:
            remarks.append(transposed_choice(reading.system, *reading.origins))
    weights = costs = None
    if options.weight_column is not None:
        ids, default = system.element_ids, options.default_weight
        weights = _column(name, reading, options.weight_column, elements, ids, "weight", remarks, default)
    if options.cost_column is not None:
        costs = _column(name, reading, options.cost_column, sets, system.set_ids, "cost", remarks)
    if options.file_costs:
        costs = reading.costs
        remarks.append("with the file's costs")
    _describe_elements(name, system, reading, elements, options, remarks)
    system = system.replace(weights=weights, costs=costs, description=f"{form.name} ({'; '.join(remarks)})")
    system.sample = shown_guess(system, form, options)
    return system


def _describe_elements(
    name: str, system: SetSystem, reading: Reading, owners: Any, options: Options, remarks: list[str]
) -> None:
    """Give the system the column of segments, and keep a survey's other columns about its respondents."""
    table, places = reading.table, reading.beside if options.transpose else []
    if options.by is not None and system.n_elements:
        if table is None or owners is None:
            raise no_row_for(name, "segment", _TURN if reading.says_choice else "")
        place = table.column(options.by, "by")
        remarks.append(f"segments from column {table.label(place)}")
        system.segments, places = column_segments(table, place, owners, system.element_ids), places or [place]
    if table is not None and places:
        system.element_table = ElementTable.of(table, places, None if reading.says_choice else owners)


def _labels(name: str, reading: Reading, options: Options, column: str | None, kind: str) -> dict[Any, str] | None:
    if column is None:
        return None
    table, system = reading.table, reading.system
    owners, ids = (
        (reading.row_elements, system.element_ids) if options.transpose else (reading.row_sets, system.set_ids)
    )
    if not len(ids):
        return {}
    if table is None or owners is None:
        raise no_row_for(name, kind)
    place = table.column(column, f"{kind}_column")
    reading.remarks = [*reading.remarks, f"{kind}s from column {table.label(place)}"]
    return groups_in(table, place, owners, ids, kind)


def _column(
    name: str,
    reading: Reading,
    column: str,
    owners: Any,
    labels: Labels,
    kind: str,
    remarks: list[str],
    default: float | None = None,
) -> Floats | None:
    """The weights or costs in a column of the table that the sets came from."""
    table = reading.table
    if not len(labels):
        return None
    if table is None or owners is None:
        raise no_row_for(name, kind, _TURN if reading.says_choice and kind == "weight" else "")
    place = table.column(column, f"{kind}_column")
    remarks.append(f"{kind}s from column {table.label(place)}")
    return amounts_by_label(table, owners, table.amounts(place, kind, required=False), labels, kind, default)
