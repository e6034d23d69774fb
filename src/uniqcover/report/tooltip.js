// The one box that names the place under the pointer or a finger. Bokeh's own shows a box for each layer, and no tap.

// `tiers()` gives lists of marks {x, y, size, cell, label, notes}. A mark of an earlier list wins over any of a later one.
function namePlaces(box, view, tiers) {
  const MOUSE_REACH = 6, FINGER_REACH = 22, SAME_SPOT = 1, GAP = 14;  // Pixels.
  const MOST_NAMED = 3;
  const plot = view.model, holder = box.parentElement;
  let byTouch = false;

  // The marks on the spot that is pointed at.
  function marksAt(point) {
    const perPixel = (plot.x_range.end - plot.x_range.start) / plot.inner_width;
    const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y) / perPixel;
    const radius = mark => mark.cell ? Math.SQRT1_2 * mark.cell / perPixel : mark.size / 2;
    const reach = mark => Math.max(byTouch ? FINGER_REACH : MOUSE_REACH, radius(mark));
    const near = tiers().map(marks => marks.filter(mark => apart(mark, point) <= reach(mark)));
    const nearest = near.find(marks => marks.length)?.reduce((a, b) => apart(b, point) < apart(a, point) ? b : a);
    return nearest ? [nearest, ...near.flat().filter(mark => mark !== nearest && apart(mark, nearest) < SAME_SPOT)] : [];
  }

  function show(point) {
    const notes = new Map();  // A place that is a site and a client is named once.
    for (const mark of view.frame.bbox.contains(point.sx, point.sy) ? marksAt(point) : []) {
      notes.set(mark.label, [...notes.get(mark.label) ?? [], ...mark.notes]);
    }
    const line = (tag, textContent) => Object.assign(document.createElement(tag), {textContent});
    const named = [...notes].slice(0, MOST_NAMED);
    box.replaceChildren(...named.flatMap(([label, lines]) => [line("b", label), ...lines.map(text => line("div", text))]));
    box.hidden = !named.length;
    const above = point.sy - GAP - box.offsetHeight;
    box.style.left = `${Math.max(0, Math.min(point.sx - box.offsetWidth / 2, holder.clientWidth - box.offsetWidth))}px`;
    box.style.top = `${above >= 0 ? above : point.sy + GAP}px`;
  }

  for (const type of ["pointerdown", "pointermove"]) {
    holder.addEventListener(type, event => { byTouch = event.pointerType === "touch"; }, {capture: true});
  }
  // A finger leaves as soon as it has tapped, and what it named must stay.
  holder.addEventListener("pointerleave", () => { if (!byTouch) box.hidden = true; });
  for (const type of ["mousemove", "tap", "doubletap", "press"]) plot.on_event(type, show);
}
