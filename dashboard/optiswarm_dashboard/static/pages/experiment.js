import { link } from "../address.js";
import { element, refill } from "../dom.js";
import { count, elapsed, experimentTitle } from "../format.js";
import { comparisonView } from "../parts/comparison.js";
import { figures } from "../parts/states.js";
import { heading, requestOf } from "../parts/submission.js";

const COMPARE_EVERY = 4000; // milliseconds, while it runs: comparing takes time from the search

export async function experimentPage({ api, id, query, show }) {
  let experiment = await api.get(`/v1/experiments/${id}`);
  const { links } = experiment;
  const title = experimentTitle(experiment);
  const head = heading(
    api,
    experiment,
    title,
    "experiments",
    element("a.button", { href: link("/jobs", { experiment: id }) }, "Its jobs"),
  );
  const summary = element(".card");
  const comparison = comparisonView(api, { name: id, table: links.comparison, plot: links.plot }, query);

  function draw() {
    const { jobs_done, jobs, runs_done, runs, evaluations } = experiment.progress;
    const part = (done, all) => `${count(done)} of ${count(all)}`;
    head.update(experiment);
    refill(
      summary,
      figures([
        ["Jobs", part(jobs_done, jobs)],
        ["Runs", part(runs_done, runs)],
        ["Evaluations", count(evaluations)],
        ["Time", elapsed(experiment)],
      ]),
    );
  }

  draw();
  show(title, head.node, head.notices, summary, comparison.node, requestOf(experiment, "experiments"));
  await comparison.load(experiment.done);
  if (experiment.done) return;
  let comparedAt = Date.now();
  for await (const { name, data } of api.events(links.events)) {
    if (name === "job") continue;
    const running = data.status === "running" && { status: "running", started_at: experiment.started_at ?? new Date() };
    experiment = name === "done" ? data : { ...experiment, ...running, progress: data };
    draw();
    if (experiment.done || Date.now() - comparedAt > COMPARE_EVERY) {
      await comparison.load(experiment.done);
      comparedAt = Date.now();
    }
  }
}
