"""Sets that are sorted by size begin with many lines that show no delimiter."""

import random
import warnings

import pytest

import uniqcover as uc

WAYS = [
    lambda path, **options: uc.solve(uc.read(path, **options), 1).value,
    lambda path, **options: uc.solve_stream(path, 1, **options).value,
]
BEYOND_THE_SAMPLE = 60_000


def rising(folder, singles, delimiter, suffix):
    rng = random.Random(0)
    sizes = [1] * singles + sorted([2, 3, 5, 9] * 100)
    lines = (delimiter.join(f"e{number}" for number in rng.sample(range(900), size)) + "\n" for size in sizes)
    (path := folder / f"sets.{suffix}").write_text("".join(lines))
    return path


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("singles", [50, 500, 5000])
@pytest.mark.parametrize(
    ("delimiter", "suffix"), [(" ", "txt"), (",", "txt"), (",", "csv"), (";", "csv"), ("\t", "tsv"), ("|", "txt")]
)
def test_the_delimiter_is_found_after_them(way, singles, delimiter, suffix, tmp_path):
    assert way(rising(tmp_path, singles, delimiter, suffix)) == 9


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("delimiter", "suffix"), [(" ", "txt"), ("\t", "txt"), (",", "csv")])
def test_the_usual_delimiter_may_come_at_any_time(way, delimiter, suffix, tmp_path):
    with warnings.catch_warnings():
        warnings.simplefilter("error", uc.InputWarning)
        assert way(rising(tmp_path, BEYOND_THE_SAMPLE, delimiter, suffix)) == 9


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(("delimiter", "suffix"), [(",", "txt"), (";", "csv")])
def test_another_that_comes_too_late_gets_a_notice_with_the_cure(way, delimiter, suffix, tmp_path):
    path = rising(tmp_path, BEYOND_THE_SAMPLE, delimiter, suffix)
    with pytest.warns(uc.InputWarning, match="every set was read as a single element.*delimiter"):
        way(path)
    assert way(path, delimiter=delimiter) == 9
