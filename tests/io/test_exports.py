"""Each row of exports/cases.csv and exports/siting.csv, through the command."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from uniqcover.cli import main

EXPORTS = Path(__file__).parent / "exports"
COUNTS = ("n_sets", "n_elements", "n_memberships")
MOST_CHARACTERS = 800
"""Ten lines of a terminal."""

pytestmark = pytest.mark.filterwarnings("default::uniqcover.InputWarning")


def rows_of(name):
    with open(EXPORTS / name, encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


@pytest.fixture
def command(capsys, monkeypatch):
    """The JSON of a command, or None if it refuses; and its messages."""
    monkeypatch.chdir(EXPORTS)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main([*shlex.split(line), "--json"])
        out, err = capsys.readouterr()
        assert stop.value.code in (None, 0, 2), err
        assert len(err) < MOST_CHARACTERS
        return None if stop.value.code else json.loads(out), " ".join(err.split())

    return run


@pytest.mark.parametrize("case", rows_of("cases.csv"), ids=lambda case: f"{case['file']} {case['flags']}".strip())
def test_an_export_is_read_rightly_or_the_message_names_the_cause(case, command):
    found, message = command(f"info {case['file']} {case['flags']}")
    right = found is not None and [str(found[key]) for key in COUNTS] == [case[key] for key in COUNTS]
    assert right or (case["or_refusal_names"] and case["or_refusal_names"] in message), (found, message)


@pytest.mark.parametrize("case", rows_of("siting.csv"), ids=lambda case: case["command"])
def test_a_siting_is_read_rightly_or_the_message_names_the_cause(case, command):
    if any(suffix in case["command"] for suffix in (".tif", ".kml")):
        pytest.importorskip("rasterio"), pytest.importorskip("pyogrio")
    found, message = command(f"sites {case['command']}")
    right = found and (sorted(found["selected"]), str(found["value"])) == (case["selected"].split(), case["value"])
    assert right or case["or_message_names"] in message, (found, message)
