import io

import numpy as np
import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from uniqcover.errors import InputWarning
from uniqcover.io import xlsx
from uniqcover.io.xlsx import Worksheet, xlsx_bytes


def written(cells, kind):
    data = xlsx_bytes([Worksheet("Sheet", [("Heading", kind)], [[cell] for cell in cells])])
    return openpyxl.load_workbook(io.BytesIO(data))["Sheet"]["A"][1:]


@pytest.mark.parametrize("kind", ["id", "text"])
def test_text_stays_text(kind):
    texts = [
        "007",
        "=1+1",
        "{=A1}",
        "https://example.org/a",
        "1e5",
        "TRUE",
        "#N/A",
        " a ",
        "a\x00\x1b\r\nb",
        "<r>&</r>",
    ]
    cells = written(texts, kind)
    assert [unescape(cell.value) for cell in cells] == texts
    assert {(cell.data_type, cell.number_format, cell.hyperlink) for cell in cells} == {("s", "@", None)}


def test_ids_of_other_types_and_broken_text_are_spelt_out():
    cells = written([(1, "a"), True, 1.5, "a\udc80", np.int64(7)], "id")
    assert [cell.value for cell in cells] == ["(1, 'a')", "True", "1.5", "a\\udc80", 7]


@pytest.mark.parametrize("kind", ["id", "amount"])
def test_a_whole_number_keeps_every_digit(kind):
    cells = written([10**15 - 1, 10**15 + 1, -(10**400)], kind)
    assert [cell.value for cell in cells] == [10**15 - 1, str(10**15 + 1), str(-(10**400))]


def test_formats_hide_no_small_amount_and_no_open_share():
    cells = written([1200, 1200.5, 1e-6, float("inf"), 0], "amount")
    assert [cell.value for cell in cells] == [1200, 1200.5, 1e-6, None, 0]
    assert [cell.number_format for cell in cells[:3]] == ["#,##0", "#,##0.00", "General"]
    shares = written([0.5, 1.0, 0.99999, 1e-5], "share")
    assert [cell.number_format for cell in shares] == ["0.0%", "0.0%", "0.0######%", "0.0######%"]


def test_a_column_is_as_wide_as_its_largest_number():
    cell = written([1] * 2000 + [10**14], "amount")[0]
    assert cell.parent.column_dimensions["A"].width > len(f"{10**14:,}")


def test_text_too_long_for_a_cell_is_cut_with_a_mark_and_a_notice():
    with pytest.warns(InputWarning, match="2 cells cut"):
        cells = written(["a" * 32_767, "a" * 32_768, "a" + "😀" * 20_000], "text")
    assert [cell.value for cell in cells] == ["a" * 32_767, "a" * 32_766 + "…", "a" + "😀" * 16_382 + "…"]


def test_rows_too_many_for_a_sheet_are_counted(monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 4)
    assert [cell.value for cell in written(range(3), "id")] == [0, 1, 2]
    with pytest.warns(InputWarning, match="no room for 3 more rows"):
        assert [cell.value for cell in written(range(5), "id")] == [0, 1, "... and 3 more rows"]
