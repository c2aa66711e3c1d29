// The front page of an atlas: a search, filters, a map and a comparison. See report/atlas.py.
"use strict";

const ROWS_AT_ONCE = 50;
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const CLASSES = ["Salt", "Oxygen compound", "Nitrogen compound", "Halogen compound", "Hydrocarbon", "Mixture"];
const GREEK = { α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "epsilon" };
const byId = (id) => document.getElementById(id);
const colourOf = (name) => COLOURS[CLASSES.indexOf(name)] ?? "#777";
const signed = (value) => String(value).replace("-", "−");

// "R134a" finds R-134a and HFC-134a, and "γ-" finds "gamma-".
const plain = (text) => text.trim().normalize("NFKD").toLowerCase()
  .replace(/^(?:h?c?f[co]|hc|freon)[- ]?(?=\d)/, "r")
  .replace(/[αβγδε]/g, (letter) => GREEK[letter])
  .replace(/[^\p{L}\p{N}]/gu, "");
const fluids = JSON.parse(byId("entries").textContent);
for (const fluid of fluids) {
  fluid.own = [fluid.key, fluid.title].map(plain);
  fluid.spellings = [...fluid.own, ...fluid.names.map(plain)];
  fluid.loose = fluid.synonyms.map(plain);
}
const byKey = new Map(fluids.map((fluid) => [fluid.key, fluid]));
const chosen = new Set();
let order = { column: 0, sign: 1, isAsked: false };
let shown = ROWS_AT_ONCE;

function element(tag, attributes = {}, ...children) {
  const isDrawn = ["svg", "circle", "path", "text", "title"].includes(tag);
  const made = isDrawn ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// The kinds of match, from the best. In a code, every sign and the letter case count.
const MATCHES = [
  (fluid, { code, whole }) => fluid.codes.includes(code) || fluid.own.includes(whole),
  (fluid, { whole }) => fluid.spellings.includes(whole),
  (fluid, { code }) => fluid.formula.toLowerCase() === code.toLowerCase(),
  (fluid, { whole }) => fluid.loose.includes(whole),
  (fluid, { whole }) => whole && fluid.spellings.some((name) => name.startsWith(whole)),
  (fluid, { words }) => words.length && fluid.spellings.some((name) => words.every((word) => name.includes(word))),
];
const [SAME_COMPOUND, SAME_FORMULA, SYNONYM] = [1, 2, 3];

function search() {
  const text = byId("search").value.trim();
  if (!text) return fluids.map((fluid) => ({ fluid, rank: 0 }));
  const code = text.replace(/^(cas(?:[ -]?(?:rn|no\.?|number))?[ :]*(?=\d)|inchikey=)/i, "");
  const query = { code, whole: plain(text), words: text.split(/\s+/).map(plain).filter(Boolean) };
  return fluids.map((fluid) => ({ fluid, rank: MATCHES.findIndex((is) => is(fluid, query)) })).filter(({ rank }) => rank >= 0);
}

function filterOfForm() {
  const [kind, cp] = ["class", "cp"].map((id) => byId(id).value);
  const [u, T, p] = ["u", "T", "p"].map((id) => byId(id).valueAsNumber);
  return (fluid) => (!kind || fluid.class === kind) && (!cp || fluid.cp === cp)
    && (isNaN(u) || (fluid.uPct ?? Infinity) <= u)
    && (isNaN(T) || (fluid.range?.[0] <= T && T <= fluid.range[1]))
    && (isNaN(p) || fluid.range?.[2] >= p);
}

const addressOf = (fluid) => `${byId("list").dataset.pages}/fluids/${encodeURIComponent(fluid.key)}.html`;
const muOf = (fluid) => fluid.mu?.[fluid.near];
const stateOf = (fluid) => `${fluid.T[fluid.near]} K, ${+fluid.p.toPrecision(3)} MPa`;

function valueOf(fluid) {
  const u = fluid.u[fluid.near];
  if (!u) return signed(muOf(fluid));
  const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(u)), 0), 4);
  return `${signed(muOf(fluid).toFixed(decimals))} ± ${u.toFixed(decimals)}`;
}

function nameCell(fluid) {
  const tick = element("input", { type: "checkbox", "data-key": fluid.key, "aria-label": `Compare ${fluid.title}` });
  [tick.checked, tick.disabled] = [chosen.has(fluid), !fluid.mu];
  return element("div", {}, tick, element("a", { href: addressOf(fluid) }, fluid.title));
}

const COLUMNS = [
  { heading: "Fluid", value: (f) => f.key, cell: nameCell, isWords: true },
  { heading: "μJT [K/MPa]", value: muOf, cell: (f) => (f.mu ? valueOf(f) : "no usable value") },
  { heading: "At", value: (f) => f.T?.[f.near], cell: (f) => f.mu && stateOf(f) },
  { heading: "Typical uncertainty [%]", value: (f) => f.uPct },
  { heading: "Range [K]", value: (f) => f.range && f.range[1] - f.range[0], cell: (f) => f.range && `${Math.round(f.range[0])} to ${Math.round(f.range[1])}` },
  { heading: "Up to [MPa]", value: (f) => f.range && +f.range[2].toPrecision(3) },
  { heading: "Class", value: (f) => f.class, cell: (f) => f.class.replace(" compound", "") },
  { heading: "Source of cp", value: (f) => f.cp },
  { heading: "Papers", value: (f) => f.papers },
];

