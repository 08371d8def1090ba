import { element } from "../dom.js";
import { plural } from "../format.js";
import { comparisonView } from "../parts/comparison.js";
import { emptyState } from "../parts/states.js";
import { areVariants, whatIfView } from "../parts/what_if.js";

const OUTCOME = [
  "status,done,result.optimality.status,result.optimality.method",
  "result.best.value,result.best.values,result.best.feasible,result.best.variables,result.best.labels",
].join();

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
  const fetchJobs = (fields) =>
    Promise.all([...new Set(job)].map((id) => api.get(`/v1/jobs/${encodeURIComponent(id)}`, { fields })));
  let jobs = await fetchJobs("id,objectives,spec.name,spec.algorithm.name,spec.problem");
  const whatIf = areVariants(jobs) && whatIfView();
  // One algorithm has nothing to be ranked against.
  const folded =
    whatIf &&
    new Set(jobs.map(({ spec }) => spec.algorithm.name)).size === 1 &&
    element("details", element("summary", "Statistics, plots and downloads"), comparison.node);
  show(title, element("h1", title), whatIf && whatIf.node, folded || comparison.node);
  while (true) {
    if (whatIf) whatIf.update((jobs = (await fetchJobs(OUTCOME)).map((now, k) => ({ ...jobs[k], ...now }))));
    if ((await comparison.load(true)) && (!whatIf || jobs.every((each) => each.done))) return;
    await api.pause(5000);
  }
}
