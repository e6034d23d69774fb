"""A format that is only a record and a registry line is detected, read and streamed."""

import pickle
import subprocess
import sys
from types import SimpleNamespace

import pyarrow as pa
import pytest

import uniqcover as uc
from tests.io.helpers import sets_of
from uniqcover.errors import for_shell, option
from uniqcover.io.formats import registry
from uniqcover.io.formats.batches import SetBatch
from uniqcover.io.formats.format import Format
from uniqcover.io.tables.rows import CellRows

TEXT = "north>1>2\n# a comment\nsouth>2>3>4\nwest>5"


def parse(first, block, state):
    rows = CellRows.split(*state.comments.content(first, block), ">")
    return SetBatch(state.name, rows, rows.column(0), lead=1)


def batches(source, state):
    return (parse(*block, state) for block in source.blocks(state.block_size))


@pytest.fixture(params=[{"parse": parse}, {"batches": batches}], ids=["parse", "batches"])
def toy(request, monkeypatch):
    form = Format(
        "toy",
        "each line is a chain",
        "one chain a line",
        suffixes=(".toy",),
        sniff=lambda source: all(">" in line for line in source.sample_lines),
        **request.param,
    )
    monkeypatch.setitem(sys.modules, "toy_format", SimpleNamespace(FORMAT=form, __spec__=None))
    monkeypatch.setitem(registry.MODULES, "toy", "toy_format")


@pytest.mark.parametrize(("name", "options"), [("data", {}), ("data.toy", {}), ("data.gmt", {"format": "toy"})])
def test_a_new_format_is_read_and_streamed(toy, name, options, file):
    path = file(TEXT, name)
    instance = uc.read(path, **options)
    assert instance.description == "toy (one chain a line)"
    assert sets_of(instance) == {"north": {"1", "2"}, "south": {"2", "3", "4"}, "west": {"5"}}
    streamed = uc.solve_stream(path, 2, **options)
    assert (streamed.selected, streamed.value) == (["south", "west"], 4)


@pytest.mark.parametrize("use", [uc.read, lambda path, **options: uc.solve_stream(path, 2, **options)])
def test_a_new_format_gets_the_shared_refusals(toy, use, file):
    with pytest.raises(uc.InputError, match="is read as toy, which has no columns"):
        use(file(TEXT), set_column=1)
    with pytest.raises(uc.InputError, match="line 2: the set has no name"):
        use(file("a>1\n>2\n"))
    with pytest.raises(uc.InputError, match=r"no format 'tyo'; choose from .*, toy"):
        use(file(TEXT), format="tyo")


def test_each_record_has_its_name_and_a_reader():
    assert [form.name for form in registry.all_formats()] == list(registry.MODULES)
    assert all(form.read or form.streamable for form in registry.all_formats())


def test_the_names_are_known_without_slow_imports():
    code = "import sys, uniqcover.io.formats.registry; print({'numba', 'scipy', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_an_option_is_spelled_for_its_user_and_other_text_is_left_alone():
    with pytest.raises(uc.InputError, match="no column '--transpose' for set_column;"):
        uc.read(pa.table({"a": ["x"], "b": ["y"]}), set_column="--transpose")
    error = pickle.loads(pickle.dumps(uc.InputError(f"give {option('format', 'pairs')}")))
    assert (for_shell(error.marked), str(error)) == ("give --format pairs", 'give format="pairs"')


def test_the_format_may_be_given_by_position(file):
    assert uc.read(file("1 2\n2 3\n"), "edges").n_sets == 3
