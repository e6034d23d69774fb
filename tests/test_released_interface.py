"""A program written against the release b9efb7b keeps working: the interface may grow, but nothing in it may change.

The files in released/ were made by running this file as a script with that release's source on the path. They are a
record of it, so a failure here is never mended by making them again.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pickle
import tempfile
from pathlib import Path

import pytest
import typer

import uniqcover as uc
from uniqcover.cli import main
from uniqcover.cli.app import app

RELEASED = Path(__file__).parent / "released"
MODULES = ("uniqcover", "uniqcover.approx", "uniqcover.generators", "uniqcover.report")
INPUTS = {
    "sets.csv": "set,element,price\na,1,2\na,2,2\nb,2,1\nb,3,1\nc,4,3\n",
    "towns.csv": "name,lat,lon,price\nA,52.0,21.0,1\nB,52.01,21.0,2\nC,53.0,21.0,1\n",
}
COMMANDS = [
    "solve sets.csv -k 2",
    "solve sets.csv -k 2 --sweep --cost-column price --budget 4",
    "sites towns.csv --radius 2km -k 2 --cost-column price --budget 2",
    "evaluate sets.csv --set a b",
    "info sets.csv",
    "info sets.csv -k 2",
    "stream sets.csv -k 2 --workers 1",
    "sketch sets.csv -k 2 --workers 1 -o sets.sketch",
    "merge sets.sketch",
]
"""In this order: the last reads what the one before it wrote."""


def parameters(function):
    """Each parameter's kind, its default, and its position if it can be passed by position."""
    return {
        name: {
            "kind": parameter.kind.name,
            "default": "required" if parameter.default is parameter.empty else repr(parameter.default),
            "position": position if parameter.kind < parameter.KEYWORD_ONLY else None,
        }
        for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items())
    }


def describe(thing):
    if inspect.ismodule(thing):
        return {}
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing)}
    bases = {base.__name__: True for base in thing.__mro__[1:] if base.__module__ == "builtins" or public(base)}
    if issubclass(thing, BaseException):
        return {"bases": bases}
    names = [name for name in dir(thing) if not name.startswith("_")]
    names += [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = {name: getattr(thing, name, None) for name in names}
    attributes = {name: describe(member) if inspect.isroutine(member) else {} for name, member in members.items()}
    return {"bases": bases, "parameters": parameters(thing), "attributes": attributes}


def public(kind):
    return kind.__name__ in uc.__all__


def python_names():
    modules = {name: importlib.import_module(name) for name in MODULES}
    return {name: {key: describe(getattr(module, key)) for key in module.__all__} for name, module in modules.items()}


def command_flags(command=None):
    """Options by each of their spellings, arguments by their position, and subcommands by name."""
    command = command or typer.main.get_command(app)
    arguments = [given for given in command.params if given.param_type_name == "argument"]
    flags = {
        spelling: {
            "default": "required" if given.required else str(given.default),
            "values": 0 if getattr(given, "is_flag", False) else given.nargs,
            "repeats": given.multiple,
        }
        for given in command.params
        for spelling in (
            [f"argument {arguments.index(given)}"] if given in arguments else [*given.opts, *given.secondary_opts]
        )
    }
    inner = getattr(command, "commands", {})
    return {"parameters": flags, "commands": {name: command_flags(each) for name, each in inner.items()}}


def keys(value):
    """The keys of an object, and those of the objects inside it."""
    if isinstance(value, list) and value:
        return keys(value[0])
    return {key: keys(inner) for key, inner in value.items()} if isinstance(value, dict) else {}


def json_keys():
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, text in INPUTS.items():
            Path(name).write_text(text)
        for command in COMMANDS:
            with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit) as stop:
                main([*command.split(), "--json"])
            assert not stop.value.code, command
            found[command] = keys(json.loads(out.getvalue()))
    return found


def shown(answer):
    """All that a user can read from a `Result` or an `Evaluation`."""
    table = answer.to_table()
    columns = {name: [str(table[name].type), table[name].to_pylist()] for name in table.column_names}
    inner = [*getattr(answer, "history", ()), *getattr(answer, "sweep", ()), *getattr(answer, "sets", ())]
    return {"dict": answer.to_dict(), "table": columns, "repr": [repr(each) for each in (answer, *inner)]}


def breaks(old, new, where=""):
    """Whatever ``new`` has lost of ``old`` or changed in it, and any parameter that it newly requires."""
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        old, new = dict(enumerate(old)), dict(enumerate(new))
    if where.endswith("/default") and old == "required":  # A program that gave it may go on doing so.
        return []
    if where.endswith("/repeats") and new:  # And so may one that gave a flag once.
        return []
    if where.endswith(("/--output/default", "/-o/default")) and (old, new) == ("-", "None"):  # Both print.
        return []
    if where.endswith(
        "/uniqcover/solve/parameters/epsilon/default"
    ):  # It read 0.1, but never meant that to every method.
        return [] if new == "None" else [f"{where} is {new}"]
    if where.endswith("/kind") and (old, new) == ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD"):  # The keyword still works.
        return []
    if where.endswith("/position") and old is None:
        return []
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return [] if old == new and type(old) is type(new) else [f"{where} was {old!r} and is {new!r}"]
    found = [f"{where}/{key} is lost" for key in old if key not in new]
    if where.endswith("/parameters"):
        added = {key: entry for key, entry in new.items() if key not in old and "VAR" not in entry.get("kind", "")}
        found += [f"{where}/{key} is new and required" for key in added if added[key]["default"] == "required"]
    return found + [fault for key in old if key in new for fault in breaks(old[key], new[key], f"{where}/{key}")]


def released(part):
    return json.loads((RELEASED / "interface.json").read_text(encoding="utf-8"))[part]


PARTS = (python_names, command_flags, json_keys)


@pytest.mark.parametrize("part", PARTS)
def test_nothing_is_lost_or_changed(part):
    assert breaks(released(part.__name__), part()) == []


@pytest.mark.parametrize("name", ["Result", "Evaluation"])
def test_a_released_pickle_loads(name):
    answer = pickle.loads((RELEASED / f"{name.lower()}.pickle").read_bytes())
    assert type(answer) is getattr(uc, name)
    assert breaks(released(name), shown(answer)) == []


@pytest.mark.parametrize(
    ("later", "count"),
    [
        (lambda data, k=None, *, seed=0, more=1: None, 0),
        (lambda data, k=None, *, seed=1: None, 1),
        (lambda data, k=None: None, 1),
        (lambda data, more=1, k=None, *, seed=0: None, 1),
        (lambda data, k=None, *, seed=0, more: None, 1),
    ],
    ids=["added", "other default", "lost", "moved", "newly required"],
)
def test_only_additions_pass(later, count):
    assert len(breaks(describe(lambda data, k=None, *, seed=0: None), describe(later))) == count


if __name__ == "__main__":
    instance = uc.Instance({"a": [1, 2, 3], "b": [3, 4], 7: [5, 1]}, weights={4: 2.5}, costs={"a": 2})
    answers = {"Result": uc.sweep(instance, 3, budget=4), "Evaluation": uc.evaluate(instance, ["a", 7])}
    assert answers["Result"].sweep and answers["Result"].history
    record = {part.__name__: part() for part in PARTS} | {name: shown(answer) for name, answer in answers.items()}
    (RELEASED / "interface.json").write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    for name, answer in answers.items():
        (RELEASED / f"{name.lower()}.pickle").write_bytes(pickle.dumps(answer, protocol=4))
