// The user's own problem, as variables and formulas.

import { element } from "../dom.js";
import { asList, asNumber, grid, repeated, selectField, textField, tidy } from "./controls.js";

const A_CAN = {
  variables: [
    { name: "r", lower: 1, upper: 10 },
    { name: "h", lower: 1, upper: 20 },
  ],
  minimize: "2*pi*r^2 + 2*pi*r*h",
  constraints: ["pi*r^2*h >= 330"],
};
const KINDS = {
  real: {},
  integer: { type: "integer" },
  "log scale": { scale: "log" },
  "log integer": { type: "integer", scale: "log" },
  "from a list": {},
};

function variableEditor(given = {}) {
  const text = (key, label, more) => textField(label, { value: given[key]?.toString(), pointer: `/${key}`, ...more });
  const [name, lower, upper] = [text("name", "Name"), text("lower", "Lower"), text("upper", "Upper")];
  const [values, size] = [
    text("values", "Values", { placeholder: "0.5, 0.8, 1.25", wide: true }),
    text("size", "List of", { placeholder: "just one" }),
  ];
  const [whole, logged] = [given.type === "integer", given.scale === "log"];
  const start = given.values
    ? "from a list"
    : logged
      ? whole
        ? "log integer"
        : "log scale"
      : whole
        ? "integer"
        : "real";
  const kind = selectField("Kind", Object.keys(KINDS), { value: start, pointer: "/type", onchange: arrange });

  function arrange() {
    lower.node.hidden = upper.node.hidden = kind.text() === "from a list";
    values.node.hidden = !lower.node.hidden;
  }

  arrange();
  return {
    node: grid(name, kind, lower, upper, values, size),
    value() {
      const range = lower.node.hidden
        ? { type: "discrete", values: asList(values.text()) }
        : { lower: lower.number(), upper: upper.number() };
      return tidy({ name: name.text(), ...KINDS[kind.text()], ...range, size: size.number() });
    },
  };
}

// Lines of `name = something`. A line without its = goes as an empty definition, which the service points at.
function assignments(field, read) {
  const pairs = field.lines().map((line) =>
    line
      .match(/^([^=]*)=?(.*)$/s)
      .slice(1)
      .map((part) => part.trim()),
  );
  const repeat = pairs.find(([name], k) => pairs.findIndex(([other]) => other === name) < k);
  field.help.textContent = repeat ? `${repeat[0]} is given twice; the last one counts.` : "";
  return Object.fromEntries(pairs.map(([name, text]) => [name, read(text)]));
}

const written = (named) =>
  Object.entries(named)
    .map(([name, value]) => `${name} = ${Array.isArray(value) ? `[${value.join(", ")}]` : value}`)
    .join("\n");

export function formulaEditor(given = A_CAN) {
  const variables = repeated("variable", "/variables", given.variables, variableEditor);
  const start = given.maximize ? "maximize" : "minimize";
  const objective = textField("Objective", {
    value: given[start],
    pointer: `/${start}`,
    formula: true,
    hint: "+ - * / ^, sqrt, exp, ln, sin, abs, sum, min, max, if(a < b, c, d), w[0], w[1:]",
  });
  const goal = selectField("Goal", ["minimize", "maximize"], {
    value: start,
    onchange: () => (objective.node.dataset.pointer = `/${goal.text()}`),
  });
  const tolerance = textField("Equality tolerance", {
    value: given.tolerance,
    placeholder: "1e-4",
    pointer: "/tolerance",
  });
  const label = textField("Label", {
    value: given.label ?? (given.name === "formula" ? "" : given.name),
    pointer: "/label",
  });
  const lines = (key, title, value, placeholder) =>
    textField(`${title}, one a line`, { value, placeholder, lines: 3, pointer: `/${key}` });
  const constraints = lines(
    "constraints",
    "Constraints",
    given.constraints?.map((each) => each.replace(/\s+/g, " ")).join("\n"),
    "0 <= x + y <= 5",
  );
  const constants = lines(
    "constants",
    "Constants and data",
    written({ ...given.constants, ...given.data }),
    "density = 2.7\nt = 0, 0.5, 1, 2",
  );
  const definitions = lines("definitions", "Definitions", written(given.definitions ?? {}), "area = pi*r^2");
  const more = element(
    "details",
    { open: Boolean(constants.text() || definitions.text()) },
    element("summary.muted", "Constants, data and definitions"),
    element(".stack", constants.node, definitions.node),
  );
  // 2,7 may be one number or two, so it goes as typed, for the service to refuse.
  const numbers = (text) => (/^-?\d+,\d+$/.test(text) || !/[\s,;[]/.test(text) ? asNumber(text) : asList(text));
  return {
    node: element(".stack", variables.node, objective.node, constraints.node, grid(goal, tolerance, label), more),
    value: () => ({
      variables: variables.value(),
      ...tidy({ constants: assignments(constants, numbers), definitions: assignments(definitions, String) }),
      [goal.text()]: objective.control.value,
      ...tidy({ constraints: constraints.lines(), tolerance: tolerance.number(), label: label.text() }),
    }),
  };
}
