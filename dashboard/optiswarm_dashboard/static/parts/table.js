// A table from columns of { title, cell, number, wrap, optional }. An optional column is left out on a phone.

import { element } from "../dom.js";

export function table(label, columns, rows, { short = false } = {}) {
  const shown = columns.filter(Boolean);
  const classes = (column) => ["number", "wrap", "optional"].map((name) => (column[name] ? `.${name}` : "")).join("");
  const head = shown.map((column) => element(`th${classes(column)}`, { scope: "col" }, column.title));
  const body = rows.map((row) =>
    element(
      "tr",
      shown.map((column) => element(`td${classes(column)}`, column.cell(row))),
    ),
  );
  return element(
    short ? ".scroll.short" : ".scroll",
    { role: "region", "aria-label": label, tabIndex: 0 },
    element("table.data", element("thead", element("tr", head)), element("tbody", body)),
  );
}
