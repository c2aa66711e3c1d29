// Interpolation in a recommended table, in SI. report/lookup.py makes the table.

// A typed value this near to a row's is that row's: 14.7 psia is 1 atm.
const SAME_K = 0.006;
const SAME_SHARE_OF_P = 3e-4;
// No value is given if interpolation may err by more than both of these.
const LARGEST_ERROR_SHARE = 0.03;
const LARGEST_ERROR_K_PER_PA = 3e-9;
// Two rows alone show no curvature. They serve only in a liquid, or within this ratio in T or p.
const NEAR_RATIO = 1.1;
// One parabola is straight across a point of inflection, such as that beyond μJT's peak. Between
// rows that are not near, the error is then taken as at least this share of their difference.
const UNSEEN_BEND = 0.2;
// Two parabolas may agree by chance. The error is at least this share of the curve's distance from
// the straight line.
const LEAST_SHARE_OF_BEND = 0.25;
// Near the critical point, a sharp peak may hide between the rows. If their cp differ by this
// ratio, that whole distance counts.
const PEAK_RATIO = 1.25;
// If supercritical rows are also this ratio apart, a cubic is no safer than one parabola.
const FAR_RATIO = 1.4;
// A further row shows the curvature only if it is this share of the interval away, or more.
// A nearer one would magnify the step where the table changes from one model to another.
const LEAST_SPACING = 0.2;
// Density and cp are shown without a ±, so each is given only if it errs by less than this share.
const LARGEST_ERROR_OF = { rho: 0.01, cp: 0.02 };
// Z is p/(ρT), the compressibility factor times R. A gas's changes far less than its density.
const QUANTITIES = ["mu", "rho", "cp", "Z"];

// `needsRows` says that a finer table might give a value.
class Refusal extends Error {
  constructor(message, needsRows = true) {
    super(message);
    this.needsRows = needsRows;
  }
}

function rowOf(table, isobar, i) {
  const labels = table.labels[isobar.labels[i]];
  const row = { T: isobar.T[i], p: isobar.p, ...labels };
  for (const name of ["mu", "u", "uOfTable", "rho", "cp"]) row[name] = isobar[name][i];
  return { ...row, Z: row.rho && row.p / (row.rho * row.T) };
}

// The Refusal to interpolate among these rows, or null.
function obstacle(table, rows) {
  const flagged = rows.find((row) => row.status !== "ok");
  if (flagged) {
    const which = rows.length === 1 ? "This row" : "A neighbouring row";
    const reason = table.reasons[flagged.reason] ?? flagged.status;
    return new Refusal(`${which} of the table is flagged as not fit to use: ${reason}.`, false);
  }
  // Gas and liquid each pass into the supercritical fluid without a jump.
  const phases = new Set(rows.map((row) => row.phase));
  if (phases.has("gas") && phases.has("liquid")) {
    return new Refusal("The fluid boils between the neighbouring rows, and μJT jumps there.");
  }
  const [T, p] = [rows.map((row) => row.T), rows.map((row) => row.p)];
  const crosses = ([cold, hot, low, high]) =>
    cold <= Math.max(...T) && hot >= Math.min(...T) && low < Math.max(...p) && high > Math.min(...p);
  if (rows.length > 1 && table.barriers.some(crosses)) {
    return new Refusal("A phase boundary or a flagged row lies between the neighbouring rows.");
  }
  return null;
}

// The one index at x, or the two around it; none if x lies outside. `values` rise.
function around(values, x, tolerance) {
  let above = values.findIndex((value) => value >= x);
  if (above < 0) above = values.length;
  const sides = [above - 1, above].filter((i) => i >= 0 && i < values.length);
  const [nearest] = [...sides].sort((a, b) => Math.abs(values[a] - x) - Math.abs(values[b] - x));
  if (Math.abs(values[nearest] - x) <= tolerance) return [nearest];
  return sides.length === 2 ? sides : [];
}

// The polynomial through the nodes, at x.
function through(nodes, x, value) {
  const weight = (node) =>
    nodes.reduce((w, other) => (other === node ? w : (w * (x - other.x)) / (node.x - other.x)), 1);
  return nodes.reduce((sum, node) => sum + weight(node) * (value(node) ?? NaN), 0);
}

// Up to two nodes beyond `pair` on one side (-1 or 1), as far as nothing stands in the way.
function nodesBeyond(table, nodeAt, places, pair, side) {
  const [gap, found] = [LEAST_SPACING * (pair[1].x - pair[0].x), []];
  let last = pair[side < 0 ? 0 : 1];
  while (found.length < 2) {
    const isFar = (place) => side * (place - last.x) >= gap;
    const i = side < 0 ? places.findLastIndex(isFar) : places.findIndex(isFar);
    if (i < 0) break;
    try {
      last = nodeAt(i);
    } catch (error) {
      if (error instanceof Refusal) break;
      throw error;
    }
    if (obstacle(table, [...pair, ...found, last].flatMap((node) => node.rows))) break;
    found.push(last);
  }
  return found;
}

