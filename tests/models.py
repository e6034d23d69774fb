"""Seeded small models, and the value of each of their choices."""

import itertools

import numpy as np

from tests.brute import random_case, with_rules
from uniqcover import InputError
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.instance import as_system
from uniqcover.solver.formulation import formulate
from uniqcover.solver.model import WORTH
from uniqcover.solver.presolve import restrict


def problem_of(case, **more):
    options = case.options | more
    system = as_system(case.data, weights=options.pop("weights"), costs=options.pop("costs"))
    return Problem.checked(system, Question.of(**options))


def scaled_case(case):
    return formulate(problem_of(case))


def random_models(count, most_sets=8, most_elements=14, rules=True):
    """Models in which something can be chosen, each with a generator for the test's own draws. Most have rules."""
    for seed in range(count):
        case = random_case(seed, most_sets, most_elements)
        try:
            whole = scaled_case(with_rules(case, seed) if rules and seed % 4 else case)
        except InputError:
            continue
        model = restrict(whole.model, whole.free).model
        if model.k and values(model):
            yield model, np.random.default_rng(seed)


def recount(model, chosen):
    """The value of a choice, by the definition."""
    counts, worth = model.base.tolist(), model.table[:, WORTH].tolist()
    for s in chosen:
        for e in model.members[model.offsets[s] : model.offsets[s + 1]].tolist():
            counts[e] += 1
    elements = zip(model.weight.tolist(), counts, model.base.tolist(), strict=True)
    change = sum(w * (worth[min(c, len(worth) - 1)] - worth[b]) for w, c, b in elements)
    return model.constant + change + sum(int(model.own[s]) for s in chosen)


def violation(model, chosen):
    """By how much a choice breaks the rows, all together."""
    rows, load = model.rows, [0] * model.rows.n_rows
    for s in chosen:
        for p in range(rows.offsets[s], rows.offsets[s + 1]):
            load[rows.members[p]] += int(rows.signs[p])
    return sum(
        max(0, low - at, at - high)
        for low, at, high in zip(rows.lower.tolist(), load, rows.upper.tolist(), strict=True)
    )


def values(model):
    """Every feasible choice, as a tuple of positions, with its value."""
    sizes = (itertools.combinations(range(model.n_sets), size) for size in range(model.least, model.k + 1))
    choices = (c for c in itertools.chain.from_iterable(sizes) if sum(int(model.cost[s]) for s in c) <= model.budget)
    return {c: recount(model, c) for c in choices if not violation(model, c)}
