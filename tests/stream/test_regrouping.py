"""Memberships in any order are grouped on disk."""

import errno
import io
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import parquet

import uniqcover as uc
from tests.stream import reading
from tests.stream.test_formats import assert_as_read, summary_of
from uniqcover.io.options import Options
from uniqcover.solver.settings import Settings
from uniqcover.stream.data.config import SketchConfig
from uniqcover.stream.data.sets import Batch
from uniqcover.stream.data.weights import Weights
from uniqcover.stream.input import decoder, regrouping, scratch, sorting
from uniqcover.stream.input.splits import find_files
from uniqcover.stream.passes.kinds import Pass
from uniqcover.stream.passes.scattered import GroupedFiles
from uniqcover.stream.progress import bar_line
from uniqcover.stream.run import StreamRun
from uniqcover.stream.sketches import storage

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and locks")


@pytest.fixture(autouse=True)
def temporary(tmp_path_factory, monkeypatch):
    """The folder for temporary files, which every test must leave empty."""
    folder = tmp_path_factory.mktemp("temporary")
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("TMPDIR", str(folder))
    yield folder
    assert not list(folder.iterdir())


@pytest.fixture
def tiny(monkeypatch):
    """Small inputs then cross every kind of boundary."""
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 700)
    monkeypatch.setattr(regrouping, "_MOST_ROOM", 900)


def shuffled(seed, sets=60, rows=500):
    rng = random.Random(seed)
    runs = [(f"s{int(sets * rng.random() ** 2)}", rng.choice([1, 1, 1, 7])) for _ in range(rows // 2)]
    return [(name, f"e{rng.randrange(300)}") for name, length in runs for _ in range(length)]


def csv_text(rows, header="set,element"):
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, row)) for row in rows)])


def table(path, rows, header="set,element"):
    path.write_text(csv_text(rows, header))
    return path


def piped(monkeypatch, text):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))


def contents(summary):
    held = summary.pool.held
    return dict(zip(summary.labels(held), map(sorted, np.split(held.keys, held.offsets[1:-1])), strict=True))


def grouped_batches(paths, **options):
    config = SketchConfig.checked(2)
    pass_ = Pass(config, Weights.given(None, 0, None, None), Options(**options))
    files = GroupedFiles(find_files(paths), pass_, lambda *_: None)
    try:
        return list(files.group()[0].objects.batches())
    finally:
        files.close()


def late_stray(sets):
    """Grouped but for the last row, whose set the sample of ids is likely to lack."""
    return [(f"s{at}", at) for at in range(sets)] + [("s7", "x"), ("s7", "y")]


@pytest.mark.parametrize("seed", range(4))
def test_shuffled_pairs_give_the_sets_and_the_optimum_of_solve(seed, tmp_path, tiny):
    path = table(tmp_path / "a.csv", [*shuffled(seed), ("empty", ""), ("s0", "")])
    assert_as_read(path)
    assert_as_read(path, transpose=True)
    result, exact = uc.solve_stream(path, 2, gap=0), uc.solve(uc.read(path), 2, gap=0)
    assert result.value == result.upper_bound == exact.value


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("a.jsonl", "".join(json.dumps({"set": a, "element": b}) + "\n" for a, b in shuffled(1)), {}),
        ("a.txt", "".join(f"{a[1:]} {b[1:]}\n" for a, b in shuffled(2)), {"format": "edges"}),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n4 4 5\n1 1\n3 2\n1 3\n2 1\n3 1\n", {}),
        ("a.scp", "3 4\n1 1 1 1\n2 1 3\n2 2 3\n2 1 2\n", {"format": "scp"}),
        ("a.hif", json.dumps({"incidences": [{"edge": a, "node": b} for a, b in shuffled(3)]}), {"format": "hif"}),
        ("a.csv", "set,element\ncafé,1\nb,2\ncafe\u0301,3\n", {}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 9 else "",
)
def test_every_format_of_memberships(name, text, options, tmp_path, tiny):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert_as_read(tmp_path / name, 2, **options)


