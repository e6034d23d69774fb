"""The nodes of a small maximum cut, alone and in the tree, against brute force."""

import itertools
import random

import numpy as np
import pytest

import uniqcover
from tests.brute import RuledCase, random_credit, with_rules
from tests.models import values
from tests.solver.bounds.graphs import finish, graph_case, graph_model, model_of
from uniqcover import InputError
from uniqcover.solver import params
from uniqcover.solver.incumbent import Incumbent
from uniqcover.solver.presolve import Subproblem
from uniqcover.solver.statistics import Statistics
from uniqcover.solver.tree import max_cut
from uniqcover.solver.tree.branch_and_bound import BranchAndBound, rebalance
from uniqcover.solver.tree.max_cut import CutNode, MaxCut, is_cut


@pytest.fixture
def no_enumeration(monkeypatch):
    monkeypatch.setattr(params, "CUT_ENUMERATED", 2)
    monkeypatch.setattr(params, "CUT_EDGES_PER_SET", 0)
    for name in ("ENUMERATION_WORK", "POOL_ENUMERATION_WORK", "COMPONENT_MODEL_SIZE"):
        monkeypatch.setattr(params, name, 0)


def cut_case(seed, nodes=8):
    """A graph, often with elements of one set, decided sets, enormous weights, a credit or a depth."""
    rng = random.Random(seed)
    ends, heaviest = rng.choice([(2,), (2, 2, 2, 2, 1)]), rng.choice([1, 9, 9, 10**15])
    case = RuledCase(**vars(graph_case(seed, nodes, rng.choice([1, 3, 5]) * nodes, ends, heaviest)))
    case.include, case.exclude = rng.choice([([], []), ([], []), ([0], []), ([1], [2])])
    case.overlap_credit, case.depth = rng.choice([0, 0, random_credit(rng)]), rng.choice([1] * 7 + [2])
    return case


@pytest.mark.parametrize("incumbent_is", ["absent", "poor", "nearly best"])
def test_a_node_bounds_its_own_choices_and_its_children_share_them(no_enumeration, incumbent_is):
    explored = 0
    for seed in range(16):
        model = model_of(cut_case(seed, 7))
        everything, cut = values(model), MaxCut(Subproblem.all_of(model))
        ranked = sorted(everything.values())
        threshold = {"absent": model.floor(), "poor": ranked[len(ranked) // 2], "nearly best": ranked[-1] - 1}
        incumbent = Incumbent(threshold[incumbent_is], np.zeros(0))
        incumbent.offer = lambda *_: None  # No answer that it finds may hide an error.
        root = cut.root(2**62)
        nodes = [(root, [choice for choice in everything if root.holds(np.array(choice, np.int64))])]
        assert is_cut(model)
        assert len(nodes[0][1]) * (1 + cut.symmetric) == len(everything)
        while nodes:
            node, own = nodes.pop()
            children, best = finish(node.explore(incumbent, int)), max(everything[choice] for choice in own)
            assert node.bound >= best, seed
            assert children or best <= incumbent.threshold or len(own) <= 2, seed
            shares = [[choice for choice in own if child.holds(np.array(choice, np.int64))] for child in children]
            assert not children or sorted(itertools.chain(*shares)) == sorted(own), seed
            nodes += random.Random(explored).sample(list(zip(children, shares, strict=True)), len(children) // 2)
            explored += 1
    assert explored > 20


@pytest.mark.parametrize(("memory", "enumerated"), [(2**30, 2), (0, 6)])
def test_two_trees_alone_find_the_best_few_choices_with_or_without_limits(
    monkeypatch, no_enumeration, memory, enumerated
):
    monkeypatch.setattr(params, "TREE_MEMORY", memory)
    monkeypatch.setattr(params, "CUT_ENUMERATED", enumerated)
    cuts = 0
    for seed in range(40):
        case, size = cut_case(seed), random.Random(seed).choice([1, 1, 2, 5])
        case.k = 3 if seed % 10 == 0 else None
        if seed % 10 == 1:
            case.costs, case.budget = {0: 2}, 5
        try:
            model = model_of(with_rules(case, seed) if seed % 10 == 2 else case)
        except InputError:
            continue
        best, incumbent = sorted(values(model).values())[::-1], Incumbent(model.floor(), np.zeros(model.n_sets), size)
        trees, met = [BranchAndBound(model, incumbent, int, Statistics()) for _ in range(2)], False
        trees[0].init_root()
        while any(tree.busy or tree.waiting for tree in trees):
            rebalance(trees, trees)
            for tree in trees:
                next(tree.steps)
                met |= any(isinstance(node, CutNode) for node in tree._stack)
                assert max(incumbent.value, *(other.bound for other in trees)) >= max(best, default=model.floor())
        assert [value for value, _ in incumbent.pool] == best[:size], seed
        assert all(model.admits(chosen) and model.value(chosen) == value for value, chosen in incumbent.pool)
        assert not any(tree.refuted for tree in trees)
        cuts += met
    assert cuts > 10


@pytest.mark.parametrize("options", [{"k": 7}, {"costs": {0: 1}, "budget": 7}, {"ends": (2, 2, 3)}])
def test_a_limit_or_a_third_holder_makes_no_cut(options):
    assert is_cut(graph_model(0, 8, 30, ends=(2,), k=8))
    assert not is_cut(graph_model(0, 8, 30, **{"ends": (2,)} | options))


def test_a_default_run_proves_a_dense_cut_and_repeats():
    case = graph_case(0, 45, 600, ends=(2,))
    first, second = (uniqcover.solve(case.sets, weights=case.weights, threads=2) for _ in range(2))
    assert first.status == "optimal"
    assert first.selected == second.selected
    assert first.value == case.value(first.selected)


def test_a_ranking_a_target_and_a_sweep_agree_with_brute_force(no_enumeration, monkeypatch):
    roots = []
    monkeypatch.setattr(max_cut, "MaxCut", lambda subproblem: roots.append(subproblem) or MaxCut(subproblem))
    for seed in range(3):
        case = graph_case(seed, 9, 50, ends=(2,) * 5 + (1,) * seed, exclude=[3] * (seed == 1))
        worth = sorted(((case.value(chosen), len(chosen)) for chosen in case.choices()), reverse=True)
        options = {"weights": case.weights, "exclude": case.exclude, "threads": 1}
        ranking = uniqcover.solve(case.sets, top=3, **options)
        assert [other.value for other in ranking.alternatives] == [value for value, _ in worth[:3]]
        best = worth[0][0]
        smallest = uniqcover.solve(case.sets, target=best, **options)
        assert smallest.lower_bound == len(smallest.selected) == min(size for value, size in worth if value == best)
        with pytest.raises(InputError):
            uniqcover.solve(case.sets, target=best + 1, **options)
        for point in uniqcover.sweep(case.sets, k=9, **options).sweep:
            assert point.value == point.upper_bound == max(value for value, size in worth if size <= point.k)
    assert roots
