// A map of Norway with a day slider. It reads the CSV file that the page holds for the figure
// norway_map. Without scripts, or if anything here fails, the picture stays as it is.
(settings => document.addEventListener("DOMContentLoaded", () => {
  const CASES = { normal: "(a) Normal travel", home_office: "(b) Working from home" };
  const WIDTH = 400, MARGIN = 8, RADIUS = 3.2;
  const lastDay = Number(settings.days);

  function readTowns() {
    const encoded = document.querySelector("a[download='norway_map.csv']").href.split(",")[1];
    const bytes = Uint8Array.from(atob(encoded), letter => letter.charCodeAt(0));
    const lines = new TextDecoder().decode(bytes).trim().split(/\r?\n/);
    const [titles, ...rows] = lines.map(line => line.split(",")); // no name has a comma
    const towns = new Map();
    for (const cells of rows) {
      const row = Object.fromEntries(titles.map((title, column) => [title, cells[column]]));
      if (row.table !== "arrival") continue;
      // A sinusoidal projection about the meridian of 15° E.
      const x = (row.longitude - 15) * Math.cos(row.latitude * Math.PI / 180), y = -row.latitude;
      if (!towns.has(row.town)) towns.set(row.town, { name: row.name, x, y, day: {}, dot: {} });
      towns.get(row.town).day[row.case] = row.day === "" ? Infinity : Number(row.day);
    }
    return [...towns.values()];
  }

  function add(parent, tag, attributes = {}, text = "") {
    const namespace = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
    const element = parent.appendChild(document.createElementNS(namespace, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  function describe(town) {
    const when = day => day === Infinity ? `not by day ${lastDay}` : `on day ${day}`;
    return `${town.name} is reached ${when(town.day.normal)} with normal travel, ` +
      `and ${when(town.day.home_office)} with working from home.`;
  }

  function drawCase(parent, name) {
    const [xs, ys] = [towns.map(town => town.x), towns.map(town => town.y)];
    const [left, top] = [Math.min(...xs), Math.min(...ys)];
    const scale = (WIDTH - 2 * MARGIN) / (Math.max(...xs) - left);
    const viewBox = `0 0 ${WIDTH} ${2 * MARGIN + scale * (Math.max(...ys) - top)}`;
    const panel = add(parent, "div"), title = add(panel, "p", { class: "count" });
    const svg = add(panel, "svg", { viewBox, role: "img", "aria-label": CASES[name] });
    for (const town of towns) {
      const [cx, cy] = [MARGIN + scale * (town.x - left), MARGIN + scale * (town.y - top)];
      town.dot[name] = add(svg, "circle", { cx, cy, r: RADIUS });
      add(town.dot[name], "title", {}, town.name);
      town.dot[name].addEventListener("pointerover", () => choose(town));
    }
    return title;
  }

  function choose(chosen) {
    pointed.textContent = describe(chosen);
    for (const town of towns) {
      for (const dot of Object.values(town.dot)) dot.classList.toggle("chosen", town === chosen);
    }
  }

  function showDay() {
    const today = Number(slider.value);
    dayShown.textContent = `Day ${today}`;
    for (const [name, title] of titles) {
      const reached = towns.filter(town => town.dot[name].classList.toggle("reached", town.day[name] <= today));
      title.textContent = `${CASES[name]}: ${reached.length} of ${towns.length} reached`;
    }
  }

  const towns = readTowns();
  const map = Object.assign(document.createElement("div"), { className: "map" });
  if (settings.synthetic === "true") add(add(map, "div", { class: "panel notice" }), "p", {}, "This map rests on synthetic data.");
  add(map, "p", {}, `A dot is filled once more than ${settings.threshold} of the municipality's residents ` +
    "have been infectious at the same time, in at least half of the runs. Positions © Kartverket, CC BY 4.0.");
  const label = add(map, "label"), dayShown = add(label, "span");
  const slider = add(label, "input", { type: "range", min: 0, max: lastDay, value: Math.round(lastDay / 3) });
  const cases = add(map, "div", { class: "maps" });
  const titles = Object.keys(CASES).map(name => [name, drawCase(cases, name)]);
  const pointed = add(map, "p", { class: "pointed", "aria-live": "polite" }, "Point at a dot, or tap it, to see its name.");
  slider.addEventListener("input", showDay);
  showDay();

  const picture = document.getElementById("picture-norway_map").parentElement;
  const folded = add(map, "details");
  add(folded, "summary", {}, "The picture that the caption describes, with all days at once");
  picture.replaceWith(map);
  folded.append(picture);
  addEventListener("beforeprint", () => { folded.open = true; });
}))(document.currentScript.dataset);
