"""Small streams with a known optimum."""

import random
from dataclasses import replace

from tests.brute import random_case


def stream_case(seed, most_sets=11):
    """A case of `tests.brute` without costs, and with a limit that a stream takes."""
    case = random_case(seed, most_sets)
    k = max(1, len(case.include), min(case.k or 3, 4))
    return replace(case, k=k, costs=None, budget=None)


def options_of(case):
    return {"weights": case.weights, "include": case.include, "exclude": case.exclude}


def check(result, case, ids=lambda label: label):
    """The answer is feasible and recounts, the bound is true, and so are "optimal" and any guarantee."""
    chosen, best = [ids(label) for label in result.selected], case.optimum()
    assert case.allows(chosen)
    assert abs(result.value - case.value(chosen)) <= 1e-12 * best
    assert result.upper_bound >= best * (1 if isinstance(best, int) else 1 - 1e-15)
    assert all(step.upper_bound >= best * (1 - 1e-15) for step in result.history)
    assert result.status != "optimal" or result.value >= best * (1 - 1e-9)
    assert result.value >= (result.guarantee or 0) * best * (1 - 1e-9)
    assert (result.estimated, result.confidence) == (False, 1)


def random_lines(seed, count, n=200, most=20):
    rng = random.Random(seed)
    return [rng.sample(range(n), rng.randint(1, most)) for _ in range(count)]


def written(path, sets):
    path.write_text("".join(" ".join(map(str, elements)) + "\n" for elements in sets))
    return path
