import os
import signal
import threading
import time

import pytest

import uniqcover as uc
from tests.stream.cases import random_lines, written
from uniqcover.errors import for_shell

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def sets(tmp_path_factory):
    return written(tmp_path_factory.mktemp("cluster") / "sets.txt", random_lines(0, 3000, n=5000, most=40))


def test_a_cluster_gives_what_one_core_gives(client, sets):
    options = {"method": "top-sets", "keep": 30, "include": [2900], "threads": 1}
    here = uc.solve_stream(sets, 4, **options)
    there = uc.solve_stream(f"file://{sets}", 4, scheduler=client.scheduler.address, **options)
    assert (there.selected, there.value, there.upper_bound) == (here.selected, here.value, here.upper_bound)


def test_a_fault_on_a_worker_reaches_the_user(client, tmp_path):
    (tmp_path / "a.gmt").write_text("a\t\t1\n")
    (tmp_path / "b.gmt").write_text("b\t\t1\nno tab\n")
    with pytest.raises(uc.InputError, match=r"b.gmt, line 2: no tab"):
        uc.solve_stream(tmp_path / "*.gmt", 2, scheduler=client)
    with pytest.raises(uc.InputError, match="a cluster cannot read standard input"):
        uc.solve_stream("-", 2, scheduler=client)


@pytest.mark.parametrize("options", [{"method": "top-sets", "keep": 30}, {"keep": 40, "passes": 2}])
def test_a_worker_that_dies_in_mid_run_changes_nothing(client, sets, at_a_batch, options):
    options = options | {"scheduler": client, "workers": 12, "threads": 1}
    calm = uc.solve_stream(sets, 12, **options)
    mark = at_a_batch(7, "die")
    disturbed = uc.solve_stream(sets, 12, **options)
    assert mark.exists()
    assert (disturbed.selected, disturbed.value, disturbed.upper_bound) == (calm.selected, calm.value, calm.upper_bound)
    assert calm.value == uc.evaluate(uc.read(sets), calm.selected).value


def test_ctrl_c_uses_the_tasks_that_have_finished(client, sets, at_a_batch):
    mark = at_a_batch(7, "wait")

    def interrupt():
        while not mark.exists():
            time.sleep(0.01)
        client.nthreads()  # By its reply, the client has heard of earlier tasks.
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=interrupt, daemon=True).start()
        result = uc.solve_stream(sets, 12, scheduler=client, workers=12, keep=40, passes=2)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.partial, result.interrupted, result.upper_bound) == (True, True, float("inf"))
    assert result.value == uc.evaluate(uc.read(sets), result.selected).value > 0


def test_the_notices_of_every_file_reach_the_user_once(client, tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.txt").write_text("1,2\n3,4\n")
    with pytest.warns(uc.InputWarning) as caught:
        uc.solve_stream(tmp_path / "*.txt", 2, scheduler=client, workers=2, format="lines", keep=2, passes=2)
    told = [str(warning.message) for warning in caught if "read as one element" in str(warning.message)]
    assert sorted(os.path.basename(message.split(": ")[0]) for message in told) == ["a.txt", "b.txt", "c.txt"]


@pytest.mark.parametrize("include", [(), [1]])
def test_a_file_that_workers_lack_or_see_otherwise_is_refused(client, include):
    def write(size):
        import fsspec

        fsspec.filesystem("memory").pipe("/cluster.txt", b"1 2 3\n" * size)

    write(100)
    try:
        with pytest.raises(uc.InputError, match=r"a worker of the cluster cannot open .*cluster.txt.*shared file"):
            uc.solve_stream("memory://cluster.txt", 2, scheduler=client, include=include)
        client.run(write, 200)
        with pytest.raises(uc.InputError, match="600 bytes here but 1,200 on a worker"):
            uc.solve_stream("memory://cluster.txt", 2, scheduler=client, include=include)
    finally:
        client.run(lambda: __import__("fsspec").filesystem("memory").store.clear())


def test_a_closed_client_and_cancelled_work_are_explained(client, sets, monkeypatch):
    closed = distributed.Client(client.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.raises(uc.InputError, match="client is closed"):
        uc.solve_stream(sets, 2, scheduler=closed)
    completed = distributed.as_completed

    def cancelled(futures, **options):
        client.cancel(list(futures))
        return completed(futures, **options)

    monkeypatch.setattr(distributed, "as_completed", cancelled)
    with pytest.raises(uc.InputError, match="cancelled the work"):
        uc.solve_stream(sets, 2, scheduler=client)


def test_both_spellings_of_an_option_come_back_from_the_workers(client, tmp_path):
    (tmp_path / "a.txt").write_text("1,2\n3,4\n")
    with pytest.warns(uc.InputWarning, match="read as one element") as caught:
        uc.solve_stream(tmp_path / "a.txt", 2, scheduler=client, format="lines")
    (tmp_path / "b.csv").write_text("set,element\na,1\n")
    with pytest.raises(uc.InputError, match="for weight_column") as refusal:
        uc.solve_stream(tmp_path / "b.csv", 2, scheduler=client, weight_column="people")
    for message in [refusal.value, *(w.message for w in caught if "read as one element" in str(w.message))]:
        assert "--" in for_shell(message.marked) and "--" not in str(message)
