"""Every mix of the options that a stream takes, through every way in, against brute force."""

import os
import random
import warnings
from fractions import Fraction

import pytest

import uniqcover as uc
from tests.brute import RuledCase, random_case, random_credit, with_hubs

SEEDS = int(os.environ.get("UNIQCOVER_SEEDS", "60"))
RANGES = [0, 1, 2, (1, 1), (1, 2), (0, 2), (1, 9), (2, 3)]


def ruled_case(seed):
    rng, case = random.Random(f"stream {seed}"), RuledCase(**vars(random_case(seed, 12, 20)))
    case.sets = case.sets or [{0}]
    if case.budget is None or case.k is not None:
        case.k = max(1, len(case.include), min(case.k or 3, 5))
    case.overlap_credit = rng.choice([0, random_credit(rng, lowest=0), random_credit(rng, lowest=0)])
    if rng.random() < 0.25 and len(case.sets) < 10:
        with_hubs(case, rng)
    if rng.random() < 0.5:
        case.groups = {s: rng.choice("abc") for s in range(len(case.sets)) if s == 0 or rng.random() < 0.8}
        by_group = {group: rng.choice(RANGES) for group in sorted(set(case.groups.values())) if rng.random() < 0.8}
        case.group_limit = rng.choice([None, 2, by_group])
    return case


def options_of(case, rng):
    options = {name: value for name, value in case.options.items() if name != "k"}
    ranges = case.group_limit.values() if isinstance(case.group_limit, dict) else ()
    needed = len(case.include) + sum(limit[0] for limit in ranges if isinstance(limit, tuple))
    small = {"keep": max(case.k or 1, needed) + rng.randint(0, 3)}
    return options | rng.choice([small, small, small, {"memory": "10kB"}, {}]) | {"seed": rng.randrange(100)}


def in_passes(case, options, rng, folder):
    return uc.solve_stream(dict(enumerate(case.sets)), case.k, passes=rng.randint(1, 3), threads=1, **options)


def in_merged_sketches(case, options, rng, folder):
    """The sets bring their own costs and groups, and come in many batches."""
    own = {"costs": case.costs is not None, "groups": case.groups is not None}
    sketches = [uc.Sketch(case.k, **options | own) for _ in range(rng.randint(1, 3))]
    given = [set() for _ in sketches]
    for label in rng.sample(range(len(case.sets)), len(case.sets)):
        sketch, seen = rng.choice(list(zip(sketches, given, strict=True)))
        seen.add(label)
        sketch.update(label, case.sets[label], cost=(case.costs or {}).get(label), group=(case.groups or {}).get(label))
        assert sketch.n_sets == len(seen)
        if rng.random() >= 0.5:  # Asking what is held ends the batch, so not every time.
            assert len(seen & set(case.include)) <= sketch.n_held <= min(len(seen), options.get("keep", len(seen)))
    whole, *others = (reopened(sketch, folder) if rng.random() < 0.5 else sketch for sketch in sketches)
    for other in others:
        whole.merge(other)
    return (reopened(whole, folder) if rng.random() < 0.5 else whole).solve(threads=1)


def reopened(sketch, folder):
    sketch.save(folder / "part.sketch")
    return uc.Sketch.load(folder / "part.sketch")


def in_columns(case, options, rng, folder):
    """Two files of memberships with a column for each table. An empty set stands there with an element of weight 0."""
    columns = {"weight": case.weights, "cost": case.costs, "group": case.groups}
    columns = {name: table for name, table in columns.items() if table}
    files, rows = [folder / "one.csv", folder / "two.csv"], [[], []]
    cut = rng.choice(sorted(case.groups or range(len(case.sets)))) or len(case.sets)  # No column of groups is empty.
    for label, elements in enumerate(case.sets):
        for element in elements or ["nothing"]:
            cells = [(case.weights or {}).get(element, 1 if elements else 0)]
            cells += [table.get(label, "") for name, table in columns.items() if name != "weight"]
            rows[label >= cut].append(",".join(map(str, [label, element, *cells])))
    names = ["weight", *(name for name in columns if name != "weight")]
    for file, own in zip(files, rows, strict=True):
        own = rng.sample(own, len(own)) if rng.random() < 0.15 else own
        file.write_text("\n".join([",".join(["set", "element", *names]), *own]) + "\n")
    options = options | dict.fromkeys(("weights", "costs", "groups")) | {f"{name}_column": name for name in names}
    options |= {"format": "pairs", "passes": rng.randint(1, 2), "threads": 1}
    return uc.solve_stream(files[: 1 + bool(rows[1])], case.k, **options)


def check(result, case, best):
    chosen, error = [int(label) for label in result.selected], best * Fraction(1, 10**12)
    assert case.allows(chosen)
    assert abs(Fraction(result.value) - case.value(chosen)) <= error
    assert all(bound >= best - error / 100 for bound in (result.upper_bound, *(s.upper_bound for s in result.history)))
    assert result.status != "optimal" or case.value(chosen) >= best - 1000 * error
    assert (result.estimated, result.confidence) == (False, 1)


@pytest.mark.parametrize("way", [in_passes, in_merged_sketches, in_columns])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_the_answer_keeps_the_rules_and_the_bound_is_true(way, seed, tmp_path):
    case, rng = ruled_case(seed), random.Random(f"{way.__name__} {seed}")
    options, best = options_of(case, rng), max(map(case.value, case.choices()), default=None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", uc.InputWarning)
        if best is None:
            with pytest.raises(uc.InputError):
                way(case, options, rng, tmp_path)
        else:
            check(way(case, options, rng, tmp_path), case, best)


def long_case(seed):
    """Too many sets for brute force, with twins among them, and few enough elements for `solve` to prove the best."""
    rng = random.Random(seed)
    n, m = rng.choice([30, 60]), rng.choice([40, 80])
    sets = [set(rng.sample(range(n), rng.randint(1, rng.choice([4, 12])))) for _ in range(m)]
    case = RuledCase(sorted(sets + rng.sample(sets, 10), key=len if seed % 2 else lambda _: 0), rng.randint(2, 5))
    case.overlap_credit = rng.choice([0, random_credit(rng, lowest=0), random_credit(rng, lowest=0)])
    if rng.random() < 0.5:
        case.weights = {element: rng.choice([rng.randint(0, 5), rng.random()]) for element in set().union(*sets)}
    if rng.random() < 0.5:
        case.costs, case.budget = {s: rng.choice([1, 2, 2.5, 4, 9]) for s in range(m + 10)}, rng.randint(3, 8)
        case.k = rng.choice([case.k, None])
    if rng.random() < 0.5:
        case.groups = {s: "abcd"[s % 4] for s in range(m + 10) if s % 7}
        case.group_limit = rng.choice([1, 2, {"a": 1, "b": (1, 2)}])
    return case


@pytest.mark.parametrize("way", [in_passes, in_merged_sketches])
@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_the_bound_is_true_where_most_sets_are_dropped(way, seed, tmp_path):
    case, rng = long_case(seed), random.Random(seed)
    options = {name: value for name, value in case.options.items() if name != "k"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", uc.InputWarning)
        exact = uc.solve(case.sets, case.k, gap=0, threads=1, **options)
        assert exact.status == "optimal"
        check(way(case, options | {"keep": rng.choice([8, 16])}, rng, tmp_path), case, case.value(exact.selected))
