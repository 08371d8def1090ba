// What a job's page and an experiment's have in common.

import { element, refill } from "../dom.js";
import { moment } from "../format.js";
import { action } from "./buttons.js";
import { curlView } from "./curl.js";
import { failure, status, warning } from "./states.js";

export function heading(api, first, title, collection, ...extras) {
  const { links, id, created_at, spec, experiment } = first;
  const badge = element("span", { "aria-live": "off" });
  const bar = element("progress", { max: 1, "aria-label": "Progress" });
  const notices = element(".stack");
  const cancel = action("button", "Cancel", () => api.post(links.cancel));
  const remove = action("button", "Delete", async () => {
    if (!confirm("Delete this, with all its results? That cannot be undone.")) return;
    await api.send("DELETE", links.self);
    location.hash = `#/${collection}`;
  });
  const partOf = experiment && [" · ", element("a", { href: `#/experiments/${experiment}` }, "part of an experiment")];
  const origin = "seed" in spec ? `seed ${spec.seed}` : "imported";
  const about = element("p.muted", element("span.mono", id), ` · ${moment(created_at)} · ${origin}`, partOf);
  if (first.kind) about.append(` · ${first.kind === "uploaded" ? "computed by the caller" : first.kind}`);
  about.append(...(spec.tags ?? []).map((tag) => element("span.tag", tag)));
  const top = element(
    ".row.ends",
    element("", element(".row", element("h1", title), badge), about),
    element(".row", extras, cancel, !experiment && remove),
  );
  return {
    node: element(".stack", top, bar),
    notices,
    update(now) {
      refill(badge, status(now));
      refill(notices, now.error && failure(now.error), now.warnings.map(warning));
      [bar.value, bar.hidden, cancel.hidden] = [now.progress.fraction, now.done, now.done];
    },
  };
}

export function requestOf({ spec }, collection) {
  if (spec.algorithm?.computed_by || !("seed" in spec)) return undefined; // the service cannot repeat uploaded runs
  const command = curlView(`/v1/${collection}`);
  command.show(spec);
  return element(
    "details.card",
    element("summary", "The request, to repeat it"),
    element(".stack", command.node, element(".row", command.tools)),
  );
}
