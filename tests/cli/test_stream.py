import re
import signal
import subprocess
import sys

import pytest


@pytest.fixture
def shards(tmp_path):
    (tmp_path / "a.txt").write_text("1 2\n1 2 3\n9\n")
    (tmp_path / "b.txt").write_text("8\n3 4 5\n")


def test_stream_answers_as_solve_does(run, gmt, tmp_path):
    (tmp_path / "weights.csv").write_text("element,weight\n1,1\n2,1\n3,0.5\n4,1\n5,1\n")
    arguments = (gmt(), "-k", 2, "--weights", "weights.csv", "--json")
    streamed, solved = run("stream", *arguments).json, run("solve", *arguments).json
    assert streamed | {"seconds": 0} == solved | {"seconds": 0, "uncovered": None}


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


def test_ctrl_c_in_the_first_pass_gives_no_answer():
    command = [sys.executable, "-m", "uniqcover", "stream", "-", "-k", "2", "--format", "lines"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes) as process:
        process.stdin.write(b"1 2 3\n" * 500_000)  # Returns only once most of it has been read.
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, out) == (130, b"") and b"nothing bounds the sets not read" in err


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
