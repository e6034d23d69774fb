// What part of the plane a plot shows, and its scale bar.

// Keeps one scale on both axes. After a resize, all that the reader last brought into view is still in view.
// `first` is the [low, high] corners to begin with, and `moved` is called after every change.
function holdShape(plot, first, moved) {
  const ranges = [plot.x_range, plot.y_range], pixels = () => [plot.inner_width, plot.inner_height];
  const corners = () => [ranges.map(range => range.start), ranges.map(range => range.end)];
  const steps = ([low, high]) => pixels().map((count, axis) => (high[axis] - low[axis]) / count);
  const MOST_DISTORTION = 1e-3;
  let wanted = first, fitted = "";

  function fit() {
    const [low, high] = wanted, step = Math.max(...steps(wanted));
    fitted = String(pixels());
    pixels().forEach((count, axis) => {
      const middle = (low[axis] + high[axis]) / 2, half = step * count / 2;
      ranges[axis].setv({start: middle - half, end: middle + half});
    });
  }

  function settle() {
    if (!pixels().every(count => count > 0)) return;  // The map is hidden, as it is in print.
    const [across, up] = steps(corners());
    if (fitted !== String(pixels()) || Math.abs(across / up - 1) > MOST_DISTORTION) fit();
    moved();
  }

  // Bokeh sets one range at a time, and a base map sets them again while it is painted. Both must be over first.
  for (const {change} of [...ranges, plot.properties.inner_width, plot.properties.inner_height]) {
    change.connect(() => queueMicrotask(settle));
  }
  plot.on_event("rangesupdate", () => { wanted = corners(); });
  plot.on_event("reset", () => { wanted = first; fit(); });
  settle();
}

// Makes `bar` a round length, in the corner of a plot's view. The last argument is Projection.scale of mercator.py.
function drawScale(bar, view, {metric, globe}) {
  const LONGEST = 150, MARGIN = 8;  // Pixels.
  const {x_range: x, y_range: y} = view.model, frame = view.frame.bbox;
  const shrink = globe ? globe.radius / globe.projected / Math.cosh((y.start + y.end) / 2 / globe.projected) : 1;
  const perPixel = shrink * (x.end - x.start) / frame.width, most = LONGEST * perPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const length = power * ([5, 2].find(step => step * power <= most) ?? 1);
  const [number, unit] = !metric ? [length, length === 1 ? "unit" : "units"]
    : length < 1000 ? [length, "m"] : [length / 1000, "km"];
  bar.textContent = `${number.toLocaleString("en", {maximumSignificantDigits: 1})} ${unit}`;
  bar.style.width = `${length / perPixel}px`;
  bar.style.left = `${frame.left + MARGIN}px`;
  bar.style.bottom = `${view.bbox.height - frame.bottom + MARGIN}px`;
}
