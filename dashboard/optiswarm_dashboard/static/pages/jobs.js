import { link, remember } from "../address.js";
import { element } from "../dom.js";
import { count, figure, jobTitle, labelOf, moment } from "../format.js";
import { selectField, textField } from "../forms/controls.js";
import { listing } from "../parts/listing.js";
import { emptyState, marked, status } from "../parts/states.js";
import { table } from "../parts/table.js";
import { hasNoAnswer } from "../parts/verdict.js";

const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];
const SHOWN = [
  "id,status,progress,objectives,created_at,spec.name,spec.tags,spec.problem.name,spec.problem.label",
  "spec.algorithm.name,spec.algorithm.label,spec.algorithm.computed_by",
  "result.best.value,result.best.feasible,result.optimality.status,result.optimality.method",
].join();

function bestValue({ result, objectives }) {
  if (!result || hasNoAnswer(result)) return "–";
  if (objectives) return [figure(result.best.value), element("small", "hypervolume")];
  return [figure(result.best.value), result.optimality?.status === "proven" && element("span.tag.good", "proven")];
}

export async function jobsPage({ api, query, show }) {
  const [algorithms, problems] = await api.catalog("algorithms", "problems");
  const names = (catalog) => catalog.map(({ name }) => name);
  const choice = (key, label, values) => {
    const given = query.get(key);
    return selectField(label, [{ value: "", text: "any" }, ...new Set(given ? [...values, given] : values)], {
      value: given,
    });
  };
  const fields = {
    status: choice("status", "Status", STATUSES),
    algorithm: choice("algorithm", "Algorithm", names(algorithms).sort()),
    problem: choice("problem", "Problem", ["formula", "external", ...names(problems)]),
    tag: textField("Tag", { value: query.get("tag") }),
  };
  const filters = () => ({
    experiment: query.get("experiment"),
    ...Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, each.text()])),
  });

  const picked = new Set();
  const compare = element(
    "button",
    { disabled: true, onclick: () => (location.hash = link("/compare", { job: [...picked] })) },
    "Compare",
  );
  function pick(job) {
    const onchange = ({ target }) => {
      target.checked ? picked.add(job.id) : picked.delete(job.id);
      [compare.disabled, compare.textContent] = [picked.size < 2, picked.size ? `Compare ${picked.size}` : "Compare"];
    };
    return element("input", {
      type: "checkbox",
      value: job.id,
      checked: picked.has(job.id),
      onchange,
      "aria-label": `Pick ${jobTitle(job)}`,
    });
  }

  const columns = [
    { title: element("span.unseen", "Pick"), cell: pick },
    {
      title: "Job",
      wrap: true,
      cell: (job) => [
        element("a", { href: `#/jobs/${job.id}` }, jobTitle(job)),
        job.spec.tags.map((tag) => element("span.tag", tag)),
      ],
    },
    { title: "Status", cell: status },
    { title: "Best value", number: true, cell: bestValue },
    { title: "Algorithm", optional: true, cell: ({ spec }) => marked(labelOf(spec.algorithm), spec.algorithm) },
    { title: "Runs", number: true, optional: true, cell: (job) => count(job.progress.runs) },
    { title: "Evaluations", number: true, optional: true, cell: (job) => count(job.progress.evaluations) },
    { title: "Created", number: true, optional: true, cell: (job) => element("span.muted", moment(job.created_at)) },
  ];
  function draw(jobs) {
    if (jobs.length) return element(".card", table("Jobs", columns, jobs));
    if (Object.values(filters()).some(Boolean)) return emptyState("No job matches", "Widen the filters to see more.");
    const starts = [
      element("a.button.primary", { href: "#/jobs/new" }, "Start a job"),
      element("a.button", { href: "#/experiments" }, "Repeat a paper's study"),
    ];
    return emptyState(
      "No jobs yet",
      "Solve a design problem or your own formulas, and watch the search converge.",
      starts,
    );
  }

  const list = listing(api, "/v1/jobs", () => ({ ...filters(), fields: SHOWN }), draw);
  const oninput = () => (remember(filters()), list.restart());
  const within =
    query.get("experiment") &&
    element("a", { href: link(`/experiments/${encodeURIComponent(query.get("experiment"))}`) }, "of one experiment");
  show(
    "Jobs",
    element(
      ".row.ends",
      element(".row", element("h1", "Jobs"), within),
      element(".row", compare, element("a.button.primary", { href: "#/jobs/new" }, "New job")),
    ),
    element(
      ".row.fields",
      { role: "search", oninput },
      Object.values(fields).map((each) => each.node),
    ),
    list.node,
  );
  await list.keepCurrent();
}
