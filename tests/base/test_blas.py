import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

from uniqcover.base import blas


def test_the_limit_holds_within_each_step_and_is_lifted_between_them_and_after_an_error(monkeypatch):
    monkeypatch.setattr(blas, "_LIMIT", blas._Limit())
    libraries = ThreadpoolController().select(user_api="blas")

    def threads():
        return max((library["num_threads"] for library in libraries.info()), default=1)

    def inner():
        yield threads()

    def outer():
        yield from blas.single_threaded(inner())
        yield threads()
        np.linalg.cholesky(-np.eye(2))

    with libraries.limit(limits=2):
        usual, steps = threads(), blas.single_threaded(outer())
        assert [next(steps), threads(), next(steps), threads()] == [1, usual, 1, usual]
        with pytest.raises(np.linalg.LinAlgError):
            next(steps)
        assert threads() == usual
