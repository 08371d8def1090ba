import { link, remember } from "../address.js";
import { Convergence, MOST_RUNS } from "../charts/convergence.js";
import { fitCharts } from "../charts/fit.js";
import { landscape } from "../charts/landscape.js";
import { element, fill, refill } from "../dom.js";
import { count, duration, elapsed, figure, jobTitle } from "../format.js";
import { switcher } from "../forms/controls.js";
import { viewOf } from "../kinds.js";
import { download } from "../parts/buttons.js";
import { designView } from "../parts/design.js";
import { diversityView } from "../parts/diversity.js";
import { extension } from "../parts/extension.js";
import { frontView } from "../parts/front.js";
import { card, failure, figures, warning } from "../parts/states.js";
import { heading, requestOf } from "../parts/submission.js";
import { table } from "../parts/table.js";
import { hasNoAnswer, verdict } from "../parts/verdict.js";

const PROOFS = ["proven", "infeasible", "unbounded"]; // more evaluations cannot change these
const CHANGING = "status,done,progress,result,error,warnings,started_at,finished_at";
const TRIALS_EVERY = 3000; // milliseconds; handing out a trial sends no event

const runColumns = (valueTitle) => [
  { title: "Run", number: true, cell: (run) => run.index },
  {
    title: valueTitle,
    number: true,
    cell: (run) => [!run.feasible && element("span.bad", run.error ? "failed " : "not feasible "), figure(run.value, 9)],
  },
  { title: "Evaluations", number: true, cell: (run) => (run.evaluations ? count(run.evaluations) : "–") },
  { title: "Time", number: true, optional: true, cell: (run) => (run.seconds ? duration(run.seconds) : "–") },
  { title: "Ended by", optional: true, cell: (run) => run.error?.trim().split("\n").at(-1).slice(0, 80) ?? run.stop_reason ?? run.status },
  { title: "Seed", number: true, optional: true, cell: (run) => element("span.mono", run.seed ?? "–") },
];

function outcome({ done, result }) {
  const words = done && result && verdict(result);
  if (!words) return undefined;
  const look = hasNoAnswer(result) ? ".bad" : result.optimality.status === "proven" ? ".good" : "";
  const method = result.optimality?.method;
  return element(".row.ends", element(`h2.verdict${look}`, words), method && element("p.muted", `Method: ${method}`));
}

const hasBox = ({ lower, upper }) => Number.isFinite(lower) && Number.isFinite(upper);

function aboutHypervolume({ objectives, result }) {
  const point = result?.best.reference_point?.map((value, k) => `${objectives[k].name} ${figure(value)}`);
  const reference = point ? `the reference point (${point.join(", ")})` : "a reference point, which is not yet settled";
  return `The hypervolume, which is the size of the region between the front and ${reference}`;
}

function headline(job, { isEstimate, isTimed }) {
  const { progress, result } = job;
  const several = progress.runs > 1;
  const best = isEstimate ? "Estimated best value" : "Best value";
  return figures([
    [
      job.objectives ? (several ? "Best run's hypervolume" : "Hypervolume") : best,
      figure(job.done && result && hasNoAnswer(result) ? null : result?.best.value, 9),
    ],
    typeof result?.best.standard_error === "number" && ["Standard error", figure(result.best.standard_error, 3)],
    typeof result?.optimality?.bound === "number" && ["Bound", figure(result.optimality.bound, 9)],
    result?.best.constraints.length > 0 && [
      "Feasible",
      result.best.feasible ? element("span.good", "yes") : element("span.bad", "no"),
    ],
    typeof result?.best.gap === "number" && ["Gap to best known", figure(result.best.gap, 3)],
    several && [job.objectives ? "Mean hypervolume" : "Mean", figure(result?.summary.mean)],
    several && ["Standard deviation", figure(result?.summary.std, 3)],
    ["Runs", `${count(progress.runs_done)} of ${count(progress.runs)}`],
    (progress.evaluations > 0 || isTimed) && ["Evaluations", count(progress.evaluations)],
    isTimed && ["Time", elapsed(job)],
  ]);
}

