import { element } from "../dom.js";
import { plural } from "../format.js";
import { comparisonView } from "../parts/comparison.js";
import { emptyState } from "../parts/states.js";

export async function comparePage({ api, query, show }) {
  const job = query.getAll("job");
  if (!job.length)
    return show(
      "Compare",
      emptyState(
        "Nothing to compare",
        "Pick some jobs first.",
        element("a.button", { href: "#/jobs" }, "Go to the jobs"),
      ),
    );
  const comparison = comparisonView(
    api,
    { name: "comparison", table: "/v1/comparison", plot: "/v1/comparison/plot", query: { job } },
    query,
  );
  const title = `Comparison of ${plural(job.length, "job")}`;
  show(title, element("h1", title), comparison.node);
  while (!(await comparison.load(true))) await api.pause(5000);
}
