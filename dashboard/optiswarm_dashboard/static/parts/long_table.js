// A table of a result, which may have tens of thousands of rows: it is cut, and narrowed by a search.

import { element } from "../dom.js";
import { count, figure } from "../format.js";
import { table } from "./table.js";

export const MOST_ROWS = 200;

export const exact = (value, digits = 8) =>
  typeof value === "number" ? element("span", { title: String(value) }, figure(value, digits)) : (value ?? "–");

export function matches(name, search) {
  const words = search.toLowerCase().split(/[\s,]+/);
  return words.every((word) => name.toLowerCase().includes(word));
}

// Each row has a `name`. Of too many, those of the least `rank` are shown, and `first` says which those are.
export function longTable(label, columns, rows, search, { rank, first } = {}) {
  const found = search ? rows.filter((row) => matches(`${label} ${row.name}`, search)) : rows;
  if (!found.length) return undefined;
  if (found.length <= MOST_ROWS) return table(label, columns, found, { short: true });
  const shown = (rank ? found.toSorted((a, b) => rank(a) - rank(b)) : found).slice(0, MOST_ROWS);
  const note = `${MOST_ROWS} of ${count(found.length)} rows${first ? `, ${first} first` : ""}. Search for the others.`;
  return [table(label, columns, shown, { short: true }), element("p.muted", note)];
}
