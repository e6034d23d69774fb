"""What the tests of the interactive map share. A ``page`` is anything whose ``evaluate`` takes an expression."""

import io
import math

import numpy as np
from PIL import Image

import uniqcover as uc
from uniqcover.report import write_report

NAMES = ["</script><script>document.title='run'</script>", "<img src=x onerror=alert(1)><!--", "@note $x @{y} $& 東京"]
TOWNS = {"name": NAMES, "lat": [52, 52.05, 52.1], "lon": [21, 21.1, 21.3], "people": [10, 20, 5]}
MODEL = "Bokeh.documents[0].get_model_by_name"
TILES_DRAWN = f"Bokeh.index.find_one({MODEL}('tiles')).has_finished()"
SPAN = f"(({{x_range: x}}) => [x.start, x.end])({MODEL}('map'))"
STEPS = f"""(({{x_range: x, y_range: y, inner_width, inner_height}}) =>
    [(x.end - x.start) / inner_width, (y.end - y.start) / inner_height])({MODEL}('map'))"""


def towns(**options):
    return uc.Siting(TOWNS, radius="2km", weight_column="people", **options)


def written(tmp_path, answer, siting, **options):
    write_report(tmp_path / "plan.html", answer, siting, **options)
    return (tmp_path / "plan.html").read_text("utf-8")


def tile_colour(z, x, y):
    return z, x % 256, y % 256


def drawn(page, layer):
    """The towns in a layer, told by their longitudes."""
    longitudes = np.degrees(np.array(page.evaluate(f"{MODEL}('{layer}').data.x")) / 6_378_137)
    return [TOWNS["lon"].index(round(longitude, 3)) for longitude in longitudes]


def spot(page, layer, row):
    """Where a mark is in the window."""
    return np.array(
        page.evaluate(f"""(() => {{
        const view = Bokeh.index.find_one({MODEL}('map')), data = {MODEL}('{layer}').data;
        const box = view.el.getBoundingClientRect(), {{x_scale, y_scale}} = view.frame;
        return [box.x + x_scale.compute(data.x[{row}]), box.y + y_scale.compute(data.y[{row}])];
    }})()""")
    )


def assert_tiles_lie_right(page, screenshot, layer):
    """Each town of a layer that holds them all stands on the tile that the usual numbering gives it."""
    picture = Image.open(io.BytesIO(screenshot)).convert("RGB")
    for row, (lat, lon) in enumerate(zip(TOWNS["lat"], TOWNS["lon"], strict=True)):
        x, y = spot(page, layer, row).round().astype(int).tolist()
        around = {picture.getpixel((x + dx, y + dy)) for dx in (-12, 12) for dy in (-12, 12)}
        z, across, down = min(around)[0], 0.5 + lon / 360, 0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau
        assert z >= 9 and tile_colour(z, int(across * 2**z), int(down * 2**z)) in around
