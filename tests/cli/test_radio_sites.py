from pathlib import Path

import pytest

TOWNS = ("towns.csv", "--radius", 4, "--id-column", "id")
BY_COLUMN = ("--channel-column", "ch", "--json")


@pytest.fixture(autouse=True)
def files(run):
    for name, text in {
        "towns.csv": "id,x,y,ch\na,0,0,1\nb,5,0,6.0\nc,10,0,\n",
        "plain.csv": "id,x,y\na,0,0\nb,5,0\nc,10,0\n",
        "masts.csv": "id,x,y,ch\nc,10,0,11\nm,12,0,6\n",
        "levels.csv": "site,client,level\na,p,-60.1\nb,p,-69.1\na,q,-65\nb,q,-72\n",
        "listed.csv": "id,ch\na,1\nb,6\n",
        "rooms.csv": 'id,wkt\nhall,"POLYGON ((200 0, 210 0, 210 4, 200 4, 200 0))"\n',
    }.items():
        Path(name).write_text(text)


def channels(outcome):
    return {entry["id"]: entry["channel"] for entry in outcome.json["sets"]}


def test_evaluate_with_an_interference_radius(run):
    given = ("evaluate", *TOWNS, "--set", "a", "b", "--interference-radius", "1.5x")
    assert run(*given, "--json").json["value"] == 0
    assert run(*given, *BY_COLUMN).json["value"] == 2
    assert "without a channel" in run(*given, "--channels", 2).err
    assert "channel 6" in run(*given, "--channels", 3, *BY_COLUMN).error


def test_evaluate_with_a_margin_and_a_list_of_existing_sites(run):
    given = ("evaluate", "--signal", "levels.csv", "--threshold", -70, "--margin", 9, "--existing", "listed.csv")
    assert run(*given, "--json").json["value"] == 1
    assert run(*given, *BY_COLUMN).json["value"] == 2


def test_both_tables_give_channels(run):
    given = ("--existing", "masts.csv", *BY_COLUMN)
    assert channels(run("evaluate", *TOWNS, *given, "--set", "a", "c", "m")) == {"a": 1, "c": 11, "m": 6}
    assert channels(run("evaluate", "plain.csv", *TOWNS[1:], *given)) == {"c": 11, "m": 6}
    assert "neither" in run("evaluate", *TOWNS, "--existing", "masts.csv", "--channel-column", "band").error
    Path("masts.csv").write_text("id,x,y,ch\na,0,0,11\n")
    assert "give each site one channel" in run("evaluate", *TOWNS, *given).error


def test_sites_keeps_the_given_channels(run):
    Path("towns.csv").write_text("id,x,y,ch\na,0,0,6\nb,5,0,\n")
    assert channels(run("sites", *TOWNS, *BY_COLUMN)) == {"a": 6, "b": 6}
    assert "--channel-column" in run("sites", *TOWNS, "--channel-column", "band").error


def test_grids_with_weights_and_a_boundary(run):
    Path("people.csv").write_text("id,weight\nhall,20\n")
    given = ("rooms.csv", "--radius", 3, "--id-column", "id", "--weights", "people.csv", "--json")
    grids = ("--client-grid", 2, "--site-grid", 1, "--within", "rooms.csv")
    answer = run("sites", *given, *grids, "-k", 2, "-o", "plan.csv", "--report", "plan.html").json
    assert answer["value"] == 20 and "grid" in Path("plan.csv").read_text()
    assert run("evaluate", *given, *grids, "--set", *answer["selected"]).json["value"] == 20
    assert "have no cost" in run("sites", *given, *grids, "--costs", "people.csv").error
    assert "--client-grid" in run("sites", "rooms.csv", "--radius", 1).err
