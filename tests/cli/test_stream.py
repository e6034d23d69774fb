import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest

import uniqcover as uc


@pytest.fixture
def shards(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n1 2 3\n9\n")
    (tmp_path / "b.txt").write_text("8\n3 4 5\n")


def test_stream_answers_as_solve_does(run, gmt, tmp_path):
    (tmp_path / "weights.csv").write_text("element,weight\n1,1\n2,1\n3,0.5\n4,1\n5,1\n")
    arguments = (gmt(), "-k", 2, "--weights", "weights.csv", "--json")
    streamed, solved = run("stream", *arguments).json, run("solve", *arguments).json
    sets = [share | {"replacement": None, "replacement_loss": None} for share in solved["sets"]]
    own = {"seconds": 0, "uncovered": None, "sets": sets, "n_sets": 3, "n_held": 3}
    assert streamed | {"seconds": 0} == solved | own


def test_the_summary_says_what_was_read_and_held(run, shards):
    outcome = run("stream", "*.txt", "-k", 2, "--keep", 3, "--method", "top-sets", "-o", "chosen.csv")
    assert "5 sets read from 2 inputs; 3 held" in outcome.out and "b.txt:2" in outcome.out


def test_sketch_then_merge(run, shards):
    assert run("sketch", "a.txt", "-k", 2, "-o", "a.sketch", "--json").json["n_sets"] == 3
    assert run("sketch", "b.txt", "-k", 2, "-o", "b.sketch").status == 0
    assert run("merge", "a.sketch", "--json").json["selected"] == [2, 3]
    merged = run("merge", "b.sketch", "a.sketch", "--save", "both", "--json").json
    assert (merged["selected"], merged["value"], merged["status"]) == (["a.txt:1", "b.txt:2"], 5, "optimal")
    assert "both sketches have read a.txt" in run("merge", "both", "a.sketch").error
    assert "is not a sketch" in run("merge", "a.txt").error


def test_shards_of_one_name_keep_distinct_ids(run, tmp_path):
    for number, text in enumerate(["1 2 3\n", "4 5 6\n"]):
        (tmp_path / "day.txt").write_text(text)
        run("sketch", "day.txt", "-k", 2, "-o", f"{number}.sketch")
    assert len(set(run("merge", "*.sketch", "--json").json["selected"])) == 2


def test_no_output_replaces_an_input(run, shards):
    assert "also an input" in run("sketch", "*.txt", "-k", 2, "-o", "b.txt").error


def stopped(number, text, *arguments):
    """The status and outputs of the command, which gets a signal once it has read ``text`` and waits for more."""
    fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")
    command = [sys.executable, "-m", "uniqcover", *map(str, arguments)]
    source, sink = os.pipe()
    pipes = {"stdin": source, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes) as process:
        try:
            for piece in (text, b" 98", b" 99"):  # A piece has been stored by the time that the next is taken.
                os.write(sink, piece)
                while any(fcntl.ioctl(source, termios.FIONREAD, bytes(4))) and process.poll() is None:
                    time.sleep(0.01)
            process.send_signal(number)
            out, err = process.communicate(timeout=600)
        finally:
            os.close(source)
            os.close(sink)
    return process.returncode, out, err


ARRIVED = "1 2\n1 2 é\né 4 5\n10 11 12 13 14 15 16".encode()
"""Three sets, and the beginning of a larger one."""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_the_first_pass_gives_an_answer_for_the_whole_lines_of_a_slow_pipe(number, tmp_path):
    saved = tmp_path / "answer.json"
    status, out, err = stopped(number, ARRIVED, "stream", "-", "-k", 2, "-o", saved)
    assert (status, err) == (0, "")
    assert "only the 3 sets read" in out and "Nothing bounds the rest" in out and "Optimal" not in out
    answer = json.loads(saved.read_text())
    expected = {"selected": [1, 3], "value": 5, "upper_bound": None, "gap": None, "partial": True, "interrupted": True}
    assert {key: answer[key] for key in expected} == expected


def test_ctrl_c_before_any_set_gives_no_answer():
    status, out, err = stopped(signal.SIGINT, b"10 11 12 13 14 15 16", "stream", "-", "-k", 2)
    assert (status, out) == (130, "") and "before any set was read" in err


def test_sketch_saves_what_it_has_and_no_merge_of_it_has_a_bound(run, shards, tmp_path):
    arguments = ("-k", 2, "-o", tmp_path / "part.sketch", "--workers", 1, "--json")
    status, out, _ = stopped(signal.SIGINT, ARRIVED, "sketch", "-", tmp_path / "a.txt", *arguments)
    assert (status, json.loads(out)["n_sets"], json.loads(out)["partial"]) == (0, 3, True)
    assert run("sketch", "b.txt", "-k", 2, "-o", "b.sketch", "--json").json["partial"] is False
    merged = run("merge", "*.sketch", "--json", "--report", "plan.html", "--save", "both").json
    assert (merged["partial"], merged["interrupted"], merged["upper_bound"], merged["value"]) == (True, False, None, 6)
    page = (tmp_path / "plan.html").read_text()
    assert "only the 5 sets read" in page and not re.search(r"(?i)\b(inf|infinity|nan)\b", page)
    assert "and 1 other input" in run("merge", "both").out
    loaded = uc.Sketch.load("both").solve()
    assert (loaded.partial, loaded.status, loaded.upper_bound) == (True, "feasible", float("inf"))
    assert list(pytest.importorskip("uniqcover.report").plot_history(loaded).lines[0].get_ydata())[-1] == 6


@pytest.mark.parametrize("weights", [(), ("--weights", "weights.csv")])
def test_every_report_names_the_pairs_that_collide(run, gmt, tmp_path, weights):
    file = gmt({"left": [1, 2, 3, 4], "spare": [1, 7], "right": [4, 5, 6, 7]})
    (tmp_path / "weights.csv").write_text("element,weight\n4,0.25\n")
    run("sketch", file, "-k", 2, "-o", "all.sketch", *weights)
    commands = [
        ("stream", file, "-k", 2, "--keep", 3, "--passes", 2, *weights),
        ("merge", "all.sketch"),
        ("evaluate", file, "--set", "left", "right", *weights),
    ]
    for command in commands:
        assert run(*command, "--report", "plan.html").status == 0
        section = (tmp_path / "plan.html").read_text().split('id="collisions"')[1].split("</section>")[0]
        assert re.sub("<.*?>", " ", section).split()[-3:] == ["left", "right", "0.25" if weights else "1"]


def test_a_spoilt_first_weight_is_not_lost_in_silence(run, gmt, tmp_path):
    (tmp_path / "weights.csv").write_text("1,about 3\n2,5\n3,1\n")
    (tmp_path / "named.csv").write_text("tract,weight\n2,5\n")
    assert "about 3" in run("stream", gmt(), "-k", 2, "--weights", "weights.csv").err
    assert "header" not in run("stream", gmt(), "-k", 2, "--weights", "named.csv").err
