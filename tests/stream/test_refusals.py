import numpy as np
import pytest
from scipy import sparse

import uniqcover as uc
from uniqcover.stream.passes import kinds


@pytest.mark.parametrize("files", [{"_SUCCESS": ""}, {"_SUCCESS": "", "a.csv": "set,element\n"}])
def test_files_without_any_set_are_refused(files, tmp_path):
    (tmp_path / "set=web").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with pytest.raises(uc.InputError, match=r"nothing was read: .*_SUCCESS holds no sets|holds no data"):
        uc.solve_stream(tmp_path / "*", 1)
    (tmp_path / "part.txt").write_text("1 2 3\n4\n")
    assert uc.solve_stream(tmp_path / "*", 1).value == 3


@pytest.mark.parametrize("transpose", [False, True])
def test_a_set_of_an_npz_file_is_held_to_the_limit(transpose, tmp_path, monkeypatch):
    monkeypatch.setattr(kinds.Pass, "longest", 8000)
    monkeypatch.setattr("uniqcover.stream.input.decoder.BLOCK_SIZE", 1000)

    def solved(size):
        matrix = sparse.csr_array(np.arange(size) < np.array([[1], [size]]))
        sparse.save_npz(tmp_path / "a.npz", matrix.T if transpose else matrix)
        return uc.solve_stream(tmp_path / "a.npz", 1, transpose=transpose)

    assert solved(1000).value == 1000
    with pytest.raises(uc.InputError, match="set 2: this set takes more than"):
        solved(1001)
