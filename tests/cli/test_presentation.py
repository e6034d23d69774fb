"""What the summary and the saved files say of an objective, of alternatives and of a choice with fewer than k sets."""

import csv
import json
import random

import pytest

import uniqcover as uc
from uniqcover.cli.output import About, OutputOptions
from uniqcover.cli.shortfall import shortfall
from uniqcover.cli.summary import summary
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.instance import as_system
from uniqcover.result import make_result

SETS = {"a": [1, 2, 3, 4], "b": [3, 4, 5], "c": [1, 2, 3], "d": [6]}


def answered(choices, sets=SETS, costs=None, ranked=True, **options):
    """A result that holds just these choices, and its problem."""
    problem = Problem.checked(as_system(sets, costs=costs), Question.of(**options))
    first, *others = (problem.system.find(list(choice), "selected") for choice in choices)
    value = max(uc.evaluate(sets, list(c), overlap_credit=options.get("overlap_credit", 0)).value for c in choices)
    return make_result(problem, first, value, method="auto", seconds=0, others=others, ranked=ranked), problem


def lines(result, problem):
    return [" ".join(line.split()) for line in summary(result, "", problem.system, problem)]


def saved(path, result, problem):
    OutputOptions(output=[str(path)]).present(result, "", problem.system, About(problem=problem))
    return path.read_text("utf-8")


@pytest.mark.parametrize(("credit", "value"), [(1, "5"), (0.5, "4"), (-2, "-1"), (-1.5, "0"), (0.25, "3.5")])
def test_the_summary_speaks_of_the_objective(credit, value):
    shown = lines(*answered(["ab"], k=2, overlap_credit=credit))
    assert {"Covers alone Shared Set", f"Value {value}", "Reach 5 83.3%", "Average frequency 1.40"} <= set(shown)
    assert "lost" not in " ".join(shown).lower()


def test_alternatives_stand_side_by_side():
    shown = lines(*answered(["ad", "ab", "a"], k=2, overlap_credit=0.5, top=4))
    table = shown[shown.index("#1 #2 #3 Alternative") :]
    assert table[1:4] == ["5 4 4 Value", "5 4 5 Reach", "1.00 1.00 1.40 Average frequency"]
    assert table[4:6] == ["x . . d in 1 of 3", ". . x b in 1 of 3"]
    assert table[7:9] == ["In all of them: a", "Found 3 choices of the 4 asked for."]
    assert table[9].startswith("The ranking is proven")
    assert any("not proven" in line for line in lines(*answered(["ad", "b"], ranked=False, top=2)))


def test_a_csv_holds_every_alternative(tmp_path):
    rows = list(csv.reader(saved(tmp_path / "top.csv", *answered(["ad", "ab", ""], top=3)).splitlines()))
    assert rows[0] == ["id", "alone", "overlap", "rank", "total_value", "total_reach", "average_frequency"]
    assert [",".join(row) for row in rows[1:]] == [
        *("a,4,0,1,5,5,1.0", "d,1,0,1,5,5,1.0", "a,2,2,2,3,5,1.4", "b,1,2,2,3,5,1.4", ",,,3,0,0,0.0")
    ]
    assert saved(tmp_path / "one.csv", *answered(["ab"])).split() == ["id,alone,overlap", "a,2,2", "b,1,2"]


@pytest.mark.parametrize(("credit", "state"), [(1, "served"), (0.5, "shared"), (0, "interfered"), (-1, "interfered")])
def test_a_client_is_interfered_only_if_it_earns_nothing(tmp_path, credit, state):
    siting = uc.Siting([(52, 21), (52.001, 21), (60, 21)], radius="1km")
    answer = answered([[0, 1]], siting, overlap_credit=credit)
    clients = [feature["properties"] for feature in json.loads(saved(tmp_path / "p.geojson", *answer))["features"][2:]]
    assert [client["state"] for client in clients] == [state, state, "unreached"]
    assert clients[0].get("credit") == (credit or None)
    assert ("Interfered" in " ".join(lines(*answer))) == (credit == 0)


@pytest.mark.parametrize(
    ("choice", "options", "reason"),
    [
        ("ad", {}, "adding any other set would lower the value. Use --min-sets 3 to get 3."),
        ("abd", {"k": 9, "overlap_credit": 1}, "no other set would add to the value. Use --min-sets 4 to get 4."),
        ("a", {}, "one more would raise the value"),
        ("ad", {"budget": 2}, "the budget buys no other set. Use --min-sets 3 to get 3, if the limits allow it."),
        ("ad", {"disjoint": True}, "the rules leave no set that fits"),
        ("ad", {"budget": 9, "costs": {"b": 8}, "conflicts": [("a", "c")]}, "the rules and the budget leave"),
        ("a", {"conflicts": [("a", "d")]}, "any other set that fits would lower"),
        ("ad", {"exclude": ["b", "c"]}, "every other set is excluded"),
        ("abcd", {"k": 5}, "there are no more sets"),
    ],
)
def test_why_fewer_are_chosen(choice, options, reason):
    line = lines(*answered([choice], **{"k": 3} | options))[-2]
    assert reason in line and "--min-sets" in line


def test_no_reason_is_given_for_a_full_choice():
    assert shortfall(*answered(["ad"], k=2), "set") == shortfall(*answered(["ad"]), "set") == ""


def test_the_reason_is_true():
    rng = random.Random(0)
    for _ in range(100):
        sets = {label: rng.sample(range(6), rng.randint(1, 4)) for label in "abcde"}
        choice, credit = rng.sample("abcde", rng.randint(0, 3)), rng.choice([0, 1, -1, 0.5, (0.5, -0.25)])
        result, problem = answered([choice], sets, k=4, overlap_credit=credit)
        best = max(uc.evaluate(sets, [*choice, s], overlap_credit=credit).value for s in sets if s not in choice)
        expected = "raise" if best > result.value else "lower" if best < result.value else "would add to"
        assert expected in shortfall(result, problem, "set")
