"""A sheet is told by its rows, as the same cells in a text file are."""

import openpyxl
import pytest

import uniqcover as uc

SHEETS = {
    "columns": [["radio", "web", "mail"], ["u1", "u2", "u5"], ["u2", "u3"], [None, "u4"]],
    "gmx": [["radio", "web", "mail"], ["na", "na", "na"], ["u1", "u2", "u5"], ["u2", "u3"], [None, "u4"]],
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_column_for_each_set(tmp_path, name):
    book = openpyxl.Workbook()
    for row in SHEETS[name]:
        book.active.append(row)
    book.save(path := tmp_path / "sets.xlsx")
    if name == "columns":
        with pytest.raises(uc.InputError, match='format="columns"'):
            uc.read(path)
    instance = uc.read(path, format="columns" if name == "columns" else None)
    assert instance.description.startswith(name)
    assert (list(instance.set_ids), sorted(instance.members("web"))) == (["radio", "web", "mail"], ["u2", "u3", "u4"])
