import re

import pytest
from matplotlib.figure import Figure

import uniqcover as uc
from uniqcover import report
from uniqcover.result import Alternative, Progress, SweepPoint

SETS = {"a": [1, 2, 3, 4], "<b>": [3, 4, 5], "d": [6]}


def result_of(credit, data=SETS, selected=("a", "<b>"), **more):
    score = uc.evaluate(data, list(selected), overlap_credit=credit)
    figures = {"value": score.value, "upper_bound": score.value + 1, "status": "feasible"}
    return uc.Result(selected=score.selected, method="auto", seconds=1, evaluation=score, **figures, **more)


def text_of(tmp_path, result, data=SETS):
    report.write_report(tmp_path / "plan.html", result, data)
    page = (tmp_path / "plan.html").read_text("utf-8").partition("<body>")[2]
    return " ".join(re.sub("<[^>]*>", " ", page).split())


@pytest.mark.parametrize(
    ("credit", "headline"),
    [(1, "2 sets cover 5 of 6 elements (83.3%)."), (-2, "2 sets have a value of -1 and cover 5 of 6 elements")],
)
def test_the_page_speaks_of_the_objective(tmp_path, credit, headline):
    text = text_of(tmp_path, result_of(credit))
    assert text.startswith(headline)
    assert "Reach 5 83.3% Average frequency 1.40" in text
    assert not re.search("(?<!value )lost|collide|neither", text.lower())


def test_the_page_compares_alternatives(tmp_path):
    others = (Alternative(selected=["a", "<b>"], value=5), Alternative(selected=["a", "d"], value=5))
    text = text_of(tmp_path, result_of(1, alternatives=others))
    assert "not proven" in text and "In all of them: a ." in text
    assert "#1 #2 Value 5 5 Reach 5 5 Average frequency 1.40 1.00 &lt;b&gt; ● d ●" in text


def test_a_map_has_no_interference_under_full_credit():
    siting = uc.Siting([(52, 21), (52.001, 21)], radius="1km")
    ax = report.plot_map(result_of(1, siting, [0, 1]), siting, ax=Figure().subplots())
    assert [text.get_text() for text in ax.get_legend().get_texts()][:2] == ["One site", "Two or more sites"]


def test_negative_values_are_in_view():
    points = tuple(SweepPoint(k=k, value=-1, upper_bound=0, status="feasible", selected=[]) for k in (2, 3))
    result = result_of(-2, sweep=points, history=(Progress(0, -9, 6),))
    for plot in (report.plot_history, report.plot_sweep):
        low, high = plot(result, ax=Figure().subplots()).get_ylim()
        assert low < -1 and high >= 0
    ax = report.plot_coverage(result, ax=Figure().subplots())
    assert [bar.get_width() for bar in ax.patches] == [-1, 3, 2, 1]
    assert list(ax.lines[0].get_xdata()) == [0, 0]


def test_other_weights_are_refused_even_at_the_same_value():
    result = result_of(-1.5)
    assert result.value == 0
    with pytest.raises(uc.InputError, match="reach 10 in this data but 5"):
        report.plot_collisions(result, uc.Instance(SETS, weights=dict.fromkeys(range(1, 7), 2)))
