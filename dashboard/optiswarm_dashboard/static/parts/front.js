// The trade-off of a job with several objectives, and the design of the point that is picked on it.

import { better, frontChart } from "../charts/front.js";
import { element, refill } from "../dom.js";
import { count, plural } from "../format.js";
import { switcher } from "../forms/controls.js";
import { download } from "./buttons.js";
import { designView } from "./design.js";
import { exact } from "./long_table.js";
import { card } from "./states.js";
import { table } from "./table.js";

const isSame = (a, b) => a.x.every((each, k) => each === b.x[k]);

function objectiveTable(objectives, { values }) {
  const columns = [
    { title: "Objective", wrap: true, cell: ({ name }) => name },
    { title: "Value", number: true, cell: ({ value }) => exact(value) },
    { title: "Goal", number: true, cell: ({ goal }) => element("span.muted", better(goal)) },
  ];
  const rows = objectives.map((each, k) => ({ ...each, value: values?.[k] }));
  return table("Objectives", columns, rows);
}

export function frontView(api, { id, spec, links, objectives }) {
  const path = `${links.self}/front`;
  const chart = frontChart(objectives, (point) => ((picked = point), draw()), api.signal);
  const scale = switcher("Scale of the objectives", { linear: "Linear", log: "Log" }, "linear", draw);
  const back = element("button.small", { hidden: true, onclick: returnToCompromise }, "Show the compromise");
  const [legend, caption, title] = [element("p.row.muted"), element("p.muted"), element("h2", "Compromise")];
  const [values, design] = [element(".stack"), designView(spec)];
  const files = ["svg", "png", "pdf"].map((format) =>
    download(api, format.toUpperCase(), `${id}-front.${format}`, `${path}/plot`, { format }),
  );
  const csv = download(api, "Front as CSV", `${id}-front.csv`, path, { format: "csv" });
  let job, facts, front, picked;

  function returnToCompromise() {
    picked = undefined;
    draw();
    chart.node.focus();
  }

  // The compromise may have been thinned out, and a picked point may have been overtaken since.
  function pointsToDraw() {
    const points = [...front.items];
    const among = (point) => points.find((each) => isSame(each, point)) ?? (points.push(point), point);
    const [compromise, shown] = [among(front.chosen), among(picked ?? front.chosen)];
    const sign = objectives[0].goal === "maximize" ? -1 : 1;
    return { points: points.sort((a, b) => sign * (a.values[0] - b.values[0])), compromise, picked: shown };
  }

  // Only the job's own best point comes with its definitions and the sides of its constraints.
  function drawDesign(point) {
    const { best } = job.result;
    const constraints = best.constraint_report?.map(({ name }) => name) ?? facts.constraints;
    const result = isSame(point, best) ? job.result : { best: { ...point, feasible: true, labels: best.labels } };
    refill(values, objectiveTable(objectives, point));
    design.update({ ...facts, constraints }, { ...job, result });
  }

  function draw() {
    if (!front) return;
    chart.node.hidden = legend.hidden = !front.chosen;
    if (!front.chosen) {
      title.textContent = "Closest to feasible";
      caption.textContent = `No feasible point ${job.done ? "was found" : "yet"}, so there is no front.`;
      return drawDesign(job.result.best);
    }
    const drawn = pointsToDraw();
    chart.show({ ...drawn, scale: scale.value() });
    back.hidden = drawn.picked === drawn.compromise;
    title.textContent = back.hidden ? "Compromise" : "Picked design";
    const [noun, dot, ring] = objectives.length > 2 ? ["line", "━ ", "┅ "] : ["point", "● ", "○ "];
    refill(
      legend,
      element("span", element("span.good", dot), "compromise"),
      element("span", element("span.warn", ring), "shown"),
      element("span", `Click a ${noun}, or use the arrow keys, to see its design.`),
    );
    const some = front.items.length < front.total ? `${count(front.items.length)} of ` : "";
    const runs = job.progress.runs > 1 ? ", from all runs together" : "";
    const axes = objectives.length > 2 ? " Each axis has its best end at the bottom." : "";
    const designs = plural(front.total, "feasible design");
    caption.textContent = `${some}${designs} that no other beats in every objective${runs}.${axes}`;
    drawDesign(drawn.picked);
  }

  const node = element(
    ".columns",
    { hidden: true },
    card("Trade-off", scale.node, chart.node, legend, element(".row.ends", caption, element(".row", csv, files))),
    element("section.card.stack", element(".row.ends", title, back), values, design.node),
  );
  return {
    node,
    async update(known, now) {
      [front, facts, job] = [await api.get(path), known, now];
      node.hidden = false;
      draw();
    },
  };
}
