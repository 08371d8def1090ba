import { element } from "../dom.js";
import { algorithmEditor } from "../forms/algorithm.js";
import { runsEditor, stopEditor } from "../forms/budget.js";
import { asList, textField, tidy } from "../forms/controls.js";
import { problemEditor } from "../forms/problem.js";
import { requestForm } from "../forms/request_form.js";
import { card } from "../parts/states.js";

export async function newJobPage({ api, query, show }) {
  const [algorithms, problems] = await api.catalog("algorithms", "problems");
  const from = query.get("from");
  const given = from ? (await api.get(`/v1/jobs/${encodeURIComponent(from)}`)).spec : {};
  const problem = problemEditor(problems, given.problem, { pointer: "/problem" });
  const algorithm = algorithmEditor(algorithms, given.algorithm, "/algorithm");
  const [stop, runs] = [stopEditor(given.stop), runsEditor(given, 1)];
  const points = given.start?.map((point) => point.join(", ")).join("\n");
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
      start: start.lines().map(asList),
    });
  show("New job", element("h1", "New job"), requestForm(api, "jobs", sections, read));
}
