from pathlib import Path

import pytest

import uniqcover as uc
from uniqcover.answering import METHODS
from uniqcover.cli.solving import SolveOptions
from uniqcover.errors import NoChoiceError

SETS = {"a": range(1, 8), "b": range(4, 11), "c": [7, 8, 9], "d": [11]}
FLAGS = {
    "overlap_credit": (["--overlap-credit", "0.5"], 0.5),
    "disjoint": (["--disjoint"], True),
    "min_sets": (["--min-sets", "1"], 1),
    "groups": (["--groups", "groups.csv"], {"a": "x"}),
    "group_limit": (["--group-limit", "0"], 0),
    "conflicts": (["--conflicts", "conflicts.csv"], [("a", "b")]),
    "top": (["--top", "1"], 1),
    "min_difference": (["--min-difference", "2"], 2),
}


@pytest.fixture
def solve(run, gmt):
    Path("groups.csv").write_text("a,p=q:r\nc,p=q:r\nb,café\nd,café\n", encoding="utf-8")
    Path("conflicts.csv").write_text("a,c\na,d\n")
    return lambda *flags: run("solve", gmt(SETS), "--threads", 1, *flags)


@pytest.mark.parametrize("sweep", [[], ["--sweep"]])
@pytest.mark.parametrize(
    ("flags", "selected", "value"),
    [
        ("-k 2 --overlap-credit 1", "ab", 10),
        ("-k 2 --overlap-credit 3/4", "ab", 9),
        ("-k 4 --min-sets 4 --overlap-credit 0,-1,-2", "abcd", 4),
        ("-k 4 --min-sets 4 --overlap-credit -1", "abcd", -1),
        ("-k 3 --disjoint --exclude b", "ad", 8),
        ("-k 3 --conflicts conflicts.csv", "bd", 8),
        ("-k 3 --groups groups.csv", "ad", 8),
        ("-k 3 --groups groups.csv --group-limit 2", "acd", 9),
        ("-k 3 --groups groups.csv --group-limit cafe\u0301=0", "ac", 8),
        ("-k 3 --groups groups.csv --group-limit p=q:r=2:2", "acd", 9),
        ("-k 3 --groups groups.csv --group-limit café=2: --group-limit 0", "bd", 8),
    ],
)
def test_rules_reach_the_solver(solve, flags, selected, value, sweep):
    answer = solve(*flags.split(), *sweep, "--json").json
    assert (answer["selected"], answer["value"], answer["status"]) == (list(selected), value, "optimal")


@pytest.mark.parametrize("sweep", [[], ["--sweep"]])
def test_the_best_few(solve, sweep):
    answer = solve("-k", 3, "--top", 2, "--min-difference", 4, *sweep, "--json").json
    assert answer["alternatives"] == [{"selected": list("acd"), "value": 9}, {"selected": ["b"], "value": 7}]
    assert answer["ranked"]


def test_evaluate_takes_a_credit(run, gmt):
    assert run("evaluate", gmt(SETS), "--overlap-credit", "-0.5,-2", "--set", *"abc", "--json").json["value"] == -0.5
    assert "never rise" in run("evaluate", "missing.csv", "--overlap-credit", "0,1", "--set", "a").error


def test_groups_from_a_column(run):
    Path("sets.csv").write_text("set,kind,element\na,x,1\na,x,2\nb,x,3\nc,,4\n")
    assert run("solve", "sets.csv", "--group-column", "kind", "--json").json["selected"] == ["a", "c"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--overlap-credit half", "give a number such as 0.5"),
        ("--overlap-credit 0.5,", "give a number such as 0.5"),
        ("--overlap-credit 0,5", "write a decimal with a point"),
        ("--overlap-credit nan", "at most 1"),
        ("--min-sets -1", "--min-sets"),
        ("--min-sets 3 -k 2", "at least 3 sets (--min-sets); at most 2 sets (-k)"),
        ("--top 0", "--top"),
        ("--min-difference 2", "give --top too"),
        ("--group-limit 2", "give --groups or --group-column"),
        ("--groups g.csv --group-column g", "leave out one"),
        ("--groups g.csv --group-limit x", "GROUP=LEAST:MOST"),
        ("--groups g.csv --group-limit x=-1", "GROUP=LEAST:MOST"),
        ("--groups g.csv --group-limit =1", "GROUP=LEAST:MOST"),
        ("--groups g.csv --group-limit x=3:2", "at least 3 and at most 2"),
        ("--groups g.csv --group-limit x=1 --group-limit x=2", "group 'x' two different limits"),
        ("--groups g.csv --group-limit 1 --group-limit 2", "all groups two different limits"),
        ("--groups - --conflicts -", "standard input can be read only once"),
        ("--top 2 --method greedy", "greedy cannot honour top"),
    ],
)
@pytest.mark.parametrize("command", ["solve", "sites"])
def test_wrong_options_are_refused_before_reading(run, command, flags, message):
    assert message in run(command, "missing.csv", *flags.split()).error


