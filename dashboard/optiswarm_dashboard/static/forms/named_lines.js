// Fields with a named thing on each line: constants, definitions and constraints.

import { refuseRepeats } from "./controls.js";

const oneLine = (text) => text.replace(/\s*\n\s*/g, " ");

// Lines of `name = something`. A line without its = goes as an empty definition, which the service points at.
export function readAssignments(field, read) {
  const pairs = field.lines().map((line) => line.match(/^([^=]*?)\s*(?:=\s*(.*))?$/s).slice(1));
  refuseRepeats(
    field.control,
    pairs.map(([name]) => name),
  );
  return Object.fromEntries(pairs.map(([name, text = ""]) => [name, read(text)]));
}

export const writeAssignments = (named, write) =>
  Object.entries(named)
    .map(([name, value]) => `${name} = ${oneLine(write(value))}`)
    .join("\n");

// A formula's own colons are all inside brackets or quotes, so the last one outside them ends the name.
function nameAndFormula(line) {
  for (let [k, depth, quote] = [line.length - 1, 0, ""]; k >= 0; k--) {
    if (quote) quote = line[k] === quote ? "" : quote;
    else if (`"'`.includes(line[k]) && line.slice(0, k).includes(line[k])) quote = line[k];
    else if (line[k] === ":" && depth <= 0) return [line.slice(0, k).trim(), line.slice(k + 1).trim()];
    else depth += ")]".includes(line[k]) - "([".includes(line[k]);
  }
  return [line, line];
}

// A list, or an object once some line has a name.
export function readConstraints(field) {
  const pairs = field.lines().map(nameAndFormula);
  const named = pairs.some(([name, formula]) => name !== formula);
  refuseRepeats(field.control, named ? pairs.map(([name]) => name) : []);
  return named ? Object.fromEntries(pairs) : field.lines();
}

export function writeConstraints(constraints) {
  const pairs = Array.isArray(constraints) ? constraints.map((each) => [each, each]) : Object.entries(constraints);
  return pairs.map(([name, formula]) => oneLine(name === formula ? formula : `${name}: ${formula}`)).join("\n");
}
