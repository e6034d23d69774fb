from pathlib import Path

import pytest


def test_the_reading_flags_reach_the_reader(run):
    Path("a.csv").write_text("ann:x/y:1.200\nbob:y:7\n")
    Path("w.csv").write_text("x;1.500\ny;2\n")
    flags = "--no-header --delimiter : --decimal comma --set-column 1 --element-column 2 --element-separator /"
    facts = run("info", "a.csv", *flags.split(), "--cost-column", 3, "--weights", "w.csv", "--json").json
    assert (facts["n_sets"], facts["n_memberships"], facts["total_weight"]) == (2, 3, 1502)
    assert "costs from column 3" in facts["description"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("- --weights -", "only once"),
        ("a.csv --weights w.csv --weight-column w", "leave out one"),
        ("a.csv --costs c.csv --file-costs", "one way only"),
    ],
)
def test_two_sources_for_one_thing_are_refused(arguments, message, run):
    assert message in run("info", *arguments.split()).error
