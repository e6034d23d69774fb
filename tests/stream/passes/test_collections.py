import random

import numpy as np
import pytest

import uniqcover as uc
from tests.stream.cases import check, options_of, random_lines, stream_case
from uniqcover.io.options import Options
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.scanner import value_keys
from uniqcover.stream.data.sets import NO_GROUP
from uniqcover.stream.passes.kinds import Pass
from uniqcover.stream.run import StreamRun

pd, dask = pytest.importorskip("pandas"), pytest.importorskip("dask")
db, dd = pytest.importorskip("dask.bag"), pytest.importorskip("dask.dataframe")

SETS = dict(enumerate(random_lines(0, 600, n=900, most=30)))
COLUMNS = {"set_column": "shop", "element_column": "client"}


def memberships(sets, seed=0):
    rows = [(label, element) for label, elements in sets.items() for element in elements or [None]]
    random.Random(seed).shuffle(rows)
    return pd.DataFrame(rows, columns=["shop", "client"])


def answer(result):
    return result.selected, result.value, result.upper_bound


@pytest.mark.parametrize("seed", range(8))
def test_collections_agree_with_brute_force(seed):
    case = stream_case(seed)
    sets = {label: list(elements) for label, elements in enumerate(case.sets)}
    options = options_of(case) | {"threads": 1}
    bag, frame = db.from_sequence(sets.items(), npartitions=3), dd.from_pandas(memberships(sets), npartitions=3)
    for result in (uc.solve_stream(bag, case.k, **options), uc.solve_stream(frame, case.k, **options, **COLUMNS)):
        check(result, case)
        assert result.status == "optimal"


def test_the_order_of_rows_changes_nothing_in_several_passes():
    frames = [dd.from_pandas(memberships(SETS, seed), npartitions=4) for seed in (1, 2)]
    results = [uc.solve_stream(frame, 8, keep=30, passes=3, threads=1, **COLUMNS) for frame in frames]
    assert answer(results[0]) == answer(results[1])
    assert results[0].value == uc.evaluate(SETS, results[0].selected).value


@pytest.mark.parametrize("as_text", [False, True])
def test_lists_of_elements_are_read_as_read_reads_them(as_text):
    lists = [[1, 2], [], [1, 2, 3], [3, 4, 5], [9]]
    frames = [
        pd.DataFrame({"items": lists}),
        pd.DataFrame({"items": lists}, index=[5, 6, 7, 8, 9]),
        pd.DataFrame({"items": lists}, index=list("abcde")),
        pd.DataFrame({"items": lists, "shop": list("abcda")}),
    ]
    for frame in frames:
        with dask.config.set({"dataframe.convert-string": as_text}):
            spread = dd.from_pandas(frame, npartitions=3)
        result, expected = uc.solve_stream(spread, 2, element_column="items"), uc.solve(uc.read(frame), 2)
        assert (sorted(result.selected), result.value) == (expected.selected, expected.value)


def test_rows_are_numbered_through_partitions_whose_index_starts_again(tmp_path):
    for name, lists in {"a": [[1], [2]], "b": [[3], [4, 5, 6]]}.items():
        pd.DataFrame({"items": lists}).to_parquet(tmp_path / f"{name}.parquet")
    assert uc.solve_stream(dd.read_parquet(tmp_path, dtype_backend="pyarrow"), 1).selected == [3]


def test_ids_that_are_spelled_alike_meet_and_the_keywords_of_read_hold():
    frame = pd.DataFrame({"shop": ["é", "b", "b", " e\u0301", "é", "b"], "client": [1, 1, 2, 2, 3, 3]})
    frame["visits"] = [1, 1, 1, 1, 1, 0]
    spread, options = dd.from_pandas(frame, npartitions=2), COLUMNS | {"value_column": "visits", "threshold": 1}
    for source in (frame, spread, spread[spread.client > 0].repartition(npartitions=9)):
        assert answer(uc.solve_stream(source, 1, **options)) == (["é"], 3, 3)
        assert uc.solve_stream(source, 1, transpose=True, exclude=[1], **options).selected == [2]
    assert uc.solve_stream(spread[spread.client > 9], 1).selected == []


