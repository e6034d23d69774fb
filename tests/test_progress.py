"""The live line of ``progress=True``."""

import sys
from types import SimpleNamespace

import pytest

import uniqcover as uc

SETS = {"a": {1, 2}, "b": {1, 2, 3}, "c": {3, 4, 5}}


@pytest.fixture
def notebook(monkeypatch):
    """What a cell's output has shown, in order."""
    shown = []

    def update(bundle, **_):
        shown.append(bundle["text/plain"])

    def display(bundle, **_):
        update(bundle)
        return SimpleNamespace(update=update)

    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None)))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    return shown


def sketched(sets, k, **settings):
    sketch = uc.Sketch(k)
    for name, elements in sets.items():
        sketch.update(name, elements)
    return sketch.solve(**settings)


@pytest.mark.parametrize("way", [uc.solve, uc.sweep, uc.solve_stream, sketched, uc.approx.unique_top_sets])
def test_a_notebook_shows_the_line_and_is_left_clean(notebook, way):
    assert way(SETS, 2, progress=True).value == 5
    assert any("value 5  bound 5" in line for line in notebook) and notebook[-1] == ""


def test_nothing_is_drawn_into_a_pipe(capsys):
    assert uc.solve(SETS, 2, progress=True).value == 5
    assert capsys.readouterr() == ("", "")