// A fluid without a value comes last, in either direction.
function inOrder(one, other) {
  const [a, b] = [one, other].map(({ fluid }) => COLUMNS[order.column].value(fluid));
  const byColumn = a == null || b == null ? (a == null) - (b == null) : order.sign * ((a > b) - (a < b));
  return order.isAsked ? byColumn : one.rank - other.rank || byColumn;
}

function roundTicks(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((m) => m * decade).find((size) => (high - low) / size <= 6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => +((first + i) * step).toPrecision(8));
}

function padded(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = 0.05 * (high - low || Math.abs(high) || 1);
  return [low - margin, high + margin];
}

// Draws empty axes into the element. Returns the SVG, and the functions that give a value's place.
function axes(id, xLabel, xLimits, yLimits, isLog = false) {
  const [width, height, left, bottom] = [Math.max(byId(id).clientWidth, 280), 320, 66, 42];
  const scale = ([low, high], from, to) => (v) => from + (to - from) * Math.min(Math.max((v - low) / (high - low), 0), 1);
  const along = scale(xLimits, left, width - 12);
  const [x, y] = [isLog ? (v) => along(Math.log10(v)) : along, scale(yLimits, height - bottom, 8)];
  const svg = element("svg", { width, height, role: "img", "aria-label": `μJT against ${xLabel}` });
  const label = (text, attributes) => svg.append(element("text", { "text-anchor": "middle", ...attributes }, signed(text)));
  const decades = [2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000].filter((v) => xLimits[0] <= Math.log10(v) && Math.log10(v) <= xLimits[1]);
  for (const tick of !isLog ? roundTicks(...xLimits) : decades.length > 1 ? decades : roundTicks(...xLimits.map((v) => 10 ** v))) {
    svg.append(element("path", { d: `M${x(tick)} 8V${height - bottom}`, stroke: "#e6e6e6" }));
    label(tick, { x: x(tick), y: height - bottom + 16 });
  }
  for (const tick of roundTicks(...yLimits)) {
    svg.append(element("path", { d: `M${left} ${y(tick)}H${width - 12}`, stroke: tick ? "#e6e6e6" : "#888" }));
    label(tick, { x: left - 5, y: y(tick) + 4, "text-anchor": "end" });
  }
  label(xLabel, { x: (left + width) / 2, y: height - 6 });
  label("μJT [K/MPa]", { transform: `translate(12 ${(height - bottom) / 2}) rotate(-90)` });
  byId(id).replaceChildren(svg);
  return [svg, x, y];
}

function showKey(id, entries) {
  byId(id).replaceChildren(...entries.map(([text, colour]) => {
    const dot = element("i");
    dot.style.background = colour;
    return element("span", {}, dot, text);
  }));
}

// The scale is that of all liquids, so that a filter shows where its own lie among them.
function drawMap(found) {
  const liquids = fluids.filter((fluid) => fluid.liquid);
  if (!liquids.length) return byId("map").closest("figure").toggleAttribute("hidden", true);
  const mu = liquids.map(muOf).sort((a, b) => a - b);
  const rim = Math.floor(mu.length / 100);
  const [svg, x, y] = axes("map", "Molar mass [g/mol]", padded(liquids.map((f) => Math.log10(f.M))), padded([mu[rim], mu.at(-1 - rim)]), true);
  const dot = (f, look) => element("circle", { cx: x(f.M), cy: y(muOf(f)), ...look });
  const isFound = new Set(found);
  svg.append(...liquids.filter((f) => !isFound.has(f)).map((f) => dot(f, { r: 2, fill: "#ddd" })));
  for (const fluid of found.filter((f) => f.liquid)) {
    const ring = chosen.has(fluid) ? { r: 5, stroke: "black", "stroke-width": 1.5 } : { r: found.length > 50 ? 2.8 : 4.5 };
    const mark = dot(fluid, { fill: colourOf(fluid.class), "fill-opacity": 0.75, "data-key": fluid.key, ...ring });
    mark.append(element("title", {}, `${fluid.title}: ${valueOf(fluid)} K/MPa at ${stateOf(fluid)}`));
    svg.append(mark);
  }
  showKey("map-key", [...CLASSES, "Other"].filter((name) => liquids.some((f) => f.class === name)).map((name) => [name, colourOf(name)]));
}

