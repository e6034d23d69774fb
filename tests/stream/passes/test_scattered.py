import pytest

import uniqcover as uc


@pytest.mark.parametrize("parts", [["a,1\nb,2\na,3\n"], ["a,1\nb,2\n", "a,3\nc,1\n"]])
def test_the_client_groups_what_a_cluster_finds_scattered(parts, client, tmp_path):
    for number, rows in enumerate(parts):
        (tmp_path / f"{number}.csv").write_text(f"set,element\n{rows}")
    with pytest.warns(uc.InputWarning, match="the cluster is not used"):
        result = uc.solve_stream(tmp_path / "*.csv", 1, scheduler=client, passes=2)
    assert (result.selected, result.value, result.upper_bound) == (["a"], 2, 2)


def test_a_cluster_still_refuses_two_whole_sets_of_one_name(client, tmp_path):
    (tmp_path / "a.gmt").write_text("a\t\t1\na\t\t2\n")
    with pytest.raises(uc.InputError, match="the id 'a'"):
        uc.solve_stream(tmp_path / "a.gmt", 1, scheduler=client)
