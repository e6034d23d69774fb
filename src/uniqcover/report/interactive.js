// Fills the plot of interactive.py with the data of layers.py. Until that has worked, the static picture shows.
(async () => {
  const section = document.getElementById("map"), holder = document.getElementById("map-plot");
  const switcher = document.getElementById("map-view"), candidates = document.getElementById("map-candidates");
  const data = JSON.parse(document.getElementById("map-data").textContent);
  const bytes = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const floats = text => new Float32Array(bytes(text).buffer);
  const axis = (text, at) => Array.from(floats(text).filter((_, i) => i % 2 === at), v => v + data.origin[at]);
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const {clients, sites} = data;
  for (const places of [clients, sites]) [places.x, places.y] = [0, 1].map(at => axis(places.points, at));
  const sizes = floats(clients.sizes), existing = bytes(sites.existing), required = bytes(sites.required);
  const [xs, ys] = [0, 1].map(at => sites.areas.map(area => area.map(part => part.map(ring => axis(ring, at)))));
  const scale = element("div", {id: "map-scale"}), tooltip = element("div", {id: "map-tooltip", hidden: true});
  const changes = element("p", {id: "map-changes", role: "status"});

  // The states are those of states.py, where the clients served on each channel follow the first three.
  const SERVED = 1, INTERFERED = 2, FIRST_CHANNEL = 3;
  const CHANGES = {
    added: {layer: "added", note: "Not in the best plan", key: "Added", line: "3px solid"},
    retuned: {layer: "added", note: "On another channel in the best plan", key: "Other channel", line: "3px solid"},
    dropped: {layer: "dropped", note: "Dropped from the best plan", key: "Dropped", line: "2px dashed"},
  };
  const PLAN = ["required", "chosen", "existing", "closed", "vacated"];
  const BACKGROUND = ["clients2", "clients1", "clients0", "candidates"], RINGS = ["added", "dropped"];
  let tiers = [];

  function mark(places, i, size, notes, {state = 0, alpha = 1} = {}) {
    const look = {size, alpha, colour: data.colours[state], channel: data.channels[state - FIRST_CHANNEL] ?? ""};
    return {x: places.x[i], y: places.y[i], cell: places.cell, label: places.labels[i], notes, ...look};
  }

  function addClients(layers, view) {
    const dot = clamp(300 / Math.sqrt(sizes.length), 3, 10);
    bytes(view.states).forEach((state, i) => {
      const notes = [(clients.cell ? "Main state: " : "As a client: ") + data.states[state]];
      if (clients.amounts) notes.push(`${clients.measure}: ${clients.amounts[i]}`);
      const size = clamp(dot * sizes[i], Math.max(dot / 2, 3), 24) * (state === INTERFERED ? 1.5 : 1);
      const look = {state, alpha: 0.25 + 0.6 * Math.min(sizes[i], 1)};
      layers["clients" + (state < FIRST_CHANNEL ? state : SERVED)].push(mark(clients, i, size, notes, look));
    });
  }

  function addSites(layers, view) {
    const rows = new Map(view.chosen.map((i, row) => [i, row]));
    const changed = new Map(Object.entries(view.changes).flatMap(([kind, some]) => some.map(i => [i, CHANGES[kind]])));
    const mast = clamp(130 / Math.sqrt(rows.size), 6, 14), ring = clamp(250 / Math.sqrt(existing.length), 3, 8);
    existing.forEach((old, i) => {
      const row = rows.get(i), change = changed.get(i), state = view.serves[row];
      const notes = rows.has(i) ? view.figures.map(([heading, cells]) => `${heading}: ${cells[row]}`) : [];
      if (change) notes.unshift(change.note);
      const add = (layer, size, role, alpha) => layers[layer].push(mark(sites, i, size, [role, ...notes], {state, alpha}));
      const size = state >= FIRST_CHANNEL ? 1.3 * mast : mast;
      if (rows.has(i) && old) add("existing", 0.75 * mast, required[i] ? "Existing site, required" : "Existing site");
      else if (rows.has(i) && required[i]) add("required", 1.4 * size, "Required site");
      else if (rows.has(i)) add("chosen", size, "Chosen site");
      else if (old) add("closed", mast, "Closed site");
      else if (change) add("vacated", mast, "Candidate, not chosen");
      else if (candidates.checked) add("candidates", ring, "Candidate, not chosen", (ring / 10) ** 1.5);
      if (change) add(change.layer, mast + 14, change.key);
    });
  }

  function explainChanges(view) {
    const keys = Object.keys(CHANGES).filter(kind => view.changes[kind]?.length).map(kind => {
      const {layer, key, line} = CHANGES[kind], entry = element("span", {textContent: key});
      entry.prepend(element("i", {style: `border: ${line} ${data.rings[layer]}`}));
      return entry;
    });
    changes.replaceChildren(...keys, view.summary);
  }

  function show(plot) {
    const view = data.views[switcher ? switcher.selectedIndex : 0];
    const layers = Object.fromEntries([...PLAN, ...BACKGROUND, ...RINGS].map(name => [name, []]));
    addClients(layers, view);
    addSites(layers, view);
    for (const [name, marks] of Object.entries(layers)) {
      const source = plot.select_one(name);
      source.data = Object.fromEntries(source.columns().map(column => [column, marks.map(mark => mark[column])]));
    }
    const covering = view.chosen.map((i, row) => [i, data.colours[view.serves[row]]]).filter(([i]) => xs[i].length);
    plot.select_one("areas").data = {
      xs: covering.map(([i]) => xs[i]), ys: covering.map(([i]) => ys[i]), colour: covering.map(([, colour]) => colour),
    };
    tiers = [PLAN, BACKGROUND].map(names => names.flatMap(name => layers[name]));
    tooltip.hidden = true;
    explainChanges(view);
    section.dataset.view = switcher ? switcher.value : "";
  }

  document.head.append(element("style", {textContent: data.style}));
  if (sites.crowded) candidates.defaultChecked = false;
  section.classList.add("live");
  try {
    const [view] = (await Bokeh.embed.embed_item(data.plot, holder.id)).roots, plot = view.model;
    holder.append(scale, tooltip);
    holder.after(changes);
    holdShape(plot, data.window, () => {
      drawScale(scale, view, data.scale);
      tooltip.hidden = true;
    });
    for (const tiles of plot.select("tiles")) tiles.visible = true;
    namePlaces(tooltip, view, () => tiers);
    for (const control of [switcher, candidates]) control?.addEventListener("change", () => show(plot));
    // After Back or a reload, the browser puts the controls as they were, and sends no "change".
    addEventListener("pageshow", () => setTimeout(show, 0, plot));
    show(plot);
  } catch (error) {
    section.classList.remove("live");
    throw error;
  }
})();