function drawCompared() {
  const drawn = [...chosen];
  showKey("compared-key", drawn.map((f, i) => [`${f.title}, ${+f.p.toPrecision(3)} MPa`, COLOURS[i]]));
  if (!drawn.length) return byId("compared").replaceChildren();
  const edge = (f, side) => f.mu.map((mu, i) => mu + 2 * side * (f.u[i] ?? 0));
  const [svg, x, y] = axes("compared", "T [K]", padded(drawn.flatMap((f) => f.T)), padded(drawn.flatMap((f) => [...edge(f, -1), ...edge(f, 1)])));
  drawn.forEach((fluid, i) => {
    const points = (values) => values.map((mu, k) => `${x(fluid.T[k])} ${y(mu)}`);
    const band = [...points(edge(fluid, 1)), ...points(edge(fluid, -1)).reverse()];
    svg.append(element("path", { d: `M${band.join("L")}Z`, fill: COLOURS[i], "fill-opacity": 0.15 }));
    svg.append(element("path", { d: `M${points(fluid.mu).join("L")}h0`, fill: "none", stroke: COLOURS[i], "stroke-width": 2, "stroke-linecap": "round" }));
  });
}

function verdictOn(matches, found) {
  if (!byId("search").value.trim()) return found.length ? "" : "No fluid passes these filters.";
  const best = (list) => Math.min(...list.map(({ rank }) => rank));
  if (best(matches) < best(found)) return "The filters hide the best match.";
  if (best(matches) <= SAME_FORMULA) return "";
  if (best(matches) === SYNONYM) return "That name is listed as a synonym. Check that this is the compound you mean.";
  const others = found.length ? "These fluids have those letters in a name." : "Try its formula, CAS number or InChIKey.";
  return `That name is not in this atlas. ${others}`;
}

function update() {
  const passes = filterOfForm();
  const matches = search();
  const found = matches.filter(({ fluid }) => passes(fluid)).sort(inOrder);
  const cell = (fluid, { value, cell: content = value, isWords }) => element("td", isWords ? { class: "words" } : {}, content(fluid) ?? "");
  byId("list").tBodies[0].replaceChildren(...found.slice(0, shown).map(({ fluid }) => element("tr", {}, ...COLUMNS.map((column) => cell(fluid, column)))));
  byId("count").textContent = `${found.length < fluids.length ? `${found.length} of ` : ""}${fluids.length} fluids`;
  byId("more").hidden = found.length <= shown;
  byId("verdict").textContent = verdictOn(matches, found);
  byId("verdict").hidden = !byId("verdict").textContent;
  // While a name is sought, the answer belongs right under the search box.
  document.querySelector(".plots").parentNode.insertBefore(document.querySelector(".plots"), byId("search").value.trim() ? byId("entries") : byId("list").parentNode);
  drawMap(found.map(({ fluid }) => fluid));
  drawCompared();
}

const headings = COLUMNS.map(({ heading, isWords }, column) => {
  const button = element("button", { type: "button" }, heading);
  button.addEventListener("click", () => {
    order = { column, sign: order.isAsked && order.column === column ? -order.sign : 1, isAsked: true };
    for (const other of headings) other.removeAttribute("aria-sort");
    headings[column].setAttribute("aria-sort", order.sign > 0 ? "ascending" : "descending");
    update();
  });
  return element("th", isWords ? { class: "words" } : {}, button);
});
byId("list").tHead.rows[0].append(...headings);
for (const name of ["class", "cp"]) {
  const values = [...new Set(fluids.map((fluid) => fluid[name]).filter(Boolean))].sort();
  byId(name).append(...values.map((value) => element("option", {}, value)));
}
for (const id of ["search", "class", "cp", "u", "T", "p"]) {
  byId(id).addEventListener("input", () => { shown = ROWS_AT_ONCE; update(); });
}
byId("more").addEventListener("click", () => { shown += 2 * ROWS_AT_ONCE; update(); });
// A part of a name may be another compound's: "ethyl acrylate" is in "methyl acrylate".
byId("search").addEventListener("keydown", ({ key }) => {
  if (key !== "Enter" || !byId("search").value.trim()) return;
  const matches = search();
  const best = Math.min(...matches.map(({ rank }) => rank));
  const same = matches.filter(({ rank }) => rank === best && rank <= SAME_COMPOUND);
  if (same.length === 1) location.href = addressOf(same[0].fluid);
});
document.addEventListener("click", ({ target }) => {
  const fluid = byKey.get(target.dataset?.key);
  if (!fluid) return;
  if (!chosen.delete(fluid)) chosen.add(fluid);
  if (chosen.size > COLOURS.length) chosen.delete([...chosen][0]);
  update();
  if (target.type === "checkbox") byId("list").querySelector(`[data-key="${CSS.escape(fluid.key)}"]`)?.focus();
});
// The comparison starts with the liquids that most papers have measured.
for (const fluid of fluids.filter((f) => f.liquid).sort((a, b) => b.papers - a.papers).slice(0, 3)) chosen.add(fluid);
window.addEventListener("pageshow", update);
window.addEventListener("resize", update);
