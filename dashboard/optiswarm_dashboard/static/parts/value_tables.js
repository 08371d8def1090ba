// Lists and matrices by their labels.

import { element } from "../dom.js";
import { count } from "../format.js";
import { exact, longTable, matches, MOST_ROWS } from "./long_table.js";
import { elementsOf, isMatrix, isSingle } from "./shapes.js";
import { table } from "./table.js";

const MOST_COLUMNS = 20;

const labelColumn = (title) => ({ title, wrap: true, cell: (row) => row.name });
const valueCell = (value) => (value === 0 ? element("span.nought", "0") : exact(value));

// Lists with the same labels share a table. A long one that is mostly 0 shows only the rest.
function listTable(names, rows, search) {
  const columns = names.map((title, k) => ({ title, number: true, cell: (row) => valueCell(row.values[k]) }));
  const filled = rows.filter((row) => row.values.some((value) => value !== 0));
  const isSparse = !search && rows.length > MOST_ROWS && 2 * filled.length <= rows.length;
  const label = names.join(", ");
  return [
    longTable(label, [labelColumn(element("span.unseen", "Label")), ...columns], isSparse ? filled : rows, search),
    isSparse &&
      element(
        "p.muted",
        `${label} has ${count(filled.length)} that are not 0. Left out: ${count(rows.length - filled.length)} that are 0.`,
      ),
  ];
}

function matrixTable(name, matrix, search) {
  const rows = Object.entries(matrix).map(([label, cells]) => ({ name: label, cells }));
  const labels = Object.keys(rows[0].cells);
  const elements = elementsOf(matrix).map(([label, value]) => ({ name: label, values: [value] }));
  const fits = rows.length <= MOST_ROWS && labels.length <= MOST_COLUMNS;
  const isSparse = 2 * elements.filter(({ values }) => values[0] !== 0).length <= elements.length;
  if (!matches(name, search) || (!fits && isSparse)) return listTable([name], elements, search);
  const columns = labels
    .slice(0, MOST_COLUMNS)
    .map((title) => ({ title, number: true, cell: (row) => valueCell(row.cells[title]) }));
  const shown = rows.slice(0, MOST_ROWS);
  const cut = `${shown.length} of ${count(rows.length)} rows and ${columns.length} of ${count(labels.length)} columns`;
  return [
    table(name, [{ title: name, cell: (row) => row.name }, ...columns], shown, { short: true }),
    !fits && element("p.muted", `${cut}. Search for the others.`),
  ];
}

// `named` holds pairs of a name and a value. Single values are left to the caller.
export function valueTables(named, search) {
  const lists = named.filter(([, value]) => !isSingle(value) && !isMatrix(value));
  const alike = [...Map.groupBy(lists, ([, value]) => JSON.stringify(Object.keys(value))).values()];
  const rowsOf = (group) =>
    Object.keys(group[0][1]).map((label) => ({ name: label, values: group.map(([, value]) => value[label]) }));
  return [
    alike.map((group) =>
      listTable(
        group.map(([name]) => name),
        rowsOf(group),
        search,
      ),
    ),
    named.filter(([, value]) => isMatrix(value)).map(([name, value]) => matrixTable(name, value, search)),
  ];
}
