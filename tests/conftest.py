from pathlib import Path

import pytest

from uniqcover.solver.portfolio import small

USUAL_CELLS = small.MOST_CELLS


@pytest.fixture(scope="session", autouse=True)
def compiled_path():
    """Nearly every test's problem is small, and would never reach the search, the tree or the bounds."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(small, "MOST_CELLS", 0)
        yield


@pytest.fixture
def small_path(monkeypatch):
    """Small problems are enumerated, as they are for users and in any other process."""
    monkeypatch.setattr(small, "MOST_CELLS", USUAL_CELLS)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public inputs that may lie beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data folder is not beside this checkout")
    return folder
