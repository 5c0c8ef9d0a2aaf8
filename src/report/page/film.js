// Moves the trains, signals and points of one run over the track diagram.
(() => {
  const film = JSON.parse(document.getElementById("film").textContent);
  const diagram = document.querySelector("#track svg");
  const slider = document.getElementById("time");
  const button = document.getElementById("play");
  const SECONDS_PER_RUN = 90;

  function add(tag, attributes, tooltip) {
    const shape = document.createElementNS(diagram.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
    if (tooltip) shape.appendChild(document.createElementNS(diagram.namespaceURI, "title")).textContent = tooltip;
    return diagram.appendChild(shape);
  }

  const blades = film.points.map(() => add("polyline", { class: "points", stroke: "#009e73", "stroke-width": 4 }));
  const lamps = film.signals.map((signal) => add("path", { class: "signal" }, signal.name));
  const arrows = film.trains.map((train) => {
    const points = train.down ? "-8,-5 3,-5 9,0 3,5 -8,5" : "8,-5 -3,-5 -9,0 -3,5 8,5";
    return add("polygon", { class: "train", points, fill: train.colour, stroke: "#fff" }, train.name);
  });
  const stateAt = (changes, now) => (changes.findLast(([time]) => time <= now) ?? changes[0])[1];

  function show() {
    const now = Number(slider.value);
    const minutes = String(Math.floor(now % 60)).padStart(2, "0");
    document.getElementById("clock").textContent = `${Math.floor(now / 60)}:${minutes}`;
    film.trains.forEach(({ path }, index) => {
      const next = path.findIndex(([time]) => time > now);
      const isThere = next > 0 || (next < 0 && path.at(-1)[0] >= Math.min(now, film.end - 0.01));
      arrows[index].style.display = isThere ? "" : "none";
      if (!isThere) return;
      const [from, to] = next > 0 ? [path[next - 1], path[next]] : [path.at(-1), path.at(-1)];
      const part = next > 0 ? (now - from[0]) / (to[0] - from[0]) : 0;
      const [x, y] = [1, 2].map((axis) => from[axis] + part * (to[axis] - from[axis]));
      arrows[index].setAttribute("transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
    });
    // Shape tells the aspects apart as well as colour does.
    film.signals.forEach(({ at: [x, y], changes }, index) => {
      const isGreen = stateAt(changes, now) === 0;
      lamps[index].setAttribute("d", isGreen ? `M${x - 3.5} ${y}a3.5 3.5 0 1 0 0 -0.01z` : `M${x - 2.5} ${y - 2.5}h5v5h-5z`);
      lamps[index].setAttribute("fill", isGreen ? "#009e73" : "#900000");
    });
    film.points.forEach((points, index) => {
      blades[index].setAttribute("points", (points.blades[stateAt(points.changes, now)] ?? []).join(" "));
    });
  }

  let timer = null;
  function toggle() {
    timer = timer === null ? setInterval(advance, 40) : (clearInterval(timer), null);
    button.textContent = timer === null ? "Play" : "Pause";
  }
  function advance() {
    const next = Number(slider.value) + ((film.end - film.start) * 0.04) / SECONDS_PER_RUN;
    slider.value = next > film.end ? film.start : next;
    show();
  }

  Object.assign(slider, { min: film.start, max: film.end, step: "any" });
  slider.value = film.start + (film.end - film.start) / 8;
  slider.addEventListener("input", show);
  button.addEventListener("click", toggle);
  show();
})();