def test_an_unknown_group_gets_the_nearest(solve):
    assert "Did you mean 'café'?" in solve("--groups", "groups.csv", "--group-limit", "cafe=1").error


@pytest.mark.parametrize("name", ["groups", "conflicts"])
@pytest.mark.parametrize("command", ["solve", "sites"])
def test_the_tables_are_not_overwritten(run, command, name):
    Path("rules.csv").write_text("a,b\n")
    assert "also an input" in run(command, "sets.csv", f"--{name}", "rules.csv", "-o", "rules.csv").error


def test_a_run_without_a_choice_is_not_bad_input(solve, monkeypatch):
    def give_up(*_, **__):
        raise NoChoiceError("the run ended too soon")

    monkeypatch.setattr("uniqcover.cli.solving.run", give_up)
    outcome = solve()
    assert (outcome.status, outcome.out, outcome.err) == (1, "", "No answer: the run ended too soon\n")


@pytest.mark.parametrize("method", [method for method in METHODS if method not in ("auto", "greedy")])
@pytest.mark.parametrize("name", ["overlap_credit", "disjoint", "min_sets", "groups", "conflicts", "top"])
def test_published_methods_refuse_the_rules(solve, method, name):
    assert f"cannot honour {name}" in solve("-k", 2, "--method", method, *FLAGS[name][0]).error


@pytest.mark.parametrize("name", ["disjoint", "min_sets", "conflicts", "top", "min_difference"])
def test_streams_refuse_the_rules_that_need_all_sets(run, name):
    flags, value = FLAGS[name]
    for command in (["stream", "-k", 2], ["sketch", "-k", 2, "-o", "out"], ["merge"]):
        assert f"leave out {flags[0]}," in run(*command, "missing", *flags).error
    for call in (
        lambda **rule: uc.solve_stream(SETS, 2, **rule),
        lambda **rule: uc.Sketch(2, **rule),
        uc.Sketch(2).solve,
    ):
        with pytest.raises(uc.InputError, match=f"cannot honour {name},"):
            call(**{name: value})


def test_a_sketch_takes_a_default_but_no_unknown_keyword():
    assert uc.Sketch(2, overlap_credit=0, disjoint=False, conflicts=(), top=None).n_sets == 0
    with pytest.raises(TypeError, match="'colour'"):
        uc.Sketch(2, colour=1)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"k": 3, "overlap_credit": "0"}, "at most 3 sets"),
        ({"k": 3, "min_sets": 3, "overlap_credit": "0,-1"}, "exactly 3 sets, an overlap credit of 0 then -1"),
        ({"min_sets": 2, "disjoint": True, "conflicts": "c"}, "at least 2 sets, no overlap, no conflicting pair"),
        ({"k": 3, "min_sets": 2, "groups": "g"}, "2 to 3 sets, at most 1 set from each group"),
        (
            {"groups": "g", "group_limit": ["2", "x=1:3"]},
            "any number of sets, 1 to 3 sets from x, at most 2 sets from each other group",
        ),
        ({"k": 1, "top": 5, "min_difference": 2}, "at most 1 set, the best 5 that differ in 2 sets or more"),
    ],
)
def test_the_rules_in_words(options, words):
    assert (typed := SolveOptions(**options)).in_words(typed.question(None), "set") == words


@pytest.fixture
def sites(run):
    Path("towns.csv").write_text("id,name,x,y,people,mast\n3,Ash,0,0,5,m\n1,Birch,900,0,3,m\n2,Cedar,0,900,1,\n")
    return lambda *flags: run("sites", "towns.csv", "--radius", 10, "--weight-column", "people", "--json", *flags)


def test_sites_take_groups_from_their_table(sites):
    outcome = sites("--group-column", "mast")
    assert (outcome.json["selected"], outcome.err) == ([1, 3], "")
    assert "no column 'pole'" in sites("--group-column", "pole").error


@pytest.mark.parametrize(("flag", "text"), [("--groups", "ash,m\nBirch,m\n"), ("--conflicts", "Ash,Birch\n")])
def test_sites_are_named_in_the_tables(sites, flag, text):
    Path("rules.csv").write_text(text)
    outcome = sites(flag, "rules.csv")
    assert (outcome.json["selected"], outcome.err) == ([1, 3], "")


def test_row_numbers_that_could_be_ids_get_a_notice(sites):
    Path("rules.csv").write_text("1,2\n")
    assert "1 was read as a row number" in sites("--conflicts", "rules.csv").err


def test_a_distance_table_gives_groups(run):
    Path("roads.csv").write_text("site,client,distance,mast\nN,a,1,m\nN,b,1,m\nS,c,1,m\n")
    assert run("sites", "roads.csv", "--radius", 2, "--group-column", "mast", "--json").json["selected"] == ["N"]
