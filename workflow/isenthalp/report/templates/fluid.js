// A fluid's page: the look-up's form and its answer, and the CSV file.

const TABLE = JSON.parse(document.getElementById("table").textContent);
const FIELDS = { T: "temperature", p: "pressure" };
// The state that the form opens with, in SI. It is converted if a unit changes; a typed one is not.
const opening = {};

const byId = (id) => document.getElementById(id);
const shown = (name, value, digits) =>
  Number.isFinite(value) ? withMinus(rounded(fromSI(name, value), digits)) : "–";

function element(tag, content) {
  const made = document.createElement(tag);
  made.append(...[content].flat());
  return made;
}

// A field's value in SI, or its fault in a sentence. A typed unit is shown in the menu too.
function readField(name) {
  const { number, unit, fault } = readQuantity(name, byId(name).value);
  if (fault) return { fault: `The ${FIELDS[name]} ${fault}.` };
  if (unit && unit !== unitOf(name)) chooseUnit(name, unit);
  const value = toSI(name, number);
  if (value > 0) return { value };
  const zero = name === "T" ? "absolute zero" : "a vacuum";
  return { fault: `The ${FIELDS[name]} ${withMinus(number)} ${unitOf(name)} is not above ${zero}.` };
}

// To the second digit of its uncertainty, and to four digits at most.
function withUncertainty(name, value, uncertainty) {
  const [y, u] = [fromSI(name, value), uncertainty / factor(name)];
  const place = (x, digits) => digits - 1 - Math.floor(Math.log10(Math.abs(x)));
  const decimals = Math.min(12, Math.max(0, Math.min(place(y, 4), place(u, 2))));
  const roundedUp = Math.ceil(u * 10 ** decimals - 0.5) || 1;
  const plusMinus = u > 0 ? ` ± ${(roundedUp / 10 ** decimals).toFixed(decimals)}` : "";
  return { number: withMinus(y.toFixed(decimals)), plusMinus };
}

const listed = (items) => [items.slice(0, -1).join(", "), items.at(-1)].filter(Boolean).join(" and ");

function describe(found) {
  const distinct = (name) => [...new Set(found.rows.map((row) => row[name]))];
  const [isStated, isInterpolated] = [found.u !== null, found.rows.length > 1];
  const mu = withUncertainty("mu", found.mu, Math.hypot(found.u ?? 0, found.error.mu));
  const others = [["rho", "Density"], ["cp", "cp"]].flatMap(([name, words]) => {
    if (found.rows.some((row) => row[name] === null)) return [];
    if (found[name] === null) return `${words}: the rows are too far apart for a value`;
    return `${words} ${withUncertainty(name, found[name], 10 * found.error[name]).number} ${unitOf(name)}`;
  });
  const models = distinct("eos").map((name) => TABLE.models[name]);
  const included = [
    ...(models.some((model) => model.restsOnReference) ? [TABLE.allowance] : []),
    ...(isInterpolated ? ["the error of interpolation"] : []),
  ];
  let uncertainty = "The uncertainty of this value is not known.";
  if (isStated) {
    uncertainty = "The ± is one standard uncertainty.";
    if (included.length) uncertainty += ` It includes ${listed(included)}.`;
  }
  const origin = isInterpolated ? "Interpolated in the table" : "A row of the table";
  const effect = found.mu > 0 ? "cools" : "warms";
  return [
    element("strong", `${mu.number}${isStated ? mu.plusMinus : ""} ${unitOf("mu")}`),
    element("p", [`It ${effect} in a valve`, `Phase: ${distinct("phase").join(" or ")}`, ...others].join(" · ")),
    element("small", `${origin}, from ${listed(models.map((model) => model.words))}. ${uncertainty}`),
  ];
}

function listRows(rows) {
  const line = (tag, cells) => element("tr", cells.map((cell) => element(tag, cell)));
  const header = [`T [${unitOf("T")}]`, `p [${unitOf("p")}]`, `μJT [${unitOf("mu")}]`, "±", "Phase"];
  const cells = (row) => [
    shown("T", row.T, 6), shown("p", row.p, 6), shown("mu", row.mu, 4), shown("mu", row.u, 2),
    row.status === "ok" ? row.phase : element("em", "do not use"),
  ];
  byId("nearest").replaceChildren(
    element("caption", "The nearest rows of the table"),
    element("thead", line("th", header)),
    element("tbody", rows.map((row) => line("td", cells(row)))),
  );
}

