"""Costs, groups and credits as a user of Python gives them to a stream or a sketch, against `solve`."""

import pickle
import random

import pandas as pd
import pyarrow as pa
import pytest

import uniqcover as uc

_RNG = random.Random(0)
SETS = {f"s{i}": _RNG.sample(range(10, 34), _RNG.randint(2, 7)) for i in range(16)}
WEIGHTS = {element: 1 + element % 4 for element in range(10, 34) if any(element in own for own in SETS.values())}
COSTS = {label: 1 + i * 5 % 7 / 2 for i, label in enumerate(SETS)}
GROUPS = {label: ("north", "south", "east")[i % 4] for i, label in enumerate(SETS) if i % 4 < 3}
RULES = {"budget": 8, "overlap_credit": 0.5, "group_limit": {"north": (2, 3), "south": 1}}
TABLES = {"weights": WEIGHTS, "costs": COSTS, "groups": GROUPS}


def facts(result):
    return result.value, result.upper_bound, result.status, result.evaluation.cost is None


def filled(sets=SETS, **options):
    sketch = uc.Sketch(**options)
    for pair in sets.items():
        sketch.update(*pair)
    return sketch


@pytest.fixture(scope="module")
def expected():
    return facts(uc.solve(SETS, **RULES, **TABLES))


@pytest.mark.parametrize(
    "options",
    [
        {"budget": 3},
        {"budget": 0.5},
        {"budget": 0.3, "costs": dict.fromkeys(SETS, 0.1)},
        {"budget": 6, "costs": pd.Series(COSTS)},
        {"budget": 6, "costs": {"s1": 9, "s2": 0}},
        {"k": 2, "costs": COSTS},
        {"k": 4, "overlap_credit": [1, 0.25]},
        {"k": 5, "groups": pd.Series(GROUPS, dtype="category").reindex(list(SETS))},
        {"k": 5, "groups": GROUPS, "group_limit": {}},
        {"k": 5, "groups": GROUPS, "group_limit": pd.Series({"north": 0})},
        {"k": 5, "groups": {label: i % 2 for i, label in enumerate(SETS)}, "group_limit": {0: 1, 1: (2, None)}},
    ],
)
def test_a_stream_held_whole_answers_as_solve_does(options):
    solved = facts(uc.solve(SETS, **options))
    assert facts(uc.solve_stream(SETS, **options)) == facts(filled(**options).solve()) == solved


def test_an_instance_brings_its_costs(expected):
    assert facts(uc.solve_stream(uc.Instance(SETS, weights=WEIGHTS, costs=COSTS), groups=GROUPS, **RULES)) == expected


@pytest.mark.parametrize("kind", ["pandas", "arrow", "polars", "dask"])
def test_a_frame_brings_its_columns_or_takes_tables(kind, expected):
    rows = [(s, e, WEIGHTS[e], COSTS[s], GROUPS.get(s)) for s in SETS for e in SETS[s]]
    frame = pd.DataFrame(rows, columns=["set", "element", "w", "c", "g"]).sample(frac=1, random_state=0)
    if kind == "arrow":
        frame = pa.Table.from_pandas(frame, preserve_index=False)
    elif kind == "polars":
        frame = pytest.importorskip("polars").from_pandas(frame)
    elif kind == "dask":
        frame = pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)
    assert facts(uc.solve_stream(frame, weight_column="w", cost_column="c", group_column="g", **RULES)) == expected
    assert facts(uc.solve_stream(frame, **TABLES, **RULES)) == expected


def test_sets_may_bring_their_own_cost_and_group(expected, tmp_path):
    halves = [uc.Sketch(weights=WEIGHTS, costs=True, groups=True, **RULES) for _ in range(2)]
    for at, (label, elements) in enumerate(SETS.items()):
        halves[at % 2].update(label, elements, cost=COSTS[label], group=GROUPS.get(label))
    for bad in ({"cost": -1}, {"cost": "3"}, {"group": ["north", "south"]}):
        with pytest.raises(uc.InputError):
            halves[0].update("bad", [99], **bad)
    halves[0].save(tmp_path / "a")
    both = uc.Sketch.load(tmp_path / "a").merge(pickle.loads(pickle.dumps(halves[1])))
    assert (facts(both.solve()), both.n_sets) == (expected, len(SETS))


