// Fills the plot of interactive.py with the data of layers.py. Until that has worked, the static picture shows.
(async () => {
  const section = document.getElementById("map");
  const data = JSON.parse(document.getElementById("map-data").textContent);
  const bytes = text => Uint8Array.from(atob(text), letter => letter.charCodeAt(0));
  const floats = text => new Float32Array(bytes(text).buffer);
  const axis = (text, at) => Array.from(floats(text).filter((_, i) => i % 2 === at), v => v + data.origin[at]);
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const layer = () => ({x: [], y: [], size: [], alpha: [], label: [], note: [], colour: [], channel: []});
  const {clients, sites} = data;
  for (const places of [clients, sites]) [places.x, places.y] = [0, 1].map(at => axis(places.points, at));
  const sizes = floats(clients.sizes), existing = bytes(sites.existing);
  const [xs, ys] = [0, 1].map(at => sites.areas.map(area => area.map(part => part.map(ring => axis(ring, at)))));
  const switcher = document.getElementById("map-view"), candidates = document.getElementById("map-candidates");

  // The states are those of states.py, where the clients served on each channel follow the first three.
  const SERVED = 1, INTERFERED = 2, FIRST_CHANNEL = 3;
  const channelOf = state => data.channels[state - FIRST_CHANNEL] ?? "";

  function add(to, places, i, size, alpha, note, state = 0) {
    const look = {size, alpha, colour: data.colours[state], channel: channelOf(state)};
    const row = {x: places.x[i], y: places.y[i], label: places.labels[i], note, ...look};
    for (const column in row) to[column].push(row[column]);
  }

  function show(plot) {
    const view = data.views[switcher ? switcher.selectedIndex : 0];
    const chosen = new Map(view.chosen.map((i, at) => [i, view.serves[at]]));
    const names = ["clients0", "clients1", "clients2", "candidates", "closed", "existing", "chosen"];
    const layers = Object.fromEntries(names.map(name => [name, layer()]));
    const dot = clamp(300 / Math.sqrt(sizes.length), 3, 10), mast = clamp(130 / Math.sqrt(chosen.size), 6, 14);
    const ring = clamp(250 / Math.sqrt(existing.length), 3, 8);
    bytes(view.states).forEach((state, i) => {
      const note = data.states[state] + (clients.cell ? " (main state)" : "")
        + (clients.amounts ? `; ${clients.measure}: ${clients.amounts[i]}` : "");
      const size = clamp(dot * sizes[i], Math.max(dot / 2, 3), 24) * (state === INTERFERED ? 1.5 : 1);
      const kind = state < FIRST_CHANNEL ? state : SERVED;
      add(layers["clients" + kind], clients, i, size, 0.25 + 0.6 * Math.min(sizes[i], 1), note, state);
    });
    existing.forEach((old, i) => {
      const state = chosen.get(i), on = channelOf(state) && ` on channel ${channelOf(state)}`;
      if (chosen.has(i) && old) add(layers.existing, sites, i, 0.75 * mast, 1, "Existing site" + on, state);
      else if (chosen.has(i)) add(layers.chosen, sites, i, on ? 1.3 * mast : mast, 1, "Chosen site" + on, state);
      else if (old) add(layers.closed, sites, i, mast, 1, "Closed site");
      else if (candidates.checked) add(layers.candidates, sites, i, ring, ring / 10, "Candidate, not chosen");
    });
    const covering = view.chosen.filter(i => xs[i].length);
    const colour = covering.map(i => data.colours[chosen.get(i)]);
    layers.areas = {xs: covering.map(i => xs[i]), ys: covering.map(i => ys[i]), colour};
    for (const name in layers) plot.get_model_by_name(name).data = layers[name];
    section.dataset.view = switcher ? switcher.value : "";
  }

  section.classList.add("live");
  try {
    await Bokeh.embed.embed_item(data.plot, "map-plot");
    const plot = Bokeh.documents[0];
    for (const control of [switcher, candidates]) control?.addEventListener("change", () => show(plot));
    show(plot);
  } catch (error) {
    section.classList.remove("live");
    throw error;
  }
})();
