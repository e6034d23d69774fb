"""The table of an answer's columns, which every writer renders."""

from dataclasses import fields

import uniqcover as uc
from uniqcover.columns import ID, SHARE_KEYS, Column, arrow_table


def test_every_field_of_a_share_has_its_column():
    assert sorted(field.name for field in fields(uc.SetShare)) == sorted(SHARE_KEYS)


def test_a_cell_that_is_not_filled_stays_empty():
    other, loss = Column("other", "Other", "id"), Column("loss", "Loss")
    table = arrow_table({ID: [None, "b"], other: [None, 7], loss: [2**55 + 1, None]})
    assert table.to_pydict() == {"id": ["None", "b"], "other": [None, 7], "loss": [2**55 + 1, None]}
    assert (other.shown(None), loss.shown(None), ID.shown(None)) == ("", "", "None")
