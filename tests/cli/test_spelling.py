"""A Python user reads keywords in errors, and a shell user reads flags."""

import ast
import re
from pathlib import Path

import pytest

import uniqcover as uc

FLAG = re.compile(r"(?<![\w-])(--[a-z][a-z-]+|-k\b)")
PAIRS = "set,element,w\na,1,1\na,2,1\nb,2,1\nb,3,1\n"
PLACES = "name,lat,lon\nA,52.0,21.0\nB,52.01,21.0\n"


def solve(**keywords):
    return uc.solve(uc.read("pairs.csv"), **keywords)


@pytest.mark.parametrize(
    ("call", "command", "keyword"),
    [
        (lambda: solve(k=1, min_sets=2), "solve pairs.csv -k 1 --min-sets 2", "min_sets"),
        (lambda: solve(min_difference=2), "solve pairs.csv --min-difference 2", "min_difference"),
        (lambda: solve(group_limit=2), "solve pairs.csv --group-limit 2", "group_limit"),
        (lambda: solve(min_sets=2, disjoint=True), "solve pairs.csv --min-sets 2 --disjoint", "min_sets"),
        (
            lambda: solve(method="demaine", time_limit=1),
            "solve pairs.csv --method demaine --time-limit 1",
            "time_limit",
        ),
        (lambda: uc.read("pairs.csv", set_column="x"), "solve pairs.csv --set-column x", "set_column"),
        (lambda: uc.solve_stream("pairs.csv", 1, min_sets=1), "stream pairs.csv -k 1 --min-sets 1", "min_sets"),
        (lambda: uc.Siting("places.csv"), "sites places.csv", "radius_column"),
        (
            lambda: uc.Siting("places.csv", radius=9, relocate=1),
            "sites places.csv --radius 9m --relocate 1",
            "existing_column",
        ),
    ],
)
def test_each_front_has_its_own_spelling(run, call, command, keyword):
    Path("pairs.csv").write_text(PAIRS)
    Path("places.csv").write_text(PLACES)
    with pytest.raises(uc.InputError) as refusal:
        call()
    python, shell = str(refusal.value), run(*command.split()).error
    assert keyword in python and not FLAG.search(python) and python.isprintable()
    assert f"--{keyword.replace('_', '-')}" in shell and shell.strip().isprintable()


def spelled_flags(node):
    """The flags in the texts under a node, but for docstrings and the shell's side of `either`."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "either":
        yield from spelled_flags(node.args[0])
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield from FLAG.findall(node.value)
    for child in ast.iter_child_nodes(node):
        yield from spelled_flags(child)


def test_no_message_outside_the_command_spells_a_flag():
    root = Path(uc.__file__).parent
    files = [file for file in root.rglob("*.py") if file.relative_to(root).parts[0] not in ("cli", "errors.py")]
    found = {str(file.relative_to(root)): list(spelled_flags(ast.parse(file.read_text("utf-8")))) for file in files}
    assert {name: flags for name, flags in found.items() if flags} == {}
