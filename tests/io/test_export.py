"""Exported models, solved by HiGHS and compared with brute force."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.brute import random_case, with_rules
from tests.radio import radio_case
from tests.test_target import Asked
from uniqcover import InputError, InputWarning
from uniqcover.core.problem import Problem
from uniqcover.core.question import Question
from uniqcover.instance import as_system
from uniqcover.io.export.files import export

pytestmark = pytest.mark.filterwarnings("ignore:.*OBJSENSE")
ODD_IDS = [
    *("a b", "a_b", "a-b", "", "End", "e1", "\\ x\nEnd", "* 'MARKER'", "Łódź 😀" * 60, "y" * 300, "y" * 301, "1_a_b"),
    *("A_B", "x + y <= 3:", "\ud800\r", "inf"),
]
# HiGHS cannot share a process with OR-Tools, which other tests import.
SOLVE = """
import json, sys, highspy
answers = []
for path in json.load(sys.stdin):
    highs = highspy.Highs()
    for option in {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(*option)
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    chosen = [name for name, x in zip(highs.getLp().col_names_, highs.getSolution().col_value) if x > 0.5]
    answers.append([highs.getModelStatus().name, highs.getInfo().objective_function_value, chosen])
json.dump(answers, sys.stdout)
"""


def renamed(case, ids, **more):
    """The problem of a case, with odd ids for its sets and its elements."""
    options = case.options
    sets = {ids[s]: {ODD_IDS[e] for e in members} for s, members in enumerate(case.sets)}
    weights = options.pop("weights") and {ODD_IDS[e]: weight for e, weight in case.weights.items()}
    for name in ("costs", "groups"):
        options[name] = options[name] and {ids[s]: entry for s, entry in options[name].items()}
    for name in ("include", "exclude"):
        options[name] = [ids[s] for s in options[name]]
    options["conflicts"] = case.conflicts and [(ids[a], ids[b]) for a, b in case.conflicts]
    system = as_system(sets, weights=weights or None, costs=options.pop("costs") or None)
    return Problem.checked(case.sited(system), Question.of(**options, **more))


def ids_in(text, names):
    legend = {}
    for name, piece in re.findall(r'^[\\*] (\S+) = (".*")$', text, re.M):
        legend[name] = legend.get(name, "") + json.loads(piece)
    return [legend.get(name, name[2:]) for name in names if name.startswith("x")]


def cases(tmp_path, endings):
    """The file of each exported case, with the case, its ids and its optimum."""
    for seed in range(260):
        case, ids = with_rules(random_case(seed, 8), seed), ODD_IDS[seed % 16 :] + ODD_IDS[: seed % 16]
        if not case.sets or max((case.weights or {0: 1}).values()) > 100:  # HiGHS is only as exact as its tolerances.
            continue
        try:
            problem = renamed(case, ids)
        except InputError:
            continue
        best = max(map(case.value, case.choices()), default=None)
        for ending in endings:
            export(problem, str(path := tmp_path / f"{seed}.{ending}"))
            yield path, case, ids, best


def solved(paths):
    done = subprocess.run(
        [sys.executable, "-c", SOLVE], input=json.dumps(list(map(str, paths))), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
def test_highs_finds_the_smallest_choice_that_meets_a_target(tmp_path):
    written = []
    for seed in range(300):
        asked = Asked(seed)
        case, amounts = asked.case, [*(asked.case.weights or {}).values(), *(asked.case.costs or {}).values()]
        if asked.doubtful or not case.sets or not all(not x or 0.01 <= x <= 100 for x in amounts):
            continue
        try:
            problem = renamed(case, ODD_IDS, target=asked.target, minimize=asked.minimize)
        except InputError:
            continue
        export(problem, str(path := tmp_path / f"{seed}.{['lp', 'mps'][seed % 2]}"))
        written.append((path, asked))
    for (path, asked), (status, size, names) in zip(written, solved(path for path, _ in written), strict=True):
        assert status == ("kOptimal" if asked.sizes else "kInfeasible"), path
        if asked.sizes:
            chosen = frozenset(map(ODD_IDS.index, ids_in(path.read_text("ascii"), names)))
            least = float(min(asked.sizes.values()))
            assert [size, float(asked.sizes[chosen])] == pytest.approx([least] * 2, abs=1e-5), path
    assert len(written) > 100


def radio_cases(tmp_path, targeted):
    """The file of each exported case, with the case and the objective of each plan that the file should allow."""
    for seed in range(400):
        radio = radio_case(seed, 5)
        case, options = radio.case, radio.options
        amounts = [*(case.weights or {}).values(), *(case.costs or {}).values()]
        if not case.sets or not all(not x or 0.01 <= x <= 100 for x in amounts):
            continue
        worth = {frozenset(plan.items()): radio.value(plan) for plan in radio.plans()}
        if targeted:
            options["target"] = (
                "all" if seed % 3 == 0 else float(max(worth.values(), default=1)) * [0, 0.6, 1][seed % 3]
            )
        system = as_system(radio.data, weights=options.pop("weights"), costs=options.pop("costs"))
        try:
            problem = Problem.checked(system, Question.of(**options))
        except InputError:
            continue
        if targeted:
            met = [plan for plan, value in worth.items() if value >= problem.target.need]
            worth = {plan: sum((case.costs or {}).get(s, 1) for s, _ in plan) for plan in met}
        if problem.planned:
            export(problem, str(path := tmp_path / f"{seed}.{['lp', 'mps'][seed % 2]}"))
            yield path, radio, worth


@pytest.mark.filterwarnings("ignore::uniqcover.InputWarning")
@pytest.mark.parametrize("targeted", [False, True])
def test_highs_finds_the_best_plan_on_channels(tmp_path, targeted):
    written = list(radio_cases(tmp_path, targeted))
    for (path, radio, worth), (status, found, names) in zip(written, solved(path for path, *_ in written), strict=True):
        assert status == ("kOptimal" if worth else "kInfeasible"), path
        if worth:
            plan = {int(s): radio.names[int(c) - 1] for s, c in re.findall(r"\by_(\d+)\.(\d+)", " ".join(names))}
            assert sorted(plan) == sorted(map(int, ids_in("", names))), path
            best = float((min if targeted else max)(worth.values()))
            assert [found, float(worth[frozenset(plan.items())])] == pytest.approx([best] * 2, abs=1e-5), path
    assert len(written) > 150
    assert any(radio.levels for _, radio, _ in written) and any(radio.case.disjoint for _, radio, _ in written)


def test_channels_have_a_legend_and_a_fixed_set_has_one_variable(tmp_path):
    question = Question.of(channels=[1, 6], fixed_channels={"a": 6}, disjoint=True)
    export(Problem.checked(as_system({"a": ["é"], "b": ["é"]}), question), str(path := tmp_path / "model.lp"))
    text = path.read_text("ascii")
    assert text.partition("Binary\n")[2].split() == [
        "x_a",
        "x_b",
        "y_b.1",
        "y_a.2",
        "y_b.2",
        "z1__.1.1",
        "z1__.2.1",
        "End",
    ]
    assert 'channel2 = "6"' in text and 'z1__ = "\\u00e9"' in text
    assert re.findall(r"rule\S+:", text) == ["rule1.2_max:"]


@pytest.mark.parametrize("sets", [{}, {"a": []}])
def test_channels_without_elements(tmp_path, sets):
    export(Problem.checked(as_system(sets), Question.of(channels=2)), str(path := tmp_path / "model.lp"))
    assert path.read_text().endswith("End\n")


@pytest.mark.parametrize(("credit", "sense"), [(1, "G"), (0, "E")])
def test_everything_takes_plain_rows_and_no_notice(tmp_path, recwarn, credit, sense):
    problem = Problem.checked(as_system({"a": [1, 2], "b": [2]}), Question(target="all", overlap_credit=credit))
    export(problem, str(path := tmp_path / "model.mps"))
    assert f" {sense}  cover_2\n" in path.read_text()
    assert not re.search(r"OBJSENSE|z_\d", path.read_text())
    assert not recwarn


def test_highs_finds_the_optimum_and_the_ids_come_back(tmp_path):
    written = list(cases(tmp_path, ["mps", "lp"]))
    for (path, case, ids, best), (status, value, names) in zip(
        written, solved(path for path, *_ in written), strict=True
    ):
        text = path.read_text("ascii")
        assert max(map(len, text.split("\n"))) <= 560
        assert status == ("kInfeasible" if best is None else "kOptimal"), path
        if best is not None:
            chosen = [ids.index(label) for label in ids_in(text, names)]
            assert case.allows(chosen), path
            assert [value, float(case.value(chosen))] == pytest.approx([float(best)] * 2, abs=1e-5), path
    assert len(written) > 250
    assert any(best is None for *_, best in written)


@pytest.mark.parametrize("name", ["model.lp", "model.MPS"])
def test_no_sets_and_huge_weights(tmp_path, name):
    export(Problem.checked(as_system({}), Question()), str(tmp_path / name))
    assert (tmp_path / name).read_text().endswith(("Binary\nEnd\n", "BOUNDS\nENDATA\n"))
    with pytest.warns(InputWarning, match="larger units"):
        export(Problem.checked(as_system({"a": [1]}, weights={1: 10**30 + 1}), Question()), str(tmp_path / name))
    assert "1e+30" in (tmp_path / name).read_text()


def cbc(path):
    subprocess.run(["cbc", path, "solve", "solution", f"{path}.out"], capture_output=True, check=True)
    verdict = Path(f"{path}.out").read_text().splitlines()[0]
    if "infeasible" in verdict.lower():
        return None
    assert verdict.startswith("Optimal")
    return float(verdict.split()[-1])


def glpsol(path):
    subprocess.run(["glpsol", "--lp", path, "--write", f"{path}.out"], capture_output=True, check=True)
    *_, status, value = re.search(r"^s .*", Path(f"{path}.out").read_text(), re.M)[0].split()
    assert status in "on"
    return float(value) if status == "o" else None


@pytest.mark.parametrize("solver", [cbc, glpsol])
def test_the_lp_file_is_right_in_the_solvers_that_misread_mps(tmp_path, solver):
    if shutil.which(solver.__name__) is None:
        pytest.skip(f"needs {solver.__name__}")
    written = list(cases(tmp_path, ["lp"]))
    for path, *_, best in written:
        assert solver(path) == (None if best is None else pytest.approx(float(best), abs=1e-5)), path
    assert len(written) > 125


def test_only_mps_gets_a_notice_and_it_names_lp(tmp_path, recwarn):
    problem = Problem.checked(as_system({"a": [1]}), Question())
    export(problem, str(tmp_path / "model.lp"))
    assert not recwarn
    with pytest.warns(InputWarning, match=r"CBC.*GLPK.*\.lp"):
        export(problem, str(tmp_path / "model.MPS"))
