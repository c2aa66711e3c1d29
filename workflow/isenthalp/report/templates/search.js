// The index's search box. It lists the fluids that match, the best match first.
"use strict";

// "R134a" finds R-134a, and "Köster" finds Koster.
const plain = (text) => text.normalize("NFKD").toLowerCase().replace(/[^\p{L}\p{N}|]/gu, "");
// "CAS 124-38-9" is 124-38-9, and HFC-134a is R-134a.
const withoutPrefix = (text) => text.trim()
  .replace(/^cas(?:[ -]?(?:rn|no\.?|number))?[ :]*(?=\d)/i, "")
  .replace(/^(?:h?c?f[co]|hc|freon)[- ]?(?=\d)/i, "R");
const box = document.getElementById("search");
const body = document.querySelector(".fluids tbody");
const fluids = [...body.rows].map((row) => {
  const [key, names, parts, sources] = ["key", "names", "parts", "sources"].map((name) => plain(row.dataset[name]));
  return { row, key, names: names.split("|"), parts: parts.split("|"), all: `${key}|${names}|${parts}`, sources };
});

// From the best kind of match to the weakest. `parts` are a mixture's components, and its valves.
const MATCHES = [
  (fluid, whole) => fluid.key === whole,
  (fluid, whole) => fluid.names.includes(whole),
  (fluid, whole) => fluid.parts.includes(whole),
  (fluid, whole) => [fluid.key, ...fluid.names].some((name) => name.startsWith(whole)),
  (fluid, whole, words) => words.every((word) => fluid.all.includes(word)),
  (fluid, whole, words) => words.every((word) => `${fluid.all}|${fluid.sources}`.includes(word)),
];
const [SAME_COMPOUND, IN_SOURCES] = [1, MATCHES.length - 1];

function filter() {
  const words = withoutPrefix(box.value).split(/\s+/).map(plain).filter(Boolean);
  const rankOf = (fluid) => (words.length ? MATCHES.findIndex((is) => is(fluid, words.join(""), words)) : 0);
  let found = fluids.map((fluid) => ({ row: fluid.row, rank: rankOf(fluid) })).filter(({ rank }) => rank >= 0);
  found.sort((a, b) => a.rank - b.rank);
  // A paper's title may mention other fluids, so it counts only if no name matches.
  const onlyInSources = found[0]?.rank === IN_SOURCES;
  if (!onlyInSources) found = found.filter(({ rank }) => rank < IN_SOURCES);
  const shown = new Set(found.map(({ row }) => row));
  for (const { row } of fluids) row.hidden = !shown.has(row);
  if ([...body.rows].filter((row) => !row.hidden).some((row, i) => row !== found[i].row)) body.prepend(...shown);
  const all = `${fluids.length} fluid${fluids.length === 1 ? "" : "s"}`;
  document.getElementById("count").textContent = words.length ? `${found.length} of ${all}` : all;
  document.getElementById("nothing").hidden = found.length > 0;
  document.getElementById("in-sources").hidden = !onlyInSources;
  return words.length ? found : [];
}

box.addEventListener("input", filter);
box.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  const [best] = filter();
  const link = best?.row.querySelector("a");
  // A part of a name may be another compound's: "ethyl acrylate" is in "methyl acrylate".
  if (best?.rank <= SAME_COMPOUND) link.click();
  else link?.focus();
});
window.addEventListener("pageshow", filter);
