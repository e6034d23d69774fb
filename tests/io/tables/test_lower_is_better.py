"""Columns in which a lower number is the better one."""

import pytest

from uniqcover.io.tables.lower_is_better import is_lower_better

LOWER = "path_loss_db|PathLoss|pathloss (dB)|PL_dB|Attenuation|dist_km|travel_time_p50|Rank|p-value|P.Value|padj|IC50"
HIGHER = "rssi_dbm|RSRP|score|district|-log10(p-value)|neg_log_p|PageRank|gloss|loss margin|inverse distance|Frank|"


@pytest.mark.parametrize("name", LOWER.split("|"))
def test_lower_is_better(name):
    assert is_lower_better(name)


@pytest.mark.parametrize("name", HIGHER.split("|"))
def test_other_names(name):
    assert not is_lower_better(name)