def test_what_cannot_be_read_is_refused():
    frame = dd.from_pandas(pd.DataFrame({"shop": ["a", "b", "c", None], "client": [1, 2, 3, 4]}), npartitions=2)
    cut = dd.from_pandas(pd.DataFrame({"shop": ["a"], "client": [np.arange(2000)]}), npartitions=1)
    refusals = [
        (frame, {"set_column": "store"}, "no column 'store' for set_column"),
        (frame, COLUMNS, "partition 1 of the data frame, row 1: column 'shop' is empty"),
        (frame, {"format": "matrix"}, "must hold memberships or lists"),
        (frame[["client"]], {"element_column": "client"}, "needs a column of sets"),
        (frame.client, {}, "not a Dask Series"),
        (cut, COLUMNS, "cut short"),
        (db.from_sequence([[1, 2, 3]]), {}, "not a pair"),
        (db.from_sequence([("a", [1]), ("a", [2])], npartitions=2), {}, "the id 'a'"),
    ]
    for source, options, message in refusals:
        with pytest.raises(uc.InputError, match=message):
            uc.solve_stream(source, 1, **options)


def attributes(source, monkeypatch):
    """What the batches say of each set and of each element's key."""
    sets, weights = {}, {}

    def take(pass_, state, batch):
        sets.update(zip(batch.names, zip(batch.costs.tolist(), batch.groups.tolist(), strict=True), strict=True))
        weights.update(pair for pair in zip(batch.keys.tolist(), batch.amounts, strict=True) if not np.isnan(pair[1]))

    monkeypatch.setattr(Pass, "take", take)
    options = Options(**COLUMNS, weight_column="spend", cost_column="rent", group_column="town")
    StreamRun(source, SketchConfig.checked(1), None, options).summarise()
    return sets, weights


@pytest.mark.parametrize("kind", ["pandas", "polars", "arrow", "dask"])
def test_batches_carry_weights_costs_and_groups(kind, monkeypatch):
    columns = {"shop": list("abab"), "client": [1, 2, 3, 1], "spend": [None, 2, 0.5, 7], "rent": [None, 4, 3, 4]}
    columns["town"] = ["x", None, None, None]
    makers = {
        "pandas": pd.DataFrame,
        "polars": lambda columns: pytest.importorskip("polars").DataFrame(columns, strict=False),
        "arrow": pytest.importorskip("pyarrow").table,
        "dask": lambda columns: dd.from_pandas(pd.DataFrame(columns), npartitions=2),
    }
    sets, weights = attributes(makers[kind](columns), monkeypatch)
    assert sets == {"a": (3, value_keys(["x"], 0)[0]), "b": (4, NO_GROUP)}
    assert weights == dict(zip(value_keys([1, 2, 3], 0).tolist(), [7, 2, 0.5], strict=True))
    for column, cells, message in [("rent", [1, 4, 3, 4], "one cost"), ("town", list("xyyy"), "one group")]:
        with pytest.raises(uc.InputError, match=message):
            attributes(makers[kind](columns | {column: cells}), monkeypatch)


def test_ctrl_c_on_the_local_scheduler_keeps_the_finished_partitions(monkeypatch):
    take, calls = Pass.take, []

    def third_fails(pass_, state, batch):
        calls.append(list(batch.names))
        if len(calls) == 3:
            raise KeyboardInterrupt
        take(pass_, state, batch)

    monkeypatch.setattr(Pass, "take", third_fails)
    result = uc.solve_stream(db.from_sequence(SETS.items(), npartitions=6), 2, workers=1)
    assert result.partial and "only the 200 sets read" in result._repr_html_()
    assert set(result.selected) <= {*calls[0], *calls[1]}


@pytest.mark.parametrize("kind", ["bag", "frame"])
def test_a_worker_that_dies_changes_nothing(client, at_a_batch, kind):
    source, options = db.from_sequence(SETS.items(), npartitions=8), {"keep": 30, "passes": 2, "threads": 1}
    if kind == "frame":
        source, options = dd.from_pandas(memberships(SETS), npartitions=8), options | COLUMNS
    calm = uc.solve_stream(source, 8, scheduler=client, **options)
    mark = at_a_batch(5, "die")
    with client.as_current():
        disturbed = uc.solve_stream(source, 8, **options)
    assert mark.exists()
    assert answer(disturbed) == answer(calm) == answer(uc.solve_stream(source, 8, **options))
