import pytest

import uniqcover as uc


@pytest.mark.parametrize(
    "sets", [uc.generators.RandomInstance(8, 3, sizes=(1, 2)), uc.generators.HardInstance(2, 8, a=2)]
)
def test_a_generated_instance_is_data_for_the_functions(sets):
    for position, members in enumerate(sets):
        assert uc.evaluate(sets, [position]).value == len(members)