export async function jobPage({ api, id, query, show }) {
  let job = await api.get(`/v1/jobs/${id}`);
  const { spec, links, objectives } = job;
  const view = viewOf(job);
  const maximize = Boolean(objectives) || view.maximizes;
  const again = view.isEditable && element("a.button", { href: link("/jobs/new", { from: id }) }, "Edit and run");
  const head = heading(api, job, jobTitle(job), "jobs", again);
  const scale = switcher(
    "Scale",
    { auto: "Auto", log: "Log", linear: "Linear" },
    query.get("scale"),
    (chosen) => ((chart.scale = chosen), remember({ scale: chosen })),
  );
  const chart = new Convergence(maximize, scale.value(), api.signal);
  if (view.isEstimate) chart.subject = "The estimated value of the point believed best";
  if (objectives) [chart.measure, chart.node.ariaLabel] = ["hypervolume", "The hypervolume against evaluations"];
  const front = objectives && frontView(api, job);
  const plots = ["svg", "png", "pdf"].map((format) =>
    download(api, format.toUpperCase(), `${id}.${format}`, links.plot, () => ({ format, scale: scale.value() })),
  );
  const [summary, design, map, runList] = [
    element(".card.stack"),
    element(".stack"),
    element(".stack"),
    element(".stack"),
  ];
  const [best, fitted] = [designView(view.isOwn), element(".stack")];
  const chartCard = card(
    objectives ? "Hypervolume" : "Convergence",
    scale.node,
    chart.node,
    element(".row.ends", chart.caption, element(".row", plots)),
  );
  const runsCard = card("Runs", download(api, "CSV", `${id}.csv`, links.runs, { format: "csv" }), runList);
  const designCard = card("Best design", [], design);
  const [panel, goOn] = [view.panel(api, job, maximize), extension(api, job)];
  const [left, right] = view.isOwn && !front
    ? [
        [designCard, fitted, element(".last", runsCard)],
        [chartCard, map, goOn],
      ]
    : [
        [chartCard, element(".last", runsCard)],
        [designCard, map, goOn],
      ];
  const columns = element(".columns", element(".stack.loose", left), element(".stack.loose", right));
  const diversity = spec.diversity && diversityView(api, job);
  const below = [diversity?.node, panel?.node, requestOf(job, "jobs")];
  show(jobTitle(job), head.node, summary, head.notices, front?.node, columns, ...below);

  async function drawFit({ residual_standard_deviation, degrees_of_freedom, warnings }) {
    const charts = await api.get(`${links.self}/fit`).then(
      (values) => fitCharts(values, api.signal),
      (error) => failure(error.message),
    );
    const spread = figures([
      ["Residual standard deviation", figure(residual_standard_deviation)],
      ["Degrees of freedom", count(degrees_of_freedom)],
    ]);
    fill(fitted, card("Fit", [], warnings.filter((text) => !job.warnings.includes(text)).map(warning), spread, charts));
  }

  let problem, surface;
  async function draw() {
    head.update(job);
    refill(summary, outcome(job), headline(job, view));
    goOn.hidden = !links.extend || !(job.done && job.result) || PROOFS.includes(job.result.optimality?.status);
    diversity?.update(job);
    await panel?.update(job);
    const runs = (await api.get(links.runs, { limit: MOST_RUNS })).items.filter((run) => run.evaluations || run.value !== null || run.error);
    chart.reach(Math.max(0, ...runs.map((run) => run.evaluations)));
    if (front) chart.subject = aboutHypervolume(job);
    if (front && job.result?.best.feasible === false) chart.whyEmpty = "Without a feasible design there is no hypervolume.";
    chart.add([]);
    const more = job.progress.runs > MOST_RUNS && element("p.muted", `The first ${MOST_RUNS}; the CSV has them all.`);
    refill(
      runList,
      runs.length
        ? [table("Runs", runColumns(objectives ? "Hypervolume" : "Value"), runs, { short: true }), more]
        : element("p.muted", "No run has reported yet."),
    );
    if (!job.result) return refill(design, element("p.muted", job.done ? "It ended without a result." : view.waiting));
    if (!job.result.best.x.length && !job.result.best.variables) return refill(design, element("p.muted", "Its best run came without a point."));
    const about = [api, spec.problem, job.result.best];
    problem ??= { variables: await view.variables(...about), constraints: await view.constraints(...about) };
    if (front) {
      designCard.hidden = true;
      return front.update(problem, job);
    }
    best.update(problem, job);
    if (!best.node.isConnected) fill(design, best.node);
    if (job.done && job.result.fit) await drawFit(job.result.fit);
    const isPlane = job.result.best.x.length === 2 && problem.variables.filter(hasBox).length === 2;
    if (!isPlane || !view.hasLandscape) return;
    if (!surface) {
      surface = await landscape(api, spec.problem, problem.variables, maximize).catch((error) => ({
        nodes: failure(error.message),
        mark() {},
      }));
      fill(map, card("Landscape", [], surface.nodes));
    }
    surface.mark(runs.map((run) => run.x).filter(Boolean), job.result.best.x);
  }

  await draw();
  let [stale, ended] = [false, false];
  async function follow() {
    let [drawn, hasPoints] = [0, false];
    for await (const { name, data } of api.events(links.events, { fields: "done" })) {
      if (name === "progress") chart.add(data.points);
      hasPoints ||= data.points?.length > 0;
      drawn += name === "run" && data.index < MOST_RUNS;
      if (job.done && drawn === MOST_RUNS) break;
      stale = !job.done;
    }
    ended = true;
    chartCard.hidden = !view.isTimed && !hasPoints;
  }
  async function keepCurrent() {
    for (let drawnAt = Date.now(); stale || !ended; await api.pause(400)) {
      stale ||= panel && !job.done && !document.hidden && Date.now() - drawnAt > TRIALS_EVERY;
      if (!stale) continue;
      [stale, drawnAt] = [false, Date.now()];
      job = { ...job, ...(await api.get(links.self, { fields: CHANGING })) };
      await draw();
    }
  }
  await Promise.all([follow(), keepCurrent()]);
}