@pytest.mark.parametrize("room", [200, 5000, 10**9])
@pytest.mark.parametrize("seed", range(4))
def test_the_sort_is_stable_and_holds_little_at_once_however_the_keys_repeat(seed, room):
    rng = np.random.default_rng(seed)
    pool = np.append(rng.integers(0, 2**64, 10**seed, np.uint64), np.array([0, 1, 2**64 - 2, 2**64 - 1], np.uint64))
    keys = pool[(len(pool) * rng.random(3000) ** 4).astype(int) - 3]
    rows = pa.record_batch({"key": keys, "row": np.arange(len(keys))})
    batches = (rows[start : start + 10] for start in range(0, len(rows), 10))
    parts = list(sorting.Sorter(rows.schema, "key", room).sorted(batches, rows.nbytes))
    assert pa.concat_batches(parts)["row"].to_pylist() == np.argsort(keys, kind="stable").tolist()
    assert max(part.nbytes for part in parts) <= 2 * room + 160


def test_a_small_memory_sorts_and_parses_in_small_pieces(tmp_path, monkeypatch):
    path, entries, add = table(tmp_path / "a.csv", shuffled(0, 50_000, 200_000)), [], scratch.Spool.add
    rooms, begin = [], sorting.Sorter.__init__
    monkeypatch.setattr(sorting.Sorter, "__init__", lambda *given: rooms.append(given[-1]) or begin(*given))
    monkeypatch.setattr(scratch.Spool, "add", lambda spool, entry: entries.append(entry) or add(spool, entry))
    uc.solve_stream(path, 1, memory="16MB")
    rows = [len(entry) for entry in entries if isinstance(entry, Batch)]
    assert rooms == [2 * 10**6] and sum(rows) > 90_000 and max(rows) < 50_000


@pytest.mark.parametrize("workers", [1, 3])
def test_sets_may_span_files_that_are_each_in_order(workers, tmp_path, tiny):
    rows = shuffled(5)
    for part in range(3):
        sets, elements = zip(*sorted(rows[part::3]), strict=True)
        parquet.write_table(pa.table({"set": sets, "element": elements}), tmp_path / f"part-{part}.parquet")
    assert contents(summary_of(tmp_path / "part-*", workers)) == contents(summary_of(table(tmp_path / "a.csv", rows)))


def test_a_set_has_the_position_of_its_first_row(tmp_path, tiny):
    rows = shuffled(6, sets=200)
    paths, first = [table(tmp_path / f"{part}.csv", rows[part::2]) for part in range(2)], {}
    for part in range(2):
        for row, (name, _) in enumerate(rows[part::2], 1):
            first.setdefault(name, (part << 40) + row)
    batches = grouped_batches(paths)
    assert {name: at for batch in batches for name, at in zip(batch.names, batch.positions, strict=True)} == first
    for batch in batches:
        assert (np.diff(batch.positions) > 0).all() and len(set(batch.positions >> 40)) == 1
    file, row = divmod(int(batches[-1].positions[0]), 2**40)
    assert batches[-1].where(0) == f"{paths[file]}, line {row + 1}"


