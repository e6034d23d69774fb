import pytest


@pytest.mark.parametrize("words", ["--set b c", "--set b --set c", "--set b c --set b"])
def test_sets_are_listed_or_repeated(run, gmt, words):
    score = run("evaluate", gmt(), *words.split(), "--json").json
    assert (score["selected"], score["value"], score["covered_more_than_once"]) == (["b", "c"], 4, 1)


def test_sets_must_be_named_and_known(run, gmt):
    assert "--set" in run("evaluate", gmt()).error
    assert "no set has the id 'z'" in run("evaluate", gmt(), "--set", "a", "z").error


def test_ids_stay_whole_and_stay_text(run, gmt):
    ids = ["[bold]x[/red]", "a\x1b[2Jb", "\u202eabc", "long " * 60 + "end"]
    out = run("evaluate", gmt({label: [e] for e, label in enumerate(ids)}), "--set", *ids).out
    assert all(text in out for text in ["[bold]x[/red]", r"a\x1b[2Jb", r"\u202eabc", ids[3]])
    assert "\x1b" not in out


def test_a_long_list_says_what_it_leaves_out(run, gmt):
    sets = {f"s{e}": [e] for e in range(103)}
    assert "and 3 more" in run("evaluate", gmt(sets), "--set", *sets).out
