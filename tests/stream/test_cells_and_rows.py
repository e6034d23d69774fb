"""Thresholds, ticks and conditions are honoured or refused on every way into a stream, and a guess is shown."""

import pandas as pd
import pytest

import uniqcover as uc
from tests.stream.test_formats import summary_of
from tests.stream.test_regrouping import contents, piped
from uniqcover.io.options import Options
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.folding import folded_value_keys
from uniqcover.stream.input import decoder
from uniqcover.stream.run import StreamRun

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
FRAME = pd.DataFrame(
    [
        ("a", "x", 1, "north"),
        ("b", "x", 2, "north"),
        ("a", "y", 3, "north"),
        ("c", "z", 1, "south"),
        ("a", "z", 2, "south"),
    ],
    columns=["set", "element", "rank", "region"],
)
CASES = [
    ({"where": "region=north"}, {"a": "xy", "b": "x"}),
    ({"where": ["region=south", "rank>1"]}, {"a": "z"}),
    ({"threshold": "<=2", "value_column": "rank"}, {"a": "xz", "b": "x", "c": "z"}),
    ({"threshold": "<=1", "where": "region=north"}, {"a": "x", "b": ""}),
    ({"ticks": [1, 3], "value_column": "rank"}, {"a": "xy", "b": "", "c": "z"}),
    ({"ticks": "2", "where": "region=south"}, {"a": "z", "c": ""}),
]
WAYS = ["csv", "files", "parquet", "pipe", "frame", "dask"]


def source_of(way, folder, monkeypatch):
    if way == "pipe":
        piped(monkeypatch, FRAME.to_csv(index=False))
        return "-"
    if way == "dask":
        return pytest.importorskip("dask.dataframe").from_pandas(FRAME, chunksize=3)
    if way == "frame":
        return FRAME
    for name, rows in FRAME.groupby("region") if way == "files" else [("all", FRAME)]:
        (rows.to_parquet if way == "parquet" else rows.to_csv)(folder / f"{name}.{way}", index=False)
    return str(folder / f"*.{way}")


@pytest.mark.parametrize("named", [{}, {"set_column": "set", "element_column": "element"}])
@pytest.mark.parametrize(("options", "sets"), CASES)
@pytest.mark.parametrize("way", WAYS)
def test_every_way_in_honours_them(way, options, sets, named, tmp_path, monkeypatch):
    summary = summary_of(source_of(way, tmp_path, monkeypatch), 2, **options, **named)
    assert summary.n_sets == len(sets)
    held = {name: keys for name, keys in contents(summary).items() if keys}
    assert held == {name: sorted(folded_value_keys(list(members), 0)) for name, members in sets.items() if members}


@pytest.mark.parametrize("way", WAYS)
def test_to_keep_no_row_is_refused(way, tmp_path, monkeypatch):
    with pytest.raises(uc.InputError, match=r"no row meets .*region=west"):
        summary_of(source_of(way, tmp_path, monkeypatch), where="region=west")


def test_the_groups_of_a_frame_come_from_the_rows_kept():
    result = uc.solve_stream(FRAME, 2, where="rank=1", group_column="region", group_limit={"north": 0})
    assert result.selected == ["c"]


@pytest.mark.parametrize("options", [{"where": "a=1"}, {"ticks": "1"}, {"threshold": 0}, {"default_weight": 0}])
def test_what_has_no_cells_refuses_them_by_name(options, tmp_path):
    (tmp_path / "a.gmt").write_text("a\t\tx\ty\n")
    (name,) = options
    for source in ({"a": [1]}, uc.Instance({"a": [1]}), tmp_path / "a.gmt"):
        with pytest.raises(uc.InputError, match=name):
            uc.solve_stream(source, 1, **options)
    with pytest.raises(uc.InputError, match=name):
        uc.Sketch(1, **options)
    with pytest.raises(uc.InputError, match=name):
        uc.Sketch(1).solve(**options)


def description(path, text, **options):
    path.write_text(text)
    run = StreamRun(path, SketchConfig.checked(1), None, Options(**options))
    run.summarise()
    return run.description.split("\n")[1:]


def test_a_guess_is_shown(tmp_path, monkeypatch):
    pairs = "set,element\nradio,ann\nweb,cy\nradio,bo\nradio,bo\n"
    assert description(tmp_path / "a.csv", pairs) == ["For example, set 'radio' holds 'ann' and 'bo'."]
    assert description(tmp_path / "a.txt", "\n1 2 3 4 5 6\n7\n8 9 1\n") == [
        "No other format fitted. For example, set 2 holds '1', '2', '3', '4' and 2 more."
    ]
    assert description(tmp_path / "a.gmt", "p\t\tx\ty\n") == ["For example, set 'p' holds 'x' and 'y'."]
    assert description(tmp_path / "a.txt", "1 2\n", format="lines") == []
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 700)
    more = "".join(f"s{at},x\n" for at in range(40_000))
    assert description(tmp_path / "a.csv", pairs + more)[0].endswith("'ann' and 'bo' in the first rows.")
