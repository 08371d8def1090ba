// The best design: its variables, its constraints with their slack, and its definitions.

import { element, refill } from "../dom.js";
import { figure } from "../format.js";
import { textField } from "../forms/controls.js";
import { exact, longTable, MOST_ROWS } from "./long_table.js";
import { flattened, isSingle, relabelled } from "./shapes.js";
import { valueTables } from "./value_tables.js";
import { hasNoAnswer } from "./verdict.js";

const STATES = ["violated", "binding", "holds"];

function boundsOf({ lower, upper }) {
  if (lower === undefined || upper === undefined) return "";
  if (lower === -Infinity) return upper === Infinity ? "none" : `at most ${figure(upper, 9)}`;
  return upper === Infinity ? `at least ${figure(lower, 9)}` : `${figure(lower, 9)} to ${figure(upper, 9)}`;
}

function variableTables({ variables }, { best: given, fit }, isOwn, search) {
  const best = { ...given, variables: relabelled(given.variables, given.labels) };
  const listed = new Set(variables.map((variable) => variable.of));
  const others = isOwn ? Object.entries(best.variables ?? {}).filter(([name]) => !listed.has(name)) : [];
  const errors = new Map(flattened(relabelled(fit?.standard_errors, best.labels)));
  const rows = [
    ...variables.map((variable) => ({ ...variable, value: variable.read(best) })),
    ...(errors.size ? flattened(Object.fromEntries(others)).map(([name, value]) => ({ name, value })) : []),
  ];
  const columns = [
    { title: "Variable", cell: ({ name, unit }) => [name, unit && element("span.muted", ` (${unit})`)] },
    { title: "Value", number: true, cell: ({ value }) => exact(value) },
    errors.size && { title: "Standard error", number: true, cell: ({ name }) => exact(errors.get(name), 4) },
    rows.some(boundsOf) && { title: "Bounds", number: true, cell: (row) => element("span.muted", boundsOf(row)) },
  ];
  return [longTable("Variables", columns, rows, search), !errors.size && valueTables(others, search)];
}

function constraintTable({ constraints }, { best, optimality }, isOwn, search) {
  const parts = optimality?.conflict_details && new Map(optimality.conflict_details.map((part) => [part.row, part]));
  const report = best.constraints.map((value, k) => ({
    part: parts?.get(k),
    ...(best.constraint_report?.[k] ?? { name: constraints[k] ?? `constraint ${k}`, slack: 0 - value }),
    // Unlike the slack, the value allows for an equality's tolerance and for a strict inequality.
    violated: value === null || value > 0,
  }));
  const stateOf = (row) => (row.violated ? "violated" : row.binding ? "binding" : "holds");
  const look = { violated: "b.bad", binding: "span", holds: "span.good" };
  const withSides = isOwn && best.constraint_report;
  const withPrices = report.some((row) => typeof row.shadow_price === "number");
  const conflict = new Set(optimality?.conflict);
  const isInConflict = ({ name, part }) => (parts ? Boolean(part) : conflict.has(name));
  const tagOf = ({ part }) => element("span.tag.bad", part?.side ? `${part.side} limit in conflict` : "in conflict");
  const columns = [
    {
      title: "Constraint",
      wrap: true,
      cell: (row) => [row.name, isInConflict(row) && tagOf(row)],
    },
    withSides && {
      title: "Sides",
      number: true,
      optional: true,
      cell: ({ left, relation, right }) => [exact(left, 7), element("span.muted", ` ${relation} `), exact(right, 7)],
    },
    { title: "Slack", number: true, cell: ({ slack }) => exact(slack, withSides ? 6 : 3) },
    withPrices && { title: "Shadow price", number: true, cell: (row) => exact(row.shadow_price, 6) },
    { title: "State", number: true, cell: (row) => element(look[stateOf(row)], stateOf(row)) },
  ];
  const rank = (row) => (isInConflict(row) ? -1 : STATES.indexOf(stateOf(row)));
  const shown = longTable("Constraints", columns, report, search, { rank, first: "violated and binding ones" });
  const note = "A shadow price is the gain in the objective for one unit of relaxing that constraint.";
  return [shown, shown && withPrices && element("p.muted", note)];
}

function conflictingBounds({ optimality }, search) {
  const bounds = (optimality?.conflict_details ?? []).filter(({ kind }) => kind === "bound");
  const columns = [
    { title: "Bound in conflict", cell: ({ name }) => name },
    {
      title: "Limit",
      number: true,
      cell: ({ side, value }) => `${side === "lower" ? "at least" : "at most"} ${figure(value, 9)}`,
    },
  ];
  return longTable("Bounds in conflict", columns, bounds, search);
}

function definitionTables({ definitions, labels }, search) {
  const named = Object.entries(relabelled(definitions, labels));
  const columns = [
    { title: "Definition", cell: ({ name }) => name },
    { title: "Value", number: true, cell: ({ value }) => exact(value) },
  ];
  const single = named.filter(([, value]) => isSingle(value)).map(([name, value]) => ({ name, value }));
  return [longTable("Definitions", columns, single, search), valueTables(named, search)];
}

export function designView(isOwn) {
  const search = textField("Search by name or label");
  const [notice, tables] = [element("p.notice.failure"), element(".stack")];
  let [facts, result] = [undefined, undefined];

  function draw() {
    const words = search.text() ?? "";
    const parts = [
      variableTables(facts, result, isOwn, words),
      constraintTable(facts, result, isOwn, words),
      conflictingBounds(result, words),
      definitionTables(result.best, words),
    ];
    refill(tables, parts.flat(Infinity).some(Boolean) ? parts : element("p.muted", "Nothing has that name or label."));
  }

  search.control.oninput = draw;
  return {
    node: element(".stack", notice, search.node, tables),
    update(known, job) {
      [facts, result] = [known, job.result];
      const { x, constraints, definitions = {} } = result.best;
      const size = Math.max(x.length, constraints.length, flattened(definitions).length);
      search.node.hidden = size <= MOST_ROWS / 10;
      notice.hidden = !(job.done && hasNoAnswer(result));
      notice.textContent = "This is where the search ended. It is not an answer.";
      draw();
    },
  };
}
