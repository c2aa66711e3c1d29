// The reader's units: the menus that choose them, typed quantities, and the tables that follow them.
"use strict";

const ATM = 101325;
const PSI = 6894.757293168;
const M = Number(document.querySelector("h1").dataset.molarMass);
// SI = factor × value + offset. Gauge pressures count from one standard atmosphere.
const UNITS = {
  T: { K: [1], "°C": [1, 273.15], "°F": [5 / 9, (459.67 * 5) / 9], "°R": [5 / 9] },
  p: {
    MPa: [1e6], bar: [1e5], barg: [1e5, ATM], kPa: [1e3], Pa: [1], atm: [ATM],
    psia: [PSI], psig: [PSI, ATM],
  },
  mu: {
    "K/MPa": [1e-6], "K/bar": [1e-5], "K/atm": [1 / ATM], "K/kPa": [1e-3],
    "°F/psi": [5 / 9 / PSI], "°F/100 psi": [5 / 900 / PSI],
  },
  rho: { "kg/m³": [1 / M], "mol/m³": [1], "mol/L": [1e3], "lb/ft³": [16.018463374 / M] },
  cp: { "kJ/(kg K)": [1e3 * M], "J/(mol K)": [1], "Btu/(lb °F)": [4186.8 * M] },
};
const OTHER_SPELLINGS = {
  kelvin: "K", celsius: "°C", fahrenheit: "°F", bara: "bar", psi: "psia",
};
const STORED_UNITS = "isenthalp-units";
const whenUnitsChange = [];

const menusOf = (name) => [...document.querySelectorAll(`select[data-unit="${name}"]`)];
// Always read from the menu. A copy could differ from it once the browser has restored the form.
const unitOf = (name) => menusOf(name)[0].value;
const factor = (name) => UNITS[name][unitOf(name)][0];
const offset = (name) => UNITS[name][unitOf(name)][1] ?? 0;
const toSI = (name, value) => value * factor(name) + offset(name);
const fromSI = (name, value) => (value - offset(name)) / factor(name);
const rounded = (value, digits) => Number(Number(value.toFixed(12)).toPrecision(digits));
const withMinus = (text) => String(text).replace(/^-/, "−");

// The listed unit that is meant by "C", "deg C" or "bar(g)", if any. mPa is not MPa.
function unitNamed(name, text) {
  const plain = (unit) => unit.normalize("NFKC").toLowerCase().replace(/^deg(rees?)?|^o|[°\s()]/g, "");
  const listed = (unit) => Object.keys(UNITS[name]).find((known) => plain(known) === plain(unit));
  if (text === "mPa") return undefined;
  return listed(Object.hasOwn(OTHER_SPELLINGS, plain(text)) ? OTHER_SPELLINGS[plain(text)] : text);
}

// Splits "70 barg" into { number, unit }, or returns { fault } with the end of a sentence.
function readQuantity(name, typed) {
  const text = typed.trim().replace("−", "-");
  if (!text) return { fault: "is empty. Type a number" };
  const [, digits, rest] = text.match(/^([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?)?\s*(.*)$/is);
  const number = Number(digits?.replace(",", "."));
  if (!Number.isFinite(number) || /\d/.test(rest)) {
    return { fault: `“${typed.trim()}” is not a number. Type one like 15.5, with or without a unit` };
  }
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(digits)) {
    const [whole, decimal] = [digits.replace(",", ""), digits.replace(",", ".")];
    return { fault: `“${digits}” could mean ${whole} or ${decimal}. Type one of those` };
  }
  const unit = rest ? unitNamed(name, rest) : null;
  if (unit === undefined) {
    return { fault: `has the unknown unit “${rest}”. Use ${Object.keys(UNITS[name]).join(", ")}` };
  }
  return { number, unit };
}

// A table's column is written in K or MPa, and says which: T, a difference dT, or p.
function convertTables() {
  for (const cell of document.querySelectorAll("[data-quantity]")) {
    const kind = cell.dataset.quantity;
    const name = kind === "p" ? "p" : "T";
    cell.dataset.written ??= cell.textContent;
    const differenceUnit = factor("T") === 1 ? "K" : unitOf("T");
    const convert = (digits) => {
      const value = Number(digits.replace("−", "-"));
      if (kind === "p") return withMinus(rounded(fromSI("p", 1e6 * value), 4));
      const converted = kind === "T" ? fromSI("T", value) : value / factor("T");
      return withMinus(converted.toFixed(1));
    };
    cell.textContent = cell.tagName === "TH"
      ? cell.dataset.written.replace(/\[.*\]$/, `[${kind === "dT" ? differenceUnit : unitOf(name)}]`)
      : cell.dataset.written.replace(/^−?[\d.]+/, convert);
  }
}

function storedUnits() {
  try {
    return JSON.parse(localStorage.getItem(STORED_UNITS)) ?? {};
  } catch {
    return {}; // without storage, a choice lasts for this page
  }
}

function chooseUnit(name, unit) {
  for (const menu of menusOf(name)) menu.value = unit;
  try {
    localStorage.setItem(STORED_UNITS, JSON.stringify({ ...storedUnits(), [name]: unit }));
  } catch {
    // As in storedUnits.
  }
  convertTables();
}

for (const [name, units] of Object.entries(UNITS)) {
  const stored = storedUnits()[name];
  for (const menu of menusOf(name)) {
    menu.append(...Object.keys(units).map((text) => new Option(text, text, false, text === stored)));
    menu.addEventListener("change", () => {
      chooseUnit(name, menu.value);
      for (const react of whenUnitsChange) react(name);
    });
  }
}
window.addEventListener("pageshow", convertTables);