// What the reader can do about a refusal, in the reader's units.
function remedy(found, T, p) {
  const ends = (name, values) => {
    const texts = [Math.min, Math.max].map((end) => shown(name, end(...values), 6));
    return `${[...new Set(texts)].join(" to ")} ${unitOf(name)}`;
  };
  const temperatures = TABLE.isobars.flatMap((isobar) => [isobar.T[0], isobar.T.at(-1)]);
  const pressures = TABLE.isobars.map((isobar) => isobar.p);
  const state = `${rounded(T, 6)} K and ${rounded(p / 1e6, 6)} MPa`;
  const build = `To have this state computed, add ${state} to the temperatures and isobars of ` +
    `${TABLE.fluid} in the file config/config.yaml, and run “isenthalp run” again.`;
  if (found.isOutside) {
    return [`The table spans ${ends("T", temperatures)} and ${ends("p", pressures)}.`, build];
  }
  return found.needsRows ? [build] : [];
}

function update() {
  const [T, p] = Object.keys(FIELDS).map((name) => {
    const field = readField(name);
    byId(name).setAttribute("aria-invalid", Boolean(field.fault));
    return field;
  });
  const faults = [T.fault, p.fault].filter(Boolean);
  const found = faults.length ? { refusal: faults.join(" ") } : lookUp(TABLE, T.value, p.value);
  const refusal = () => [
    element("strong", "No value"),
    element("p", found.refusal),
    element("small", faults.length ? "" : remedy(found, T.value, p.value).join(" ")),
  ];
  byId("answer").replaceChildren(...(found.refusal ? refusal() : describe(found)));
  byId("answer").classList.toggle("refused", Boolean(found.refusal));
  byId("nearest").hidden = faults.length > 0;
  if (!faults.length) listRows(rowsNear(TABLE, T.value, p.value));
}

const allRows = () => TABLE.isobars.flatMap((isobar) => isobar.T.map((_, i) => rowOf(TABLE, isobar, i)));

function downloadCsv() {
  const columns = [["T", "T", "T"], ["p", "p", "p"], ["mu_JT", "mu", "mu"], ["u_mu_JT", "uOfTable", "mu"],
    ["u_mu_JT_with_reference", "u", "mu"], ["rho", "rho", "rho"], ["cp", "cp", "cp"]];
  const labels = ["phase", "status", "reason", "eos"];
  const header = [...columns.map(([heading, , kind]) => `${heading} [${unitOf(kind)}]`), ...labels];
  const units = Object.fromEntries(Object.keys(UNITS).map((name) => [name, UNITS[name][unitOf(name)]]));
  const cell = (value, [scale, zero = 0], digits) => (value === null ? "" : rounded((value - zero) / scale, digits));
  const lines = allRows().map((row) => [
    ...columns.map(([, name, kind]) => cell(row[name], units[kind], name in FIELDS ? 9 : 6)),
    ...labels.map((name) => row[name] ?? ""),
  ]);
  // The byte order mark tells Excel that the file is UTF-8.
  const text = `\ufeff${[header, ...lines].map((cells) => cells.join(",")).join("\r\n")}\r\n`;
  const link = element("a", []);
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = `${TABLE.fluid}.csv`;
  link.click();
}

function followUnit(name) {
  if (name in opening) {
    byId(name).value = rounded(fromSI(name, opening[name]), 7);
  } else if (name in FIELDS) {
    const { number, unit } = readQuantity(name, byId(name).value);
    if (unit) byId(name).value = number; // the menu's new choice prevails over the typed unit
  }
}

function start() {
  // Open at the usable row of the lowest isobar that is nearest to 25 °C.
  const rows = allRows();
  const usable = rows.some((row) => row.status === "ok") ? rows.filter((row) => row.status === "ok") : rows;
  const [first] = usable.sort((a, b) => a.p - b.p || Math.abs(a.T - 298.15) - Math.abs(b.T - 298.15));
  for (const name of Object.keys(FIELDS)) {
    opening[name] = first[name];
    followUnit(name);
    byId(name).addEventListener("input", () => {
      delete opening[name];
      update();
    });
  }
  whenUnitsChange.push(followUnit, update);
  byId("csv").addEventListener("click", downloadCsv);
  window.addEventListener("pageshow", update);
  update();
}

start();
