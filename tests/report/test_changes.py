import re

import numpy as np

import uniqcover as uc
from uniqcover.instance import unwrapped
from uniqcover.report import write_report


def test_existing_sites_get_a_before_and_after(tmp_path):
    towns = {"name": ["<b>", "Bo", "Cy"], "lat": [52, 52.01, 52.1], "lon": [21] * 3}
    siting = uc.Siting(towns, radius="2km")
    unwrapped(siting).existing = np.array([0, 1])
    baseline = uc.evaluate(siting, [0, 1])
    after = uc.evaluate(siting, [1, 2])
    run = {"upper_bound": 3, "status": "optimal", "method": "given", "seconds": 1.0}
    history = (uc.Progress(1.0, 3, 3),)
    result = uc.Result(selected=[1, 2], value=3, evaluation=after, baseline=baseline, history=history, **run)
    write_report(tmp_path / "plan.html", result, siting)
    page = (tmp_path / "plan.html").read_text("utf-8")
    table, lists = (page.split(f'id="{name}"')[1].split("</section>")[0] for name in ("changes", "fates"))
    assert re.findall(r'<td class="figure".*?>(\d+)', table) == ["0", "3", "2", "0", "1", "0"]
    assert re.findall(r"<dt>(\w+) .1.</dt><dd><span><bdi>(.*?)<", lists) == [
        ("Kept", "Bo"),
        ("Added", "Cy"),
        ("Closed", "&lt;b&gt;"),
    ]
