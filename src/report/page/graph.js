// Draws each train graph from its data, in place of the fixed picture that is kept for print.
for (const holder of document.querySelectorAll(".explorer")) {
  const { sections, routes, trains } = JSON.parse(holder.querySelector("script").textContent);
  const [WIDTH, LEFT, TOP, TIME_LABELS] = [1000, 170, 12, 26];
  const add = (parent, tag, attributes = {}, text = "") => {
    const element = parent instanceof SVGElement || tag === "svg"
      ? document.createElementNS(document.querySelector("figure svg").namespaceURI, tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  };
  const clock = (minutes) => {
    const whole = Math.round(minutes), day = Math.floor(whole / 1440);
    return `${Math.floor(whole / 60) % 24}:${String(whole % 60).padStart(2, "0")}${day > 0 ? ` +${day}d` : ""}`;
  };

  const bar = add(holder, "div", { class: "bar" });
  const [zoomIn, zoomOut, showAll] = ["Zoom in", "Zoom out", "Show all"].map((name) => add(bar, "button", {}, name));
  const picker = add(bar, "select", { "aria-label": "train" });
  add(picker, "option", { value: "" }, "all trains");
  trains.forEach(([name], index) => add(picker, "option", { value: index }, name));
  const routePicker = add(bar, "select", { "aria-label": "route" });
  routes.forEach((route) => add(routePicker, "option", {}, `${sections[route[0][0]][0]} to ${sections[route.at(-1)[0]][0]}`));
  routePicker.hidden = routes.length < 2;
  const svg = add(holder, "svg", { role: "img", "aria-label": "train graph" });
  const tip = add(holder, "div", { class: "tip", hidden: "" });

  const first = trains.reduce((time, [, stays]) => Math.min(time, stays[0][3]), Infinity);
  const last = trains.reduce((time, [, stays]) => Math.max(time, stays.at(-1)[5]), first + 10);
  let [start, span] = JSON.parse(holder.dataset.window);
  let y, height;
  const x = (time) => LEFT + ((time - start) / span) * (WIDTH - LEFT);
  const path = (points) => points.map(([time, place], index) =>
    Number.isNaN(place) ? "" : `${Number.isFinite(points[index - 1]?.[1]) ? "L" : "M"}${x(time).toFixed(1)} ${place.toFixed(1)}`).join("");

  function draw() {
    const route = routes[routePicker.selectedIndex];
    const ends = new Map(route.map(([section, ...ends]) => [section, ends]));
    const stations = route.filter(([section]) => sections[section][1]);
    height = Math.min(Math.max(14 * stations.length, 340), 860);
    y = (section, share) => ends.has(section) ? TOP + height * (ends.get(section)[0] * (1 - share) + ends.get(section)[1] * share) : NaN;
    span = Math.min(Math.max(span, 10), last - first);
    start = Math.min(Math.max(start, first), last - span);
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${TOP + height + TIME_LABELS}`);

    const step = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].find((step) => span / step < 11) ?? 1440 * Math.ceil(span / 14400);
    for (let time = Math.ceil(start / step) * step; x(time) < WIDTH - 25; time += step) {
      add(svg, "path", { class: "grid", d: `M${x(time)} ${TOP}v${height + 4}` });
      add(svg, "text", { class: "time", x: x(time), y: TOP + height + 18 }, clock(time));
    }
    for (const [section] of stations) add(svg, "path", { class: "grid", d: `M${LEFT} ${y(section, 0.5)}H${WIDTH}` });
    trains.forEach(([, stays], index) => {
      if (stays[0][3] > start + span || stays.at(-1)[5] < start) return;
      const state = picker.value === "" ? "" : picker.value == index ? "picked" : "faded";
      const group = add(svg, "g", { class: `run ${state}`, "data-train": index });
      const planned = stays.filter((stay) => stay.length > 6).flatMap(([section, from, to, , , , arrival, departure]) => [[arrival, y(section, from)], [departure, y(section, to)]]);
      const ran = path(stays.flatMap(([section, from, to, comes, ready, goes]) => [[comes, y(section, from)], [ready, y(section, to)], [goes, y(section, to)]]));
      const held = stays.filter((stay) => stay[5] - stay[4] >= 0.05).map(([section, , to, , ready, goes]) => path([[ready, y(section, to)], [goes, y(section, to)]]));
      for (const [kind, d] of [["planned", path(planned)], ["held", held.join("")], ["ran", ran], ["target", ran]]) add(group, "path", { class: kind, d });
    });
    add(svg, "rect", { class: "margin", width: LEFT, height: TOP + height + 4 });
    let free = -Infinity;
    for (const [section] of stations) {
      if (y(section, 0.5) < free) continue;
      free = y(section, 0.5) + 12;
      add(svg, "text", { class: "station", x: LEFT - 6, y: y(section, 0.5) + 4 }, sections[section][0].slice(0, 23));
    }
  }

  function describe(train, { x: across, y: down }) {
    const [name, stays] = trains[train];
    const isHeld = (stay) => stay[5] - stay[4] >= 0.05;
    const distance = ([section, , to, comes, , goes]) => Math.hypot(Math.max(x(comes) - across, across - x(goes), 0), y(section, to) - down);
    const near = stays.filter((stay) => (sections[stay[0]][1] || isHeld(stay)) && distance(stay) >= 0);
    const stay = near.sort((a, b) => distance(a) - distance(b))[0];
    if (!stay) return name;
    const [section, , , comes, ready, goes, arrival, departure] = stay;
    const against = (time, planned) => planned === undefined ? "" : ` (due ${clock(planned)})`;
    const times = `arrives ${clock(comes)}${against(comes, arrival)}\nleaves ${clock(goes)}${against(goes, departure)}`;
    return `${name}, ${sections[section][0]}\n${times}${isHeld(stay) ? `\nheld ${(goes - ready).toFixed(1)} min` : ""}`;
  }

  const pointOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const shareAt = (event) => (pointOf(event).x - LEFT) / (WIDTH - LEFT);
  const trainAt = (event) => event.target.closest?.(".run")?.dataset.train;
  const zoom = (factor, share = 0.5) => {
    const next = Math.min(Math.max(span * factor, 10), last - first);
    [start, span] = [start + share * (span - next), next];
    draw();
  };
  zoomIn.onclick = () => zoom(0.5);
  zoomOut.onclick = () => zoom(2);
  showAll.onclick = () => zoom(Infinity);
  routePicker.onchange = draw;
  picker.onchange = () => {
    const stays = trains[picker.value]?.[1];
    if (stays && (stays[0][3] > start + span || stays.at(-1)[5] < start)) start = stays[0][3] - span / 10;
    draw();
  };
  // The wheel alone still scrolls the page.
  svg.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 0.8 : 1.25, shareAt(event));
  });
  let drag;
  svg.onpointerdown = (event) => (drag = { share: shareAt(event), start, train: trainAt(event) });
  svg.onpointermove = (event) => {
    const train = drag ? undefined : trainAt(event);
    tip.hidden = train === undefined;
    if (drag && (drag.hasMoved ||= Math.abs(shareAt(event) - drag.share) > 0.005)) {
      start = drag.start - (shareAt(event) - drag.share) * span;
      draw();
    } else if (!tip.hidden) {
      const box = holder.getBoundingClientRect();
      tip.textContent = describe(train, pointOf(event));
      tip.style.left = `${Math.min(event.clientX - box.left + 14, box.width - tip.offsetWidth)}px`;
      tip.style.top = `${event.clientY - box.top + 14}px`;
    }
  };
  svg.onpointerup = () => {
    if (drag && !drag.hasMoved) picker.value = drag.train ?? "";
    drag = undefined;
    draw();
  };
  svg.onpointerleave = () => ([drag, tip.hidden] = [undefined, true]);
  holder.previousElementSibling.classList.add("for-print");
  draw();
}