def test_other_inputs_may_stand_beside_memberships(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table(tmp_path / "a.csv", [("a", 1), ("b", 2), ("a", 3)])
    (tmp_path / "b.gmt").write_text("c\t\t4\t5\n")
    (tmp_path / "c.txt").write_text("6 7 8\n9\n")
    assert set(uc.solve_stream(["a.csv", "b.gmt", "c.txt"], 3, passes=2).selected) == {"a", "c", "c.txt:1"}
    (tmp_path / "b.gmt").write_text("c\t\t4\nb\t\t4\t5\n")
    with pytest.raises(uc.InputError, match=r"b.gmt, line 2: the id 'b' has come before, at a.csv, line 3; rename"):
        uc.solve_stream(["a.csv", "b.gmt"], 2)
    with pytest.raises(uc.InputError, match=r"a.csv, line 3: the id 'b' has come before, at b.gmt, line 2; rename"):
        uc.solve_stream(["b.gmt", "a.csv"], 2)


@pytest.mark.parametrize("source", ["a.csv", "-"])
@pytest.mark.parametrize("options", [{}, {"include": ["s7"]}])
def test_a_stray_row_at_the_very_end_is_found(source, options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 2**16)
    piped(monkeypatch, table(tmp_path / "a.csv", late_stray(70_000)).read_text())
    result = uc.solve_stream(source, 1, memory="1MB", **options)
    assert (result.selected, result.value, result.upper_bound) == (["s7"], 3, 3)


def test_a_pipe_goes_on_after_its_recorded_start(tmp_path, monkeypatch, tiny):
    path = table(tmp_path / "a.csv", shuffled(7, rows=9000))
    piped(monkeypatch, path.read_text())
    run = StreamRun("-", SketchConfig.checked(3), None, Options())
    assert contents(run.summarise()) == contents(summary_of(path))
    assert run.description.startswith("pairs (memberships), grouped by set on disk\nFor example, set ")


def test_a_fault_in_a_pipe_is_not_taken_for_its_end(monkeypatch):
    monkeypatch.setattr(decoder, "BLOCK_SIZE", 2**16)
    rows = late_stray(70_000) + [(f"t{at}", 1) for at in range(30_000)]
    piped(monkeypatch, csv_text([*rows, ("", 1)]))
    with pytest.raises(uc.InputError, match="line 100004"):
        uc.solve_stream("-", 1, memory="1MB")


def test_a_pipe_of_whole_sets_is_not_recorded(tmp_path, monkeypatch):
    piped(monkeypatch, "1 2 3\n4\n")
    with pytest.raises(uc.InputError, match=r"second reading of standard input.*save it to a file"):
        uc.solve_stream(["-", table(tmp_path / "a.csv", shuffled(0))], 1)


def test_amounts_costs_and_groups_follow_their_rows(tmp_path, monkeypatch, tiny):
    rng = random.Random(0)
    rows = [(a, b, b[1:], rng.choice(["", a[1:]]), rng.choice(["", f"g{a[-1]}"])) for a, b in shuffled(8)]
    path = table(tmp_path / "a.csv", rows, "set,element,w,c,g")
    monkeypatch.setattr(reading, "batches_of", lambda path, **options: grouped_batches([path], **options))
    assert reading.assert_streams_as_read(path, weight_column="w", cost_column="c", group_column="g") > 1


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("cost_column", r"b.csv, line 3: set 'a' has the cost 2 here but the cost 1 on .*a.csv, line 2; give each"),
        ("group_column", r"b.csv, line 3: set 'a' has a group here but another on .*a.csv, line 2; give each"),
    ],
)
def test_two_costs_or_groups_for_one_set_are_refused(option, message, tmp_path):
    first = table(tmp_path / "a.csv", [("a", 1, 1), ("b", 1, 1)], "set,element,x")
    second = table(tmp_path / "b.csv", [("b", 2, ""), ("a", 2, 2)], "set,element,x")
    with pytest.raises(uc.InputError, match=message):
        grouped_batches([first, second], format="pairs", **{option: "x"})


def test_a_set_beyond_the_limit_is_refused(tmp_path, monkeypatch, tiny):
    monkeypatch.setattr(Pass, "longest", 1000)
    path = table(tmp_path / "a.csv", [row for at in range(200) for row in [(f"s{at}", at), ("long", at)]])
    with pytest.raises(uc.InputError, match=r"a.csv, line 3: this set takes more than"):
        uc.solve_stream(path, 1)


def test_progress_shows_each_stage_and_later_passes_do_not_sort(tmp_path, monkeypatch):
    path, steps, sorts, sort = table(tmp_path / "a.csv", shuffled(0, 900, 9000)), [], [], sorting.Sorter.sorted
    monkeypatch.setattr(sorting.Sorter, "sorted", lambda *given: sorts.append(1) or sort(*given))
    run = StreamRun(path, SketchConfig.checked(6, keep=20), None, Options(), reading=lambda *step: steps.append(step))
    result = run.solve(2, Settings.checked(threads=1))
    last = {(line := bar_line(*step[:3], 0, *step[3:]).split("  "))[0]: line[1] for step in steps}
    assert list(last) == ["Reading", "Reading to group", "Grouping", "Reading the groups", "Pass 2"]
    assert all(bar.endswith("100%") for bar in last.values()) and len(sorts) == 1
    assert uc.evaluate(uc.read(path), result.selected).value == result.value


def test_sketches_merge_but_not_with_the_same_file(tmp_path):
    first = table(tmp_path / "a.csv", shuffled(0))
    second = table(tmp_path / "b.csv", [(f"other {a}", b) for a, b in shuffled(1)])
    sketches = []
    for path in (first, second, table(tmp_path / "c.csv", sorted(shuffled(0)))):
        storage.save(summary_of(path), tmp_path / "saved")
        sketches.append(uc.Sketch.load(tmp_path / "saved"))
    with pytest.raises(uc.InputError, match="both sketches have read"):
        sketches[0].merge(sketches[2])
    assert sketches[0].merge(sketches[1]).solve(gap=0).value == uc.solve_stream([first, second], 3, gap=0).value


