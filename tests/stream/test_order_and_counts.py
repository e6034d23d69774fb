"""What a stream's answer says beyond its choice."""

import itertools
import pickle
import random

import pytest

import uniqcover as uc
from tests.brute import unique_value
from tests.stream.test_guarantees import large_sets
from tests.stream.test_true_bounds import in_merged_sketches, in_passes, options_of, ruled_case
from uniqcover.stream.passes import solution

pytestmark = pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
SETS = {"a": {1, 2}, "b": {2, 3, 4}, "c": {5}, "d": {1}, "e": {6, 7}}


def in_order(result):
    shares = sorted(result.evaluation.sets, key=lambda share: share.order)
    assert [share.order for share in shares] == list(range(1, len(shares) + 1))
    assert all(share.replacement is share.replacement_loss is None for share in shares)
    assert sum(share.gain for share in shares) == pytest.approx(result.value)
    return shares


@pytest.mark.parametrize("way", [in_passes, in_merged_sketches])
def test_each_step_takes_the_chosen_set_that_adds_most(way, tmp_path):
    for seed in range(40):
        case, rng = ruled_case(seed), random.Random(seed)
        if next(case.choices(), None) is None:
            continue
        result, built = way(case, options_of(case, rng), rng, tmp_path), []
        error = 1e-12 * sum((case.weights or {0: 20}).values())
        for share in in_order(result):
            waiting = set(case.include) - set(built) or set(result.selected) - set(built)
            gains = {s: case.value([*built, s]) - case.value(built) for s in waiting}
            assert abs(share.gain - gains[share.id]) <= error and share.gain >= max(gains.values()) - 2 * error, seed
            built.append(share.id)
        assert result.n_held <= result.n_sets == len(case.sets)


@pytest.mark.parametrize("passes", [1, 2, 3])
def test_sampled_gains_add_up_and_become_exact_with_the_value(passes):
    sets = large_sets(1, 8)[0] | {"over": range(3000, 9000), "across": range(5000, 12000)}
    result = uc.solve_stream(sets, 5, memory="500kB", passes=passes, include=["over", "across"], threads=1)
    shares = in_order(result)
    assert result.estimated == (passes == 1) and {share.id for share in shares[:2]} == {"over", "across"}
    totals = [unique_value(sets, [share.id for share in shares[:count]]) for count in range(len(shares) + 1)]
    exact = [after - before for before, after in itertools.pairwise(totals)]
    assert [share.gain for share in shares] == pytest.approx(exact, abs=1500 if result.estimated else 0)


def test_ctrl_c_gives_up_the_order_and_keeps_the_answer(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(solution, "explained_score", interrupt)
    result = uc.solve_stream(SETS, 2)
    assert result.interrupted and result.value == 5 and result.evaluation.sets[0].order is None


def test_the_json_counts_the_sets_read_and_held():
    sketch = uc.Sketch(2, method="top-sets", keep=3)
    for label, elements in SETS.items():
        sketch.update(label, elements)
    for result in (sketch.solve(), uc.solve_stream(SETS, 2, method="top-sets", keep=3, passes=2)):
        assert (result.to_dict()["n_sets"], result.to_dict()["n_held"]) == (sketch.n_sets, sketch.n_held) == (5, 3)
    del vars(result)["n_held"]  # As an earlier release has pickled it.
    for other in (pickle.loads(pickle.dumps(result)), uc.solve(SETS, 2)):
        assert other.n_sets is other.n_held is None and not {"n_sets", "n_held"} & other.to_dict().keys()


def test_segments_are_refused_by_name():
    for call in (
        lambda **given: uc.solve_stream(SETS, 2, **given),
        lambda **given: uc.Sketch(2, **given),
        uc.Sketch(2).solve,
    ):
        with pytest.raises(uc.InputError, match="cannot honour segments"):
            call(segments={1: "north"})
    assert uc.solve_stream(SETS, 2, segments=None).value == 5
