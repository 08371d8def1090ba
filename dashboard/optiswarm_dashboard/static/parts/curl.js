// A request as a command to copy. The key is named, never shown.

import { urlOf } from "../api.js";
import { storedKey } from "../key.js";

const quoted = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

function pretty(value, indent = "") {
  const flat = JSON.stringify(value, null, 1)
    .replace(/([[{])\n */g, "$1")
    .replace(/\n *([\]}])/g, "$1")
    .replace(/\n */g, " ");
  if (typeof value !== "object" || value === null || indent.length + flat.length < 58) return flat;
  const list = Array.isArray(value);
  if (list && value.every((each) => typeof each === "number")) return flat;
  const entries = Object.entries(value).filter(([, each]) => each !== undefined);
  const lines = entries.map(
    ([name, each]) => `${indent}  ${list ? "" : `${JSON.stringify(name)}: `}${pretty(each, `${indent}  `)}`,
  );
  return `${list ? "[" : "{"}\n${lines.join(",\n")}\n${indent}${list ? "]" : "}"}`;
}

export function curl(path, body) {
  const key = storedKey() ? '  -H "Authorization: Bearer $OPTISWARM_API_KEY" \\\n' : "";
  return `curl -s ${urlOf(path)} \\\n${key}  -H 'Prefer: wait=30' --json ${quoted(pretty(body))}`;
}