// One quantity at x, by the polynomial through `pair` and up to two `further` nodes, and its error:
// how far the value moves if a further node is left out.
function estimate(pair, further, x, name) {
  const by = (nodes) => through([...pair, ...nodes], x, (node) => node[name]);
  const [value, line] = [by(further), by([])];
  const bend = Math.abs(value - line);
  const unseen = UNSEEN_BEND * Math.abs(pair[1][name] - pair[0][name]);
  const isAll = (phase) => pair.every((node) => node.rows.every((row) => row.phase === phase));
  const ratio = isAll("liquid") ? 1 : pair[1].x / pair[0].x;
  if (further.length === 2) {
    const cp = [...pair, ...further].map((node) => node.cp);
    const moves = further.map((node) => Math.abs(by([node]) - value));
    const mayHidePeak = Math.max(...cp) > PEAK_RATIO * Math.min(...cp);
    if (!mayHidePeak) return [value, Math.max(...moves, LEAST_SHARE_OF_BEND * bend)];
    return [value, Math.max(...moves, bend, ratio > FAR_RATIO && !isAll("gas") ? unseen : 0)];
  }
  if (further.length) return [value, Math.max(bend, ratio > NEAR_RATIO ? unseen : 0)];
  return [value, ratio > NEAR_RATIO ? Infinity : Math.min(...pair.map((node) => Math.abs(node[name] - line)))];
}

// The estimate at x from the nodes `inner` of those at `places`, where `nodeAt` gives a node or
// throws a Refusal.
function interpolate(table, nodeAt, inner, places, x) {
  const pair = inner.map(nodeAt);
  const rows = pair.flatMap((node) => node.rows);
  const refusal = obstacle(table, rows);
  if (refusal) throw refusal;
  if (pair.length === 1) return pair[0];

  const [below, above] = [-1, 1].map((side) => nodesBeyond(table, nodeAt, places, pair, side));
  const further = [below[0], above[0], below[1], above[1]].filter(Boolean).slice(0, 2);
  const stated = pair.filter((node) => node.u !== null).map((node) => node.u);
  const u = stated.length === 2 ? through(pair, x, (node) => node.u) : (stated[0] ?? null);
  const found = { x, rows, u, error: {} };
  for (const name of QUANTITIES) {
    const [value, error] = estimate(pair, further, x, name);
    found[name] = value;
    found.error[name] = error + through(pair, x, (node) => node.error[name]);
  }
  return found;
}

function onIsobar(table, isobar, T) {
  const nodeAt = (i) => {
    const row = rowOf(table, isobar, i);
    return { ...row, x: row.T, rows: [row], error: { mu: 0, rho: 0, cp: 0, Z: 0 } };
  };
  const inner = around(isobar.T, T, SAME_K);
  return { ...interpolate(table, nodeAt, inner, isobar.T, T), x: isobar.p };
}

// The rows around a state, or failing that the nearest.
function rowsNear(table, T, p) {
  const indices = (values, x, tolerance) => {
    const inner = around(values, x, tolerance);
    return inner.length ? inner : [x < values[0] ? 0 : values.length - 1];
  };
  const reaching = table.isobars.filter((isobar) => around(isobar.T, T, SAME_K).length);
  const isobars = reaching.length ? reaching : table.isobars;
  return indices(isobars.map((isobar) => isobar.p), p, SAME_SHARE_OF_P * p).flatMap((j) =>
    indices(isobars[j].T, T, SAME_K).map((i) => rowOf(table, isobars[j], i)),
  );
}

function between(table, isobars, T, p) {
  const pressures = isobars.map((isobar) => isobar.p);
  const inner = around(pressures, p, SAME_SHARE_OF_P * p);
  if (!inner.length) return { refusal: "This state lies outside the table.", isOutside: true };
  try {
    const found = interpolate(table, (j) => onIsobar(table, isobars[j], T), inner, pressures, p);
    const limit = Math.max(LARGEST_ERROR_SHARE * Math.abs(found.mu), LARGEST_ERROR_K_PER_PA);
    if (found.error.mu <= limit) return found;
    throw new Refusal("μJT changes too quickly here: the table's rows are too far apart to interpolate.");
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error.message, needsRows: error.needsRows };
    throw error;
  }
}

function withDensityAndCp(found, T, p) {
  if (found.rows.length > 1 && found.rows.some((row) => row.phase !== "liquid")) {
    found.rho = p / (found.Z * T);
    found.error.rho = (found.rho * found.error.Z) / found.Z;
  }
  for (const [name, share] of Object.entries(LARGEST_ERROR_OF)) {
    if (!(found[name] > 0 && found.error[name] <= share * found[name])) found[name] = null;
  }
  return found;
}

// Returns mu, rho and cp, the table's u, each one's interpolation error, and the rows used.
// Where it can give no value that is fit to use, it returns { refusal } with the reason.
function lookUp(table, T, p) {
  const isobars = table.isobars.filter((isobar) => around(isobar.T, T, SAME_K).length);
  // A table from sound speeds adds isobars of a few rows, which may do more harm than good.
  const longest = Math.max(...isobars.map((isobar) => isobar.T.length));
  const long = isobars.filter((isobar) => 2 * isobar.T.length > longest);
  const tried = (long.length < isobars.length ? [isobars, long] : [isobars]).map((some) => between(table, some, T, p));
  const [best] = tried.filter((found) => !found.refusal).sort((a, b) => a.error.mu - b.error.mu);
  const isTabulated = tried[0].needsRows === false && rowsNear(table, T, p).length === 1;
  return best && !isTabulated ? withDensityAndCp(best, T, p) : tried[0];
}
