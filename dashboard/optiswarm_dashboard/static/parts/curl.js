// A request as a command to copy. The key is named, never shown.

import { urlOf } from "../api.js";
import { element } from "../dom.js";
import { storedKey } from "../key.js";
import { action, copy, save } from "./buttons.js";

const MOST_CHARACTERS = 30_000; // a system limits the length of a command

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

function curl(path, data) {
  const key = storedKey() ? '  -H "Authorization: Bearer $OPTISWARM_API_KEY" \\\n' : "";
  return `curl -s ${urlOf(path)} \\\n${key}  -H 'Prefer: wait=30' --json ${data}`;
}

// A long request comes as a file.
export function curlView(path) {
  const node = element("pre", { tabIndex: 0, "aria-label": "The request as curl" });
  let json;
  const file = action("button.small", "request.json", () => save(new Blob([json]), "request.json"));
  return {
    node,
    tools: [file, copy(node)],
    show(body) {
      json = JSON.stringify(body);
      const inline = json.length <= MOST_CHARACTERS && quoted(pretty(body));
      file.hidden = Boolean(inline) && inline.length <= MOST_CHARACTERS;
      node.textContent = curl(path, file.hidden ? inline : "@request.json");
    },
  };
}
