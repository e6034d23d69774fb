"""Weights, costs and groups reach a stream's batches with the meaning that they have under `solve`."""

import json
import random

import pyarrow as pa
import pytest
from pyarrow import parquet

import uniqcover as uc
from tests.stream.reading import assert_streams_as_read, batches_of
from uniqcover.io.source import input as source_input
from uniqcover.stream.input import decoder

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")

COLUMNS = {"weight_column": "w", "cost_column": "c", "group_column": "g"}
PAIRS = {"set_column": "set", "element_column": "element"}


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 200)
    monkeypatch.setattr(source_input, "HEAD_SIZE", 400)


def memberships(seed, owner="set", member="element"):
    rng = random.Random(seed)
    return [
        {
            owner: f"s{at}",
            member: f"e{element}",
            "w": rng.choice([element / 4, None]),
            "c": rng.choice([at + 0.5, None, None, None]),
            "g": rng.choice([f"é{at % 3}", None, None]),
        }
        for at in range(30)
        for element in rng.sample(range(90), rng.choice([1, 2, 5, 40]))
    ]


def saved(path, records):
    if path.suffix == ".parquet":
        parquet.write_table(pa.Table.from_pylist(records), path)
    elif path.suffix == ".csv":
        rows = [records[0], *(record.values() for record in records)]
        path.write_text("".join(";".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows))
    else:
        path.write_text(json.dumps(records) if path.suffix == ".json" else "\n".join(map(json.dumps, records)))
    return path


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("suffix", ["csv", "parquet", "jsonl", "json"])
def test_memberships_carry_their_columns(suffix, transpose, seed, tmp_path):
    records = memberships(seed, *(("element", "set") if transpose else ()))
    path = saved(tmp_path / f"a.{suffix}", records)
    assert assert_streams_as_read(path, transpose=transpose, **PAIRS, **COLUMNS) > 10


@pytest.mark.parametrize("suffix", ["parquet", "jsonl", "json"])
def test_lists_carry_costs_and_groups_but_no_weights(suffix, tmp_path):
    records = [{"elements": [at, at % 7], "c": at or None, "g": at % 4, "w": 1} for at in range(60)]
    for named in (False, True):
        rows = [{"set": f"s{at}"} | record if named else dict(record) for at, record in enumerate(records)]
        path = saved(tmp_path / f"a.{suffix}", [{key: row[key] for key in row if key != "w"} for row in rows])
        assert_streams_as_read(path, cost_column="c", group_column="g")
        with pytest.raises(uc.InputError, match="no row stands for one element"):
            batches_of(saved(path, rows), **COLUMNS)


def test_transposed_lists_carry_weights_but_no_costs(tmp_path):
    path = saved(tmp_path / "a.parquet", [{"set": at, "element": [at, at % 7], "w": at} for at in range(60)])
    assert_streams_as_read(path, together=False, transpose=True, weight_column="w", **PAIRS)
    with pytest.raises(uc.InputError, match="no row stands for one set"):
        batches_of(path, transpose=True, cost_column="w", **PAIRS)


def one_set(path, first, last, length=300):
    cells = [None, first, *[None] * length, last]
    return saved(path, [{"set": "a", "element": at, "x": cell} for at, cell in enumerate(cells)])


@pytest.mark.parametrize("length", [0, 300])
@pytest.mark.parametrize(("kind", "shown"), [("cost", "3"), ("group", "'3'")])
def test_two_costs_or_groups_for_one_set_are_refused(kind, shown, length, tmp_path):
    message = f"line {length + 4}: set 'a' has the {kind} .* here but the {kind} {shown} on line 3; give each set one"
    with pytest.raises(uc.InputError, match=message):
        batches_of(one_set(tmp_path / "a.csv", 3, 4, length), **{f"{kind}_column": "x"}, **PAIRS)
    for cells in ((3, 3), (None, 3), (3, None)):
        assert_streams_as_read(one_set(tmp_path / "a.csv", *cells, length), **{f"{kind}_column": "x"}, **PAIRS)


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "json"])
def test_the_first_decimal_mark_holds_for_later_batches(suffix, tmp_path):
    path = one_set(tmp_path / f"a.{suffix}", "1,5", "1.250")
    assert_streams_as_read(path, weight_column="x", **PAIRS)
    assert batches_of(path, weight_column="x", **PAIRS)[0].amounts[-1] == 1250


@pytest.mark.parametrize(
    ("first", "last", "flag", "message"),
    [
        ("1.250", "1,5", "weight", "line 303: '1,5' .* does not fit the decimal mark '.'"),
        ("$3", "€3", "weight", "line 303: .* another currency"),
        (1, -1, "weight", "line 303: .* not negative"),
        (None, "lots", "cost", "line 303: .* not a number"),
        (None, 2**53, "cost", r"line 303: the cost .* is 2\*\*53 or more"),
        (None, None, "group", "is empty, so no set has a group"),
    ],
)
def test_refusals_across_batches(first, last, flag, message, tmp_path):
    with pytest.raises(uc.InputError, match=message):
        batches_of(one_set(tmp_path / "a.jsonl", first, last), **{f"{flag}_column": "x"}, **PAIRS)


def test_a_float_id_is_spelled_alike_in_every_batch(tmp_path):
    records = [{"set": at // 9, "element": 0.5 if at == 200 else 1e12 + at % 9} for at in range(201)]
    assert_streams_as_read(saved(tmp_path / "a.parquet", records), **PAIRS)


def test_a_weight_is_not_lost_with_a_row_below_the_threshold(tmp_path):
    (path := tmp_path / "a.csv").write_text("set,element,v,w,c\na,x,0,5,2\nb,x,1,5,\nb,y,0,7,3\n")
    options = {"threshold": 1, "value_column": "v", "weight_column": "w", "cost_column": "c"}
    assert_streams_as_read(path, **options)
    path.write_text("set,element,v,w,c\na,x,0,5,2\nb,x,1,,\n")
    with pytest.raises(uc.InputError, match=r"line 3: the weight is empty, .* such as line 2"):
        batches_of(path, **options)


def test_hyperedge_weights_are_costs_only_on_request(tmp_path):
    (path := tmp_path / "a.hgr").write_text("90 95 1\n" + "".join(f"{at % 5} {at} {at + 3}\n" for at in range(1, 91)))
    assert_streams_as_read(path, file_costs=True)
    assert_streams_as_read(path)
    path.write_text("1 2\n1 2\n")
    with pytest.raises(uc.InputError, match="leave out file_costs"):
        batches_of(path, file_costs=True)


@pytest.mark.parametrize("flag", COLUMNS)
@pytest.mark.parametrize("form", ["lines", "baskets", "gmt"])
def test_a_format_without_columns_refuses_the_flags(form, flag, tmp_path):
    (path := tmp_path / "a").write_text("a\tb\tc\n")
    with pytest.raises(uc.InputError, match=flag):
        batches_of(path, format=form, **{flag: "2"})
