import re
import subprocess
import sys
from pathlib import Path

import pytest


def test_the_planted_lines_score_what_is_announced(run):
    notice = run("generate", "hard", "-k", 4, "-m", 30, "--a", 12, "-o", "hard.txt").err
    lines = re.search(r"on lines ([\d ]+), cover 208 ", notice)[1].split()
    assert run("evaluate", "hard.txt", "--format", "lines", "--set", *lines, "--json").json["value"] == 208
    assert "planted" not in run("generate", "hard", "-k", 4, "-m", 30, "--answer", "no").err


@pytest.mark.parametrize("name", ["sets.txt", "sets.txt.gz", "sets.txt.bz2", "sets.txt.xz"])
@pytest.mark.parametrize("tokens", ["integer", "text"])
def test_random_sets_read_back(run, name, tokens):
    words = ["generate", "random", "-m", 300, "-n", 1000, "--size", 10, "--max-frequency", 3, "--tokens", tokens]
    assert run(*words, "-o", name).status == 0
    facts = run("info", name, "--format", "lines", "--json").json
    assert [facts[key] for key in ["n_sets", "n_elements", "max_frequency", "max_set_size"]] == [300, 1000, 3, 10]
    assert run(*words).out.split()[0].isalpha() == (tokens == "text")


@pytest.mark.parametrize("words", ["--size many", "--size 5 --max-frequency 1", "--size 2 -o sets.zst"])
def test_a_refusal_leaves_no_file(run, words):
    assert run("generate", "random", "-m", 9, "-n", 10, "-o", "sets.txt", *words.split()).error
    assert not list(Path().iterdir())


def test_an_endless_stream_stops_quietly_with_its_reader():
    command = [sys.executable, "-m", "uniqcover", "generate", "random", "-m", str(10**15), "-n", "1000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert process.wait(60) == 141
        assert b"Error" not in process.stderr.read()
