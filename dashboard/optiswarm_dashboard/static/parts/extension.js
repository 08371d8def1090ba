// Goes on from a finished job, in a new one.

import { element } from "../dom.js";
import { textField } from "../forms/controls.js";
import { action } from "./buttons.js";

export function extension(api, { spec, links }) {
  const more = textField("More evaluations", { value: spec.stop.evaluations ?? 100 });
  const extend = action("button", "Extend", async () => {
    const job = await api.create(`${links.self}/extend`, { evaluations: more.number() });
    location.hash = `#/jobs/${job.id}`;
  });
  more.control.onkeydown = (event) => void (event.key === "Enter" && extend.click());
  const next = links.trials ? "its trials, and waits for your evaluators" : "its best points";
  return element(
    "section.card.stack.tight",
    { hidden: true },
    element("h2", "Go on"),
    element(".row.fields", more.node, extend),
    element("p.muted", `This job stays as it is. A new one starts from ${next}.`),
  );
}