def test_grouped_files_and_repeated_whole_sets_need_no_sort_and_no_copy(tmp_path, monkeypatch):
    monkeypatch.setattr(scratch.Spool, "add", None)
    assert_as_read(table(tmp_path / "a.csv", sorted(shuffled(0))))
    (tmp_path / "a.jsonl").write_text('{"id": "a", "elements": [1]}\n{"id": "a", "elements": [2]}\n')
    with pytest.raises(uc.InputError, match="the id 'a' has come before"):
        uc.solve_stream(tmp_path / "a.jsonl", 1)


@pytest.mark.parametrize("source", ["a.csv", "-"])
def test_a_full_disk_stops_only_what_needs_grouping(source, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(scratch.Spool, "add", full)
    piped(monkeypatch, table(tmp_path / "a.csv", [("a", 1), ("a", 2), ("b", 1)]).read_text())
    assert uc.solve_stream(source, 1).value == 2
    piped(monkeypatch, table(tmp_path / "a.csv", [("a", 1), ("b", 1), ("a", 2)]).read_text())
    with pytest.raises(uc.InputError, match=r"cannot group .*\(No space left on device\); .* set TMPDIR"):
        uc.solve_stream(source, 1)


def test_a_fault_in_the_rows_to_sort_is_not_taken_for_their_end():
    def tables():
        yield rows
        raise OSError("unreadable")

    rows = pa.record_batch({"key": [2, 1]})
    with pytest.raises(OSError, match="unreadable"):
        next(sorting.Sorter(rows.schema, "key", 100).sorted(tables(), 0))


def stopped_in(stage, path, after=0):
    calls = []

    def report(number, done, total, now=""):
        calls.append(now)
        if now == stage and calls.count(stage) == after + 1:
            signal.raise_signal(signal.SIGINT)

    return StreamRun(path, SketchConfig.checked(2), None, Options(), reading=report)


@pytest.mark.parametrize("stage", ["Reading to group", "Grouping"])
def test_ctrl_c_before_the_sets_are_whole_gives_no_answer(stage, tmp_path):
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt, match="before the rows were grouped"):
        stopped_in(stage, table(tmp_path / "a.csv", shuffled(0))).summarise()
    assert threading.active_count() <= threads + 1


def test_ctrl_c_among_the_grouped_sets_gives_whole_sets_and_no_bound(tmp_path, tiny):
    rows = shuffled(0)
    paths = [table(tmp_path / f"{part}.csv", rows[part::2]) for part in range(2)]
    summary, whole = stopped_in("Reading the groups", paths, 2).summarise(), contents(summary_of(paths))
    assert all(shard.partial for shard in summary.shards.values()) and 0 < summary.n_sets < len(whole)
    assert all(whole[name] == keys for name, keys in contents(summary).items())


@contextmanager
def long_sort(path):
    """The command, once it has begun to sort an input that is made endless."""
    script = (
        "import itertools, time; from uniqcover.stream.input.sorting import Sorter; from uniqcover.cli import main;"
        "slowly = lambda rows: (time.sleep(0.05) or part for part in itertools.cycle(rows)); deal = Sorter._dealt;"
        "Sorter._dealt = lambda own, rows, *rest: print(flush=True) or deal(own, slowly(rows), *rest);"
        "main()"
    )
    command = [sys.executable, "-c", script, "stream", str(path), "-k", "2", "--memory", "1MB"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "\n", process.stderr.read()
            yield process
        finally:
            process.kill()


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_stops_the_sort_and_leaves_no_file(name, tmp_path):
    if signal.getsignal(getattr(signal, name)) == signal.SIG_IGN:
        pytest.skip("the command would inherit that this signal is ignored")
    with long_sort(table(tmp_path / "a.csv", shuffled(0, rows=50_000))) as process:
        process.send_signal(getattr(signal, name))
        assert "before the rows were grouped by set" in process.communicate()[1] and process.returncode == 130


@posix
def test_a_killed_run_leaves_no_file(tmp_path, temporary):
    with long_sort(table(tmp_path / "a.csv", shuffled(0, rows=50_000))):
        pass
    assert not os.listdir(temporary)
