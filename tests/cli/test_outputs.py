"""No flag that is repeated loses a value in silence, and the summary names outputs that hold what it leaves out."""

import gzip
import json
from pathlib import Path

import pytest

from uniqcover.cli import summary

TOWNS = "name,lat,lon,people\nA,50,20,1\nB,51,20,1\nC,52,20,50\nD,53,20,50\n"
SITES = ("sites", "towns.csv", "--radius", "1km", "--id-column", "name", "--weight-column", "people", "-k", 2)


@pytest.mark.parametrize("command", ["solve -k 1", "evaluate --set c", "stream -k 1 --workers 1"])
def test_each_output_is_written(run, gmt, command):
    name, *options = command.split()
    printed = run(name, gmt({"a": [1], "c": [2, 3]}), *options, "-o", "a.csv", "-o", "b.json", "-o", "a.csv", "--json")
    assert json.loads(Path("b.json").read_text()) == printed.json
    assert Path("a.csv").read_text().splitlines()[1].startswith("c,2")


def test_sketch_and_merge_write_each_output(run, gmt):
    assert run("sketch", gmt(), "-k", 2, "--workers", 1, "-o", "a", "-o", "b", "--json").json["output"] == "b"
    assert Path("a").read_bytes() == Path("b").read_bytes()
    assert run("merge", "a", "-o", "a.csv", "-o", "b.json").status == 0
    assert Path("a.csv").exists() and json.loads(Path("b.json").read_text())["value"] == 5


def test_a_map_goes_beside_a_table(run):
    Path("towns.csv").write_text(TOWNS)
    assert run(*SITES, "-o", "a.geojson", "-o", "a.csv").status == 0
    assert json.loads(Path("a.geojson").read_text())["type"] == "FeatureCollection"
    assert Path("a.csv").read_text().startswith("id,")


@pytest.mark.parametrize("kind", ["random -m 50 -n 100", "random -m 50 -n 900 --max-frequency 2", "hard -k 2 -m 5"])
def test_generate_writes_the_same_instance_to_each_output(run, kind):
    printed = run("generate", *kind.split(), "-o", "-", "-o", "a.txt", "-o", "b.gz").out
    assert printed and printed == Path("a.txt").read_text() == gzip.decompress(Path("b.gz").read_bytes()).decode()


@pytest.mark.parametrize("command", ["solve absent", "sketch absent -k 1", "generate random -m 5 -n 50"])
def test_every_output_is_checked_before_the_work(run, command):
    for bad, cause in (("nowhere/b.csv", "does not exist"), ("./a.csv", "another output")):
        assert cause in run(*command.split(), "-o", bad, "-o", "a.csv").error
        assert cause in run(*command.split(), "-o", "a.csv", "-o", bad).error
    assert not Path("a.csv").exists()


def test_outputs_that_fail_are_all_named_and_cost_no_other(run, gmt, monkeypatch):
    def refuse(_):
        raise OSError(28, "No space left")

    monkeypatch.setattr("uniqcover.cli.output.csv_bytes", refuse)
    done = run("evaluate", gmt(), "--set", "a", "-o", "a.csv", "-o", "b.csv", "-o", "c.json")
    assert done.status == 2 and done.err.count("Error:") == 1
    assert "a.csv: No space" in done.err and "b.csv: No space" in done.err
    assert Path("c.json").exists() and done.out


def test_a_flag_of_one_value_says_that_it_keeps_the_last(run, gmt):
    done = run("solve", gmt(), "--export", "a.lp", "--export=b.lp", "--exclude", "a", "--exclude", "b", "-v", "-v")
    notes = [line for line in done.err.splitlines() if line.startswith("Note:")]
    assert notes == ["Note: --export takes one value and was given 2; only the last, 'b.lp', is used"]
    assert done.status == 0 and Path("b.lp").exists()


def test_a_long_list_of_closed_sites_names_an_output_that_holds_them(run, monkeypatch):
    monkeypatch.setattr(summary, "MOST_ROWS", 1)
    Path("towns.csv").write_text(TOWNS)
    Path("old.txt").write_text("A\nB\n")
    done = run(*SITES, "--existing", "old.txt", "--relocate", 2, "-o", "plan.json")
    assert "Closed: A\n... and 1 more site, which --json and --output FILE.json list" in done.out
    assert json.loads(Path("plan.json").read_text())["closed"] == ["A", "B"]
