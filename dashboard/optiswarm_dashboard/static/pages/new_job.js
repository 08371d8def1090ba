import { element } from "../dom.js";
import { algorithmEditor } from "../forms/algorithm.js";
import { runsEditor, stopEditor } from "../forms/budget.js";
import { textField, tidy } from "../forms/controls.js";
import { asList, written } from "../forms/lists.js";
import { problemEditor } from "../forms/problem.js";
import { requestForm } from "../forms/request_form.js";
import { card } from "../parts/states.js";

// Values in the order of the variables, or JSON that names them.
function asPoint(line) {
  try {
    if (line.startsWith("{")) return JSON.parse(line);
  } catch {
    return line;
  }
  return asList(line, { several: true });
}

export async function newJobPage({ api, query, show }) {
  const [algorithms, problems] = await api.catalog("algorithms", "problems");
  const from = query.get("from");
  const given = from ? (await api.get(`/v1/jobs/${encodeURIComponent(from)}`, { fields: "spec" })).spec : {};
  const problem = problemEditor(api, problems, given.problem, { pointer: "/problem" });
  const algorithm = algorithmEditor(algorithms, given.algorithm, "/algorithm");
  problem.node.onchange = () => algorithm.fit(problem.isSeveral() ? "several" : "one");
  problem.node.onchange();
  const [stop, runs] = [stopEditor(given.stop), runsEditor(given, 1)];
  const points = given.start
    ?.map((point) => (Array.isArray(point) ? written(point) : JSON.stringify(point)))
    .join("\n");
  const start = textField("Start points, one a line", { value: points, lines: 2, pointer: "/start" });
  const starting = element(
    "details",
    { open: Boolean(points) },
    element("summary.muted", "Start from known designs"),
    start.node,
  );
  const sections = [
    card("What to solve", [], problem.node),
    card("How", [], algorithm.node, starting),
    card("Runs and budget", [], runs.node, stop.node),
  ];
  const read = () =>
    tidy({
      problem: problem.value(),
      algorithm: algorithm.value(),
      stop: stop.value(),
      ...runs.value(),
      start: start.lines().map(asPoint),
    });
  show("New job", element("h1", "New job"), requestForm(api, "jobs", sections, read));
}