def test_a_loaded_sketch_goes_on_only_with_its_tables(expected, tmp_path):
    first, *rest = SETS.items()
    filled(dict([first]), **TABLES, **RULES).save(tmp_path / "a")
    for name in ("costs", "groups"):
        others = {other: table for other, table in TABLES.items() if other != name}
        with pytest.raises(uc.InputError, match=rf"Sketch.load\(path, {name}=...\)"):
            uc.Sketch.load(tmp_path / "a", **others).update(*rest[0])
        with pytest.raises(uc.InputError, match=f"not the {name} with which"):
            uc.Sketch.load(tmp_path / "a", **{name: dict(list(TABLES[name].items())[1:])})
    sketch = uc.Sketch.load(tmp_path / "a", **TABLES)
    for pair in rest:
        sketch.update(*pair)
    assert facts(sketch.solve()) == expected


def test_ids_that_match_no_set_are_told_also_after_saving(tmp_path, recwarn):
    options = {"budget": 4, "costs": COSTS, "groups": GROUPS | {"typo": "north"}}
    pairs = list(SETS.items())
    filled(dict(pairs[:5]), **options).save(tmp_path / "a")
    uc.Sketch.load(tmp_path / "a").merge(filled(dict(pairs[5:]), **options)).solve()
    assert [str(entry.message).split(" and were")[0] for entry in recwarn] == [
        "1 of 13 ids in the table of groups match no set"
    ]
    with pytest.warns(uc.InputWarning, match="1 of 13 ids of the groups match no set.*'typo'"):
        filled(**options).solve()
    with pytest.raises(uc.InputError, match="no set in the stream has the id 'typo'"):
        uc.solve_stream(SETS, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "give k or budget"),
        ({"budget": float("inf")}, "give k or budget"),
        ({"budget": 3, "costs": [1] * 16}, "must map each set id to a number"),
        ({"budget": 3, "costs": {"s1": -1}}, "the cost of set 's1' is -1"),
        ({"budget": 3, "costs": {"s1": 2**53}}, r"2\*\*53 or more"),
        ({"k": 2, "overlap_credit": -0.5}, "negative overlap_credit"),
        ({"k": 2, "group_limit": 2}, "needs each set's group"),
        ({"k": 2, "groups": {"s1": ["north"]}}, "at most one group"),
        ({"k": 2, "groups": {"s1": 1, "s2": "1"}}, "cannot tell the group 1 from '1'"),
        ({"k": 2, "groups": {"s1": "a b", "s2": "a\xa0b"}}, r"cannot tell the group 'a b' from 'a\\xa0b'"),
        ({"k": 2, "groups": GROUPS, "group_limit": (1, 2)}, "a least for every group"),
        ({"k": 2, "groups": GROUPS, "group_limit": {None: 1}}, "no group None"),
        ({"k": 2, "groups": GROUPS, "group_limit": {"nort": 1}}, "Did you mean 'north'"),
        ({"k": 2, "groups": GROUPS, "group_limit": {"north": (3, 3)}}, "at most 2 sets .* from group 'north'"),
        ({"k": 9, "groups": GROUPS, "group_limit": {"north": (5, None)}}, "it has only 4 sets"),
        ({"k": 2, "groups": GROUPS, "include": ["s0", "s4"]}, "at most 1 from group 'north'"),
        ({"budget": 2, "costs": COSTS, "include": ["s1"]}, "budget"),
        ({"budget": 2, "method": "sieve"}, "sieve cannot honour budget"),
        ({"k": 2, "groups": GROUPS, "method": "top-sets"}, "top-sets cannot honour groups"),
        ({"k": 2, "overlap_credit": 1, "max_frequency": 9}, "max_frequency cannot honour overlap_credit"),
    ],
)
def test_a_stream_and_a_sketch_refuse_alike(options, words):
    with pytest.raises(uc.InputError, match=words):
        uc.solve_stream(SETS, **options)
    with pytest.raises(uc.InputError, match=words):
        filled(**options).solve()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: uc.solve_stream(SETS, 2, group_column="g"), "give groups instead"),
        (lambda: uc.solve_stream(SETS, 2, cost_column="c"), "give it to uniqcover.read"),
        (lambda: uc.Sketch(2, cost_column="c"), "use costs=True"),
        (lambda: uc.Sketch(2).update("a", [1], cost=1), "made without costs"),
        (lambda: uc.Sketch(2, groups=GROUPS).update("a", [1], group="x"), "takes its groups from a table"),
        (lambda: uc.Sketch(2).solve(budget=3), "a finished sketch cannot honour budget"),
        (lambda: uc.Sketch(2, costs=True).merge(uc.Sketch(2, costs=COSTS)), "given with the sets and a table"),
        (lambda: uc.Sketch(2, groups=True).merge(uc.Sketch(2, groups=True, group_limit=2)), "differ in group limit"),
    ],
)
def test_an_option_in_the_wrong_place_is_refused_with_its_cure(call, words):
    with pytest.raises(uc.InputError, match=words):
        call()
