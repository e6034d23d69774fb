"""The polynomial-time algorithms against the paper's pseudocode, transcribed as it stands, and against brute force."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest

import uniqcover as uc
from tests.brute import Case, random_case, random_sets, unique_value
from uniqcover import approx
from uniqcover.approx import ratios
from uniqcover.solver.portfolio import engine

ALGORITHMS = [
    approx.unique_greedy,
    approx.unique_greedy_freq,
    approx.unique_greedy_size,
    approx.best_of_three,
    approx.demaine,
    approx.demaine_size,
]


def frequencies(sets):
    return Counter(element for members in sets for element in members)


def unique_cover(sets):
    return {element for element, count in frequencies(sets).items() if count == 1}


def weigh(elements, weights=None):
    return sum(weights[element] for element in elements) if weights else len(elements)


def printed_greedy(sets, weights=None):
    left = list(range(len(sets)))
    while True:
        collection = [sets[s] for s in left]
        once, harmonic = unique_cover(collection), sum(Fraction(1, t + 1) for t in range(len(left)))
        if weigh(once, weights) * harmonic >= weigh(frequencies(collection), weights):
            return left
        left.remove(min(left, key=lambda s: weigh(sets[s] & once, weights)))


def printed_groups(sets, count, weights=None):
    groups = [[] for _ in range(min(count, len(sets)))]
    for s, members in enumerate(sets):
        min(groups, key=lambda group: weigh(unique_cover(sets[t] for t in group) & members, weights)).append(s)
    return [group for group in groups if group]


def printed_freq(sets, r, epsilon, weights=None):
    if r <= 1:
        return list(range(len(sets)))
    groups = printed_groups(sets, ratios.group_count(r, epsilon or ratios.default_epsilon(r)), weights)
    covers = [set().union(*(sets[s] for s in group)) for group in groups]
    return sorted(s for g in printed_greedy(covers, weights) for s in groups[g])


def printed_size(sets, epsilon):
    """The choice, and which case made it."""
    d, left = max(map(len, sets)), list(range(len(sets)))
    while idle := [s for s in left if not sets[s] & unique_cover(sets[t] for t in left)]:
        left.remove(idle[0])
    counts = frequencies(sets[s] for s in left)
    if d <= 1 or len(left) >= (epsilon or 1 / (1 / approx.beta(d) + 1)) * len(counts):
        return left, "many sets"
    rare = [{element for element in sets[s] if counts[element] <= d} for s in left]
    return [left[s] for s in printed_freq(rare, d, None)], "few sets"


def sets_of_frequency(rng, m, n, r):
    sets = [set() for _ in range(m)]
    for element in range(n):
        for s in rng.sample(range(m), r):
            sets[s].add(element)
    return sets


def some_weights(rng, sets):
    return rng.choice([None, {element: rng.randint(1, 9) for element in frequencies(sets)}])


def assert_ratio(result, ratio, sets, weights=None):
    assert (result.guarantee or 0) == pytest.approx(ratio)
    assert result.value == unique_value(sets, result.selected, weights)
    assert result.value >= ratio * weigh(frequencies(sets), weights) * (1 - 1e-12)


@pytest.fixture
def no_bound(monkeypatch):
    """Skips the upper bound, which takes most of the time on small inputs."""
    monkeypatch.setattr(engine, "quick_bound", lambda problem: 10**9)


def sunflower(count, shared, own):
    return [{*range(shared), *range(shared + own * s, shared + own * (s + 1))} for s in range(count)]


@pytest.mark.parametrize(
    ("algorithm", "sets", "selected", "value"),
    [
        (approx.unique_greedy, [{1, 2}, {2, 3}, {1, 3}], [1, 2], 2),
        (approx.unique_greedy, [{1, 2, 3, 4}, {1, 2, 3, 5}, {1, 2, 3}], [1], 4),
        (approx.unique_greedy, sunflower(4, 13, 3), [0, 1, 2, 3], 12),
        (approx.unique_greedy_freq, [{1, 2, 3}, {4, 5}, {1, 2, 4, 5, 6}, {3, 7}], [2, 3], 7),
        (approx.unique_greedy_size, [range(30), range(2, 32)], [1], 30),
        (approx.unique_greedy_size, sunflower(16, 1, 14), list(range(16)), 224),
    ],
)
def test_known_answers(algorithm, sets, selected, value):
    result = algorithm(sets)
    assert (result.selected, result.value) == (selected, value)


@pytest.mark.parametrize(("extra", "kept"), [(-1, 4), (0, 4), (1, 1)])
def test_a_tie_is_decided_beyond_the_precision_of_floats(extra, kept):
    weights = {0: 13 * 10**14 + extra} | dict.fromkeys(range(1, 5), 3 * 10**14)
    assert len(approx.unique_greedy(sunflower(4, 1, 1), weights=weights).selected) == kept


def test_the_best_of_the_chain_can_be_better():
    assert approx.unique_greedy(sunflower(4, 13, 3), best_of_chain=True).value == 16


def test_unique_greedy_is_the_printed_algorithm(no_bound):
    dropped = 0
    for seed in range(300):
        rng = random.Random(seed)
        sets = random_sets(rng, 14, 20) or [set()]
        weights = some_weights(rng, sets)
        result = approx.unique_greedy(sets, weights=weights)
        assert result.selected == printed_greedy(sets, weights), seed
        assert_ratio(result, 1 / ratios.harmonic(len(sets)), sets, weights)
        assert approx.unique_greedy(sets, weights=weights, best_of_chain=True).value >= result.value
        dropped += len(result.selected) < len(sets) - 1
    assert dropped > 100


def test_unique_greedy_freq_is_the_printed_algorithm(no_bound):
    full = 0
    for seed in range(300):
        rng = random.Random(seed)
        sets = sets_of_frequency(rng, 14, 60, rng.randint(2, 3)) if seed % 2 else random_sets(rng, 14, 20)
        weights, epsilon = some_weights(rng, sets), rng.choice([None, 0.1, 0.25, 0.9])
        r = max(frequencies(sets).values(), default=0)
        result = approx.unique_greedy_freq(sets, weights=weights, epsilon=epsilon)
        assert result.selected == printed_freq(sets, r, epsilon, weights), seed
        assert_ratio(result, approx.beta(r, epsilon), sets, weights)
        full += bool(r > 1 and epsilon and len(printed_groups(sets, 99)) > ratios.group_count(r, epsilon))
    assert full > 10


def test_unique_greedy_size_is_the_printed_algorithm(no_bound):
    cases = Counter()
    for seed in range(300):
        rng = random.Random(seed)
        sets = random_sets(rng, 9, rng.choice([12, 150])) or [set()]
        if seed % 5 == 0:  # Some elements are in more sets than a set has elements.
            sets = sunflower(rng.randint(2, 20), rng.randint(1, 3), rng.randint(1, 14))
        d, epsilon = max(map(len, sets)), rng.choice([None, 0.05, 0.5])
        result = approx.unique_greedy_size(sets, epsilon=epsilon)
        selected, case = printed_size(sets, epsilon)
        assert result.selected == selected, seed
        ratio = min(epsilon, (1 - epsilon) * approx.beta(d)) if epsilon and d > 1 else 1 / approx.phi(d=d)
        assert_ratio(result, ratio, sets)
        cases[case] += 1
    assert min(cases["many sets"], cases["few sets"]) > 40


def test_the_best_of_the_chain_is_the_best_that_the_printed_deletions_meet(no_bound):
    for seed in range(60):
        rng = random.Random(seed)
        sets = sets_of_frequency(rng, 40, 60, 2) if seed % 2 else random_sets(rng, 40, 200) or [set()]
        weights, left, chain = some_weights(rng, sets), list(range(len(sets))), []
        while left:
            once = unique_cover(sets[s] for s in left)
            chain.append((weigh(once, weights), left.copy()))
            left.remove(min(left, key=lambda s: weigh(sets[s] & once, weights)))
        result = approx.unique_greedy(sets, weights=weights, best_of_chain=True)
        assert (result.value, result.selected) == max(chain, key=lambda link: link[0]), seed


def test_the_best_of_three_earns_phi(no_bound):
    for seed in range(100):
        sets = random_sets(random.Random(seed), 30, 40) or [set()]
        r, d = max(frequencies(sets).values(), default=0), max(map(len, sets))
        result = approx.best_of_three(sets)
        assert result.value == max(algorithm(sets).value for algorithm in ALGORITHMS[:3])
        assert_ratio(result, 1 / approx.phi(len(sets), r, d), sets)


def test_the_baselines_reach_their_ratio_on_every_run(no_bound):
    choices = set()
    for seed in range(100):
        sets = sets_of_frequency(random.Random(0), 12, 40, 2 + seed % 10)
        result = approx.demaine(sets, seed=seed)
        assert_ratio(result, 1 / ratios.demaine_phi(2 + seed % 10), sets)
        assert result.selected == approx.demaine(sets, seed=seed).selected
        assert_ratio(approx.demaine_size(sets, seed=seed), 0.5 / ratios.demaine_phi(max(map(len, sets))), sets)
        choices.add(tuple(result.selected))
    assert len(choices) > 30


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_guarantee_and_bound_hold_against_brute_force(algorithm):
    promised = 0
    for seed in range(250):
        drawn = random_case(seed)
        case = Case(drawn.sets, drawn.k, drawn.weights, exclude=drawn.exclude)
        result, optimum = algorithm(case.sets, case.k, weights=case.weights, exclude=case.exclude), case.optimum()
        assert case.allows(result.selected), seed
        assert (result.guarantee or 0) * optimum <= case.value(result.selected) * (1 + 1e-9), seed
        assert optimum <= result.upper_bound * (1 + 1e-12), seed
        promised += result.guarantee is not None
    assert promised > 100


def test_a_limit_runs_greedy_maximum_coverage_first(no_bound):
    for seed in range(100):
        rng = random.Random(seed)
        sets, k, picked, covered = random_sets(rng, 20, 40), rng.randint(1, 6), [], set()
        while len(picked) < k and any(members - covered for members in sets):
            picked.append(max(range(len(sets)), key=lambda s: len(sets[s] - covered)))
            covered |= sets[picked[-1]]
        result = approx.unique_greedy(sets, k)
        assert result.selected == [sorted(picked)[s] for s in printed_greedy([sets[s] for s in sorted(picked)])]
        assert result.guarantee == pytest.approx((1 - 1 / math.e) / approx.phi(k=len(picked)))


@pytest.mark.parametrize("algorithm", ALGORITHMS[1:4])
@pytest.mark.parametrize(("sets", "value"), [([], 0), ([set(), set()], 0), ([{1, 2}, set(), {3}], 3)])
def test_disjoint_sets_are_all_covered(algorithm, sets, value):
    result = algorithm(sets)
    assert (result.value, result.status) == (value, "optimal")


def test_sets_of_one_element_are_all_covered():
    result = approx.unique_greedy_size([{1}, {1}, {2}, set(), {2}])
    assert (result.selected, result.guarantee) == ([1, 4], 1)


def test_no_guarantee_where_no_theorem_holds():
    weighted = approx.unique_greedy_size([{0, 1}, {0, 2}, {0, 3}], weights={0: 1000})
    assert (weighted.value, weighted.guarantee) == (3, None)
    assert approx.unique_greedy_freq(sunflower(10, 1, 1), epsilon=0.2).guarantee is None
    assert approx.unique_greedy_size(sunflower(3, 5, 5), inner_epsilon=0.9).guarantee is None


@pytest.mark.parametrize("name", ["epsilon", "inner_epsilon"])
def test_errors_lie_between_0_and_1(name):
    with pytest.raises(uc.InputError, match=f"^{name} must lie"):
        approx.unique_greedy_size([{1}], **{name: 0})
