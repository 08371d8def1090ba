import { element } from "../dom.js";
import { algorithmEditor } from "../forms/algorithm.js";
import { runsEditor, stopEditor } from "../forms/budget.js";
import { tidy } from "../forms/controls.js";
import { problemEditor } from "../forms/problem.js";
import { requestForm } from "../forms/request_form.js";
import { card } from "../parts/states.js";

export async function newJobPage({ api, query, show }) {
  const [algorithms, problems] = await api.catalog("algorithms", "problems");
  const from = query.get("from");
  const given = from
    ? (await api.get(`/v1/jobs/${encodeURIComponent(from)}`)).spec
    : { problem: query.get("problem") ?? "spring" };
  const problem = problemEditor(problems, given.problem, { pointer: "/problem" });
  const algorithm = algorithmEditor(algorithms, given.algorithm, "/algorithm");
  const [stop, runs] = [stopEditor(given.stop), runsEditor(given, 1)];
  const sections = [
    card("What to solve", [], problem.node),
    card("How", [], algorithm.node),
    card("Runs and budget", [], runs.node, stop.node),
  ];
  const read = () =>
    tidy({
      problem: problem.value(),
      algorithm: algorithm.value(),
      stop: stop.value(),
      ...runs.value(),
      start: given.start,
    });
  show("New job", element("h1", "New job"), requestForm(api, "jobs", sections, read));
}
