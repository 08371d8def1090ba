// One variable of the user's own problem.

import { grid, selectField, textField, tidy } from "./controls.js";
import { asList, asNumber, asNumberOrList, written } from "./lists.js";

const KINDS = {
  real: {},
  integer: { type: "integer" },
  binary: { type: "binary" },
  "log scale": { scale: "log" },
  "log integer": { type: "integer", scale: "log" },
  "from a list": { type: "discrete" },
  "from a table": { type: "discrete" },
};

function kindOf({ type, scale, values }) {
  if (values) return Array.isArray(values) ? "from a list" : "from a table";
  if (scale === "log") return type === "integer" ? "log integer" : "log scale";
  return type ?? "real";
}

// A number, a list of them, or else a formula such as parts.stock.
function asBound(text) {
  const read = text && asNumberOrList(text);
  return Array.isArray(read) && read.some((each) => typeof each === "string") ? text : read;
}

export function variableEditor(given = {}) {
  const text = (key, label, more) => textField(label, { value: written(given[key]), pointer: `/${key}`, ...more });
  const [name, lower, upper] = [text("name", "Name"), text("lower", "Lower"), text("upper", "Upper")];
  const values = text("values", "Values", { wide: true });
  const size = text("size", "Size", { placeholder: "just one" });
  const kind = selectField("Kind", Object.keys(KINDS), { value: kindOf(given), pointer: "/type", onchange: arrange });

  function arrange() {
    const binary = kind.text() === "binary";
    lower.node.hidden = upper.node.hidden = KINDS[kind.text()].type === "discrete";
    values.node.hidden = !lower.node.hidden;
    [lower.control.placeholder, upper.control.placeholder] = binary ? ["0", "1"] : ["none", "none"];
    values.control.placeholder = kind.text() === "from a list" ? "0.5, 0.8 or alloy, steel" : "metals or metals.width";
  }

  function range() {
    if (values.node.hidden) return { lower: asBound(lower.text()), upper: asBound(upper.text()) };
    return { values: kind.text() === "from a list" ? asList(values.text()) : values.text() };
  }

  const sizes = () => (size.text()?.includes(",") ? asList(size.text(), { several: true }) : asNumber(size.text()));
  if (Array.isArray(given.size)) size.control.value = given.size.join(", ");
  arrange();
  return {
    node: grid(name, kind, lower, upper, values, size),
    value: () => tidy({ name: name.text(), ...KINDS[kind.text()], ...range(), size: sizes() }),
  };
}
